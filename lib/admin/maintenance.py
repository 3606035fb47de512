"""syaOS's maintenance actions, which go through public and private rooms a batch at a time."""

from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TypedDict

from lib.base import shapes
from lib.base.errors import StillIndexing
from lib.base.reply import Reply, fitting
from lib.base.request import Caller
from lib.rules.callers import auditing
from lib.rules.callers.call import Call
from lib.rules.jobs import sweeps
from lib.rules.rooms import access, listing, permissions
from lib.store.engine.change import Change
from lib.store.engine.database import batches
from lib.store.engine.read import together
from lib.store.messages import removal
from lib.store.people import user_index
from lib.store.rooms import catalogue, group_names, presence, room_index
from lib.store.upgrades import format_3

MAX_OLD_KEYS = 4000
ROOMS_TO_CLEAR = 500  # in one step


class CleanedUp(shapes.Success):
    roomsUpdated: int


class OldKey(TypedDict):
    value: int | str | None
    ttl: int


class RoomPresence(TypedDict):
    id: str
    name: str | None
    userCount: int
    users: list[str]


class PresenceReport(TypedDict):
    presenceKeys: int
    presenceData: dict[str, OldKey]
    rooms: list[RoomPresence]


def cleanup_presence(call: Call) -> Reply[CleanedUp]:
    """Drops presence that is over a day old, and rebuilds the indexes."""
    _audit(call)
    updated = 0
    for ids in batches(room_index.all_ids(call.db)):
        pruning = together([presence.drop_lapsed(room_id, call.now) for room_id in ids])
        rooms, _ = call.db.load(room_index.read_listed(ids), pruning)
        updated += sum(room is not None for room in rooms)
    room_index.forget(call.db)
    user_index.forget(call.db)
    group_names.forget(call.db)
    catalogue.forget(call.db)
    format_3.forget_search(call.db)
    with suppress(StillIndexing):  # the requests that need an index will finish it
        room_index.catch_up(call.db)
        user_index.build(call.db)
    return Reply({"success": True, "roomsUpdated": updated})


def debug_presence(call: Call) -> Reply[PresenceReport]:
    """Lists who is present in each room that the caller may list, and any presence keys of an old format."""
    sees_all = call.caller is Caller.BACKEND or not permissions.policy(call).private_rooms_need_credentials
    rooms: list[RoomPresence] = [
        {"id": room.id, "name": room.record.get("name"), "userCount": len(users), "users": users}
        for room, users in call.db.load_each(partial(listing.with_users, call), room_index.all_ids(call.db))
        if sees_all or access.is_listed(room, call.actor.author)
    ]
    old = presence.old_keys(call.db) if sees_all else {}
    shown = {key: OldKey(value=value, ttl=ttl) for key, (value, ttl) in islice(old.items(), MAX_OLD_KEYS)}
    return Reply({"presenceKeys": len(old), "presenceData": shown, "rooms": fitting(rooms)})


def reset_user_counts(call: Call) -> Reply[shapes.Done]:
    """Clears presence in every public and private room. Members stay."""
    _audit(call)
    ids = room_index.all_ids(call.db)
    presence.clear_rooms(call.db, ids)
    message = f"Reset user counts for {len(ids)} rooms" if ids else "No rooms to update"
    return Reply({"success": True, "message": message})


def clear_all_messages(call: Call) -> Reply[shapes.Done]:
    """Deletes the messages of every public and private room."""
    _audit(call)
    ids = room_index.all_ids(call.db)
    for batch in batches(ids, ROOMS_TO_CLEAR):
        change = Change()
        for room_id in batch:
            removal.clear(change, room_id, sweeps.sweep_now_command(call, room_id))
        call.db.commit(change)
    message = f"Cleared messages from {len(ids)} rooms" if ids else "No messages to clear"
    return Reply({"success": True, "message": message})


def _audit(call: Call) -> None:
    change = Change()
    auditing.note_change(call, change)
    call.db.commit(change)
