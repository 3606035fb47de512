"""A member leaving a room, which may be the end of the room."""

from lib.base import shapes
from lib.base.reply import Event
from lib.clients import publisher
from lib.rules.callers.call import Call
from lib.rules.changes import managed_rooms
from lib.rules.jobs import sweeps
from lib.rules.rooms import access, events, kinds, listing, permissions
from lib.store.engine.change import Change
from lib.store.engine.database import BATCH
from lib.store.people import blocks
from lib.store.rooms import layouts, presence, room_index
from lib.store.rooms.model import StoredRoom
from lib.store.rooms.syaos_rooms import EVERYONE


def leave(call: Call, room: StoredRoom, name: str, is_erased: bool = False) -> list[Event]:
    if room.channel or room.is_direct:
        return managed_rooms.leave(call, room, name)
    change, protects = Change(), permissions.policy(call).others_messages_are_protected
    must_stay = protects and is_erased and len(room.members) > 1
    if must_stay or outlives_a_member(call, room) or not may_end(call, change, room, name):
        # Their other devices would have heard of it if the room had ended.
        return remove_member(call, change, room, name, tells_them=bool(access.partner(room, name)))
    return (
        _dissolve(call, change, room)
        if kinds.traits(call, room).is_conversation
        else delete(call, change, room)
    )


def outlives_a_member(call: Call, room: StoredRoom) -> bool:
    return len(room.members) > kinds.traits(call, room).fewest_members


def may_end(call: Call, change: Change, room: StoredRoom, name: str) -> bool:
    """Someone who is blocked there, or who may not unsend, cannot end a room that others are in."""
    if not (permissions.policy(call).others_messages_are_protected and room.roles.keys() - {name}):
        return True
    if permissions.is_forbidden(call, "unsend"):
        return False
    if partner := access.partner(room, name):
        if partner in call.db.load(blocks.blockers_of(name)):
            return False
        blocks.expect_not_blocked(change, partner, name)
    return True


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


def _dissolve(call: Call, change: Change, room: StoredRoom) -> list[Event]:
    """Deletes a private room, and sends each who was in it the rooms that they still have."""
    ids = room_index.visible_ids(call.db, [EVERYONE, *room.members])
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
