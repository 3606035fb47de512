"""A member leaving a room, which may be the end of the room."""

from lib.base import shapes
from lib.base.reply import Event
from lib.clients import publisher
from lib.rules.callers.call import Call
from lib.rules.jobs import sweeps
from lib.rules.rooms import events, kinds, listing
from lib.store.engine.change import Change
from lib.store.engine.database import BATCH
from lib.store.rooms import layouts, presence, room_index
from lib.store.rooms.model import StoredRoom
from lib.store.rooms.syaos_rooms import EVERYONE


def leave(call: Call, room: StoredRoom, name: str) -> list[Event]:
    if outlives_a_member(call, room):
        return remove_member(call, Change(), room, name, tells_them=False)
    return _dissolve(call, room) if kinds.traits(call, room).is_conversation else delete(call, Change(), room)


def outlives_a_member(call: Call, room: StoredRoom) -> bool:
    return len(room.members) > kinds.traits(call, room).fewest_members


def remove_member(
    call: Call, change: Change, room: StoredRoom, name: str, tells_them: bool = True
) -> list[Event]:
    audience = events.audience(call, change, room)
    smaller = layouts.remove_member(change, room, name)
    count = call.db.commit(change, presence.count(room.id, call.now))
    updated = audience.without(name).room_updated(smaller, count)
    return [audience.only(name).room_deleted(room), updated] if tells_them else [updated]


def delete(call: Call, change: Change, room: StoredRoom) -> list[Event]:
    audience = _delete(call, change, room)
    call.db.commit(change)
    return [audience.room_deleted(room)]


def _dissolve(call: Call, room: StoredRoom) -> list[Event]:
    """Delete a private room, and send each who was in it the rooms that they still have."""
    ids, change = room_index.visible_ids(call.db, [EVERYONE, *room.members]), Change()
    if len(ids) > BATCH:  # too many to read at once, and too many for an event
        return delete(call, change, room)
    audience = _delete(call, change, room)
    found = call.db.commit(change, listing.with_users(call, ids))
    remaining = {name: listing.seen_by(name, found) for name in room.members}
    return [
        audience.only(name).about_room(shapes.ROOMS_UPDATED({"rooms": rooms}))
        if publisher.fits({"rooms": rooms})
        else audience.only(name).room_deleted(room)
        for name, rooms in remaining.items()
    ]


def _delete(call: Call, change: Change, room: StoredRoom) -> events.Audience:
    audience = events.audience(call, change, room)
    layouts.delete(change, room)
    sweeps.schedule_sweep(call, change, room.id)
    return audience
