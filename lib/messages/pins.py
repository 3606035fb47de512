"""Pinning messages, in channels and in people's own conversations."""

from typing import TypedDict

from lib.base import shapes
from lib.base.errors import ApiError
from lib.base.fields import AtMessage, Flag, InRoom
from lib.base.reply import Reply
from lib.rules.callers.call import Call
from lib.rules.changes import revising
from lib.rules.rooms import access, showing
from lib.rules.rooms.permissions import Intent
from lib.store.messages import pins


class Pin(AtMessage):
    on = Flag()


class Pins(TypedDict):
    messages: list[shapes.Message]


def set_pin(call: Call, fields: Pin) -> Reply[shapes.OneMessage]:
    """Pins or unpins a message in a channel or a private room. Repeating it changes nothing."""
    on = fields.on
    if on:
        call.db.check_first(pins.read(fields.room_id))
    change, room, entry = revising.begin(call, fields)
    if not room.takes_pins:
        raise ApiError(400, "Only a channel or a private room can have pinned messages")
    message = entry.message.copy()
    if on and "pinned" not in message:
        message["pinned"] = True
        pins.add(change, room.id, [message["id"]])
    elif not on and "pinned" in message:
        del message["pinned"]
        pins.remove(change, room.id, message["id"])
    return revising.replace(call, change, room, entry, message)


def get_pins(call: Call, fields: InRoom) -> Reply[Pins]:
    """Gives a room's pinned messages, newest first. There are at most 50."""
    room, pinned = call.db.load(access.room(call, fields.room_id, Intent.READ), pins.read(fields.room_id))
    return Reply({"messages": showing.messages(call, room, pinned)})
