"""A member going, and a room going with them: shared by leaveRoom and deleteRoom."""

from dataclasses import replace

from lib import store
from lib.base.reply import Event
from lib.clients import publisher
from lib.rules import events, listing
from lib.rules.call import Call
from lib.store.change import Change
from lib.store.database import BATCH
from lib.store.read import both
from lib.store.room import Kind, Room
from lib.store.rooms import EVERYONE


def leave(call: Call, room: Room, name: str) -> list[Event]:
    if outlives_a_member(room):
        return [remove_member(call, room, name)]
    return [delete(call, room)] if room.kind is Kind.GROUP else _dissolve(call, room)


def outlives_a_member(room: Room) -> bool:
    """A conversation needs two people. A group waits with one for more to join."""
    return len(room.members) > (1 if room.kind is Kind.GROUP else 2)


def remove_member(call: Call, room: Room, name: str) -> Event:
    change, count = Change(), store.presence.count(room.id, call.now)
    if room.kind is Kind.GROUP:
        store.groups.remove_member(change, room, name)
        members, present = call.db.commit_and_load(change, both(store.groups.members(room), count))
        return events.room_updated(call, replace(room, members=members), present)
    room = store.rooms.remove_member(change, room, name)
    return events.room_updated(call, room, call.db.commit_and_load(change, count))


def delete(call: Call, room: Room) -> Event:
    change = Change()
    (store.groups if room.kind is Kind.GROUP else store.rooms).delete(change, room)
    call.db.commit(change)
    return events.room_deleted(call, room)


def _dissolve(call: Call, room: Room) -> list[Event]:
    """Delete a private room, and send each who was in it the rooms that they still have."""
    ids, change = store.room_index.visible_ids(call.db, [EVERYONE, *room.members]), Change()
    if len(ids) > BATCH:  # too many to read at once, and too many for an event
        return [delete(call, room)]
    store.rooms.delete(change, room)
    found = call.db.commit_and_load(change, listing.with_users(call, ids))
    remaining = {name: listing.seen_by(name, found) for name in room.members}
    return [
        events.about_room(call, room, "rooms-updated", {"rooms": rooms}, to=[name])
        if publisher.fits({"rooms": rooms})
        else events.room_deleted(call, room, to=[name])
        for name, rooms in remaining.items()
    ]
