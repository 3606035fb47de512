"""Sending, reading and deleting messages."""

import re
from typing import NotRequired, TypedDict

from lib import store
from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, InRoom, Text
from lib.base.reply import LIST_BYTES, Reply, fitting, success
from lib.rules import access, events, kinds, posting
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.change import Change
from lib.store.messages import Entry
from lib.store.room import Room

DEFAULT_LIMIT = 20
MAX_LIMIT = 500
MAX_BULK_ROOMS = 500


class NewMessage(posting.DraftFields):
    username = Text()


class Paging(InRoom):
    limit = Text(optional=True, about="20 by default, and at most 500")
    before = Text(optional=True, about="A message's id")
    after = Text(optional=True, about="A message's id")


class ManyRooms(Fields):
    room_ids = Text(about="Up to 500, separated by commas")


class Doomed(Fields):
    room_id = Text()
    message_id = Text()


class Page(TypedDict):
    """Newest first. With a cursor, gap says that its message is no longer held."""

    messages: list[shapes.Message]
    hasMore: NotRequired[bool]
    gap: NotRequired[bool]


class Bulk(TypedDict):
    messagesMap: dict[str, list[shapes.Message]]
    validRoomIds: list[str]
    invalidRoomIds: list[str]


def send_message(call: Call, fields: NewMessage) -> Reply[shapes.OneMessage]:
    name = text.name(fields.username)
    room_id = fields.room_id
    draft = posting.Draft.read(fields)
    room, earlier = call.db.load(
        access.room(call, room_id, Intent.USE), store.messages.sent_before(room_id, name, draft.client_id)
    )
    if earlier:
        return Reply({"message": earlier}, 201)
    change, message = posting.prepare(call, room, name, draft)
    duplicate = ApiError(400, "Duplicate message detected", code="duplicate_message")
    store.messages.expect_no_repeat(change, message, kinds.expired_up_to(call, room), duplicate)
    store.presence.mark(change, room.id, name, call.now)
    store.accounts.note_activity(change, call.require_account(), call.now)
    return posting.post(call, change, room, message)


def get_messages(call: Call, fields: Paging) -> Reply[Page]:
    room_id, limit = fields.room_id, _limit(fields.limit)
    before, after = fields.before, fields.after
    if before and after:
        raise ApiError(400, "Use either before or after, not both")
    room, entries = call.db.load(
        access.room(call, room_id, Intent.READ),
        store.messages.newest(room_id, None if before or after else limit),
    )
    messages = _unexpired(call, room, entries)
    return Reply(
        _page(messages, limit, before, after) if before or after else {"messages": fitting(messages)}
    )


def get_bulk_messages(call: Call, fields: ManyRooms) -> Reply[Bulk]:
    if not fields.room_ids:
        raise ApiError(400, "roomIds query parameter is required")
    ids = [text.room_id(part.strip()) for part in fields.room_ids.split(",") if part.strip()]
    if not ids:
        raise ApiError(400, "At least one room ID is required")
    if len(ids) > MAX_BULK_ROOMS:
        raise ApiError(400, f"roomIds can hold at most {MAX_BULK_ROOMS} ids")
    distinct = list(dict.fromkeys(ids))
    rooms, lists = call.db.load(
        access.readable_rooms(call, distinct),
        store.messages.newest_of_many(distinct, DEFAULT_LIMIT, LIST_BYTES),
    )
    entries = dict(zip(distinct, lists, strict=True))
    return Reply(
        {
            "messagesMap": {room.id: _unexpired(call, room, entries[room.id]) for room in rooms.values()},
            "validRoomIds": [room_id for room_id in ids if room_id in rooms],
            "invalidRoomIds": [room_id for room_id in ids if room_id not in rooms],
        }
    )


def delete_message(call: Call, fields: Doomed) -> Reply[shapes.Success]:
    message_id = fields.message_id
    if not message_id or not fields.room_id:
        raise ApiError(400, "roomId and messageId query parameters are required")
    room_id = text.room_id(fields.room_id)
    found, entries = call.db.load(
        access.room_if_any(call, room_id, Intent.MODERATE), store.messages.newest(room_id)
    )
    access.require_admin(call, "Forbidden")  # also where there is no such room
    room = access.existing(found)
    missing, change = ApiError(404, "Message not found"), Change()
    entry = next((entry for entry in entries if entry.message.get("id") == message_id), None)
    if entry is None:
        raise missing
    store.messages.delete(change, room, entry, missing)
    call.db.commit(change)
    return success(
        events.about_message(call, room, shapes.MESSAGE_DELETED({"roomId": room.id, "messageId": message_id}))
    )


def _limit(typed: str) -> int:
    """By its leading digits, as JavaScript's parseInt reads it."""
    digits = re.match(r"\s*\+?0*([1-9][0-9]{0,3})", typed)
    return min(int(digits[1]), MAX_LIMIT) if digits else DEFAULT_LIMIT


def _unexpired(call: Call, room: Room, entries: list[Entry]) -> list[shapes.Message]:
    cutoff = kinds.expired_up_to(call, room)
    return [entry.message for entry in entries if not cutoff or entry.message["timestamp"] > cutoff]


def _page(messages: list[shapes.Message], limit: int, before: str, after: str) -> Page:
    """By position in the list, because timestamps can tie."""
    at = next((i for i, message in enumerate(messages) if message.get("id") == (before or after)), None)
    if at is None:
        return {"messages": fitting(messages[:limit]) if after else [], "hasMore": False, "gap": True}
    side = messages[:at] if after else messages[at + 1 :]
    page = fitting(side[::-1][:limit])[::-1] if after else fitting(side[:limit])
    return {"messages": page, "hasMore": len(side) > len(page), "gap": False}
