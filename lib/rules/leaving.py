"""A member going, and a room going with them: shared by leaveRoom and deleteRoom."""

from lib import store
from lib.base import shapes
from lib.base.reply import Event
from lib.clients import publisher
from lib.rules import events, kinds, listing
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.database import BATCH
from lib.store.engine.read import both
from lib.store.rooms.model import Room
from lib.store.rooms.syaos_rooms import EVERYONE


def leave(call: Call, room: Room, name: str) -> list[Event]:
    if outlives_a_member(call, room):
        return [remove_member(call, room, name)]
    return _dissolve(call, room) if kinds.traits(call, room).is_conversation else [delete(call, room)]


def outlives_a_member(call: Call, room: Room) -> bool:
    return len(room.members) > kinds.traits(call, room).fewest_members


def remove_member(call: Call, room: Room, name: str, change: Change | None = None) -> Event:
    change = change or Change()
    afterwards = both(
        store.layouts.remove_member(change, room, name), store.presence.count(room.id, call.now)
    )
    return events.room_updated(call, *call.db.commit_and_load(change, afterwards))


def delete(call: Call, room: Room) -> Event:
    change = Change()
    store.layouts.of(room).delete(change, room)
    call.db.commit(change)
    return events.room_deleted(call, room)


def _dissolve(call: Call, room: Room) -> list[Event]:
    """Delete a private room, and send each who was in it the rooms that they still have."""
    ids, change = store.room_index.visible_ids(call.db, [EVERYONE, *room.members]), Change()
    if len(ids) > BATCH:  # too many to read at once, and too many for an event
        return [delete(call, room)]
    store.syaos_rooms.delete(change, room)
    found = call.db.commit_and_load(change, listing.with_users(call, ids))
    remaining = {name: listing.seen_by(name, found) for name in room.members}
    return [
        events.about_room(call, room, shapes.ROOMS_UPDATED({"rooms": rooms}), to=[name])
        if publisher.fits({"rooms": rooms})
        else events.room_deleted(call, room, to=[name])
        for name, rooms in remaining.items()
    ]
