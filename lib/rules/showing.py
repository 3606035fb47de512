"""Stored messages as this caller is to see them."""

from collections.abc import Sequence
from typing import cast

from lib.base.errors import ApiError
from lib.base.shapes import Message, Versioned
from lib.rules import kinds
from lib.rules.call import Call
from lib.store.history import Found
from lib.store.messages import Entry
from lib.store.room import Room

ONLY_IN_V2 = ("seq", "version", "replyTo", "editedAt", "reactions")


def message(call: Call, stored: Message) -> Message:
    if call.request.is_v2:
        return stored if "seq" in stored else {"seq": 0, "version": 0, **stored}
    shown = dict(stored)
    for field in ONLY_IN_V2:
        shown.pop(field, None)
    return cast(Message, shown)


def messages(call: Call, room: Room, stored: Sequence[Message]) -> list[Message]:
    cutoff = kinds.expired_up_to(call, room)
    return [message(call, each) for each in stored if not cutoff or each["timestamp"] > cutoff]


def versioned(call: Call, room: Room, version: int) -> Versioned:
    return {"roomId": room.id, "version": version} if call.request.is_v2 else {"roomId": room.id}


def held(call: Call, room: Room, found: Found) -> Entry:
    if not found.entry or not messages(call, room, [found.entry.message]):
        raise ApiError(404, "Message not found")
    return found.entry
