"""Which channels hear about a room."""

from collections.abc import Sequence

from lib.base import text
from lib.base.reply import Event
from lib.rules import access
from lib.rules.call import Call
from lib.store.room import Kind, Room

PUBLIC_CHANNEL = "chats-public"


def own_channel(name: str) -> str:
    return f"private-chats-{name}"


def seats_channel(room_id: str) -> str:
    return f"private-room-{room_id}"


def about_room(call: Call, room: Room, name: str, data: text.Json, to: Sequence[str] | None = None) -> Event:
    """For the room's members, or for those of them in `to`."""
    if room.kind is Kind.PUBLIC:
        return Event([PUBLIC_CHANNEL], name, data)
    if room.kind is Kind.EPHEMERAL:
        return Event([seats_channel(room.id)], name, data)
    # syaOS stored members unchecked, and one bad channel name would lose the event for everyone.
    members = [member for member in (room.members if to is None else to) if text.is_name(member)]
    if _is_signed(call, room):
        return Event([own_channel(member) for member in members], name, data)
    return Event([f"chats-{member}" for member in members if member != text.RESERVED_NAME], name, data)


def about_message(call: Call, room: Room, name: str, data: text.Json) -> Event:
    open_channel = [] if _is_signed(call, room) else [f"room-{room.id}"]
    members = [] if room.kind is Kind.PUBLIC else about_room(call, room, name, data).channels
    return Event([*open_channel, *members], name, {"roomId": room.id} | data)


def room_updated(call: Call, room: Room, user_count: int) -> Event:
    return about_room(call, room, "room-updated", {"room": room.shown(user_count)})


def room_deleted(call: Call, room: Room, to: Sequence[str] | None = None) -> Event:
    return about_room(call, room, "room-deleted", {"roomId": room.id}, to)


def _is_signed(call: Call, room: Room) -> bool:
    if room.kind is Kind.PRIVATE:
        return access.policy(call).private_events_are_signed
    return room.kind is not Kind.PUBLIC
