"""Changing and deleting messages that were sent."""

from lib import store
from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, Text
from lib.base.reply import Reply, success
from lib.rules import access, events, showing
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.change import Change
from lib.store.messages import Entry
from lib.store.room import Room


class Doomed(Fields):
    room_id = Text()
    message_id = Text()


def delete_message(call: Call, fields: Doomed) -> Reply[shapes.Success]:
    if not fields.message_id or not fields.room_id:
        raise ApiError(400, "roomId and messageId query parameters are required")
    room_id = text.room_id(fields.room_id)
    room, found = call.db.load(
        access.room_if_any(call, room_id, Intent.MODERATE), store.history.find(room_id, fields.message_id)
    )
    if room is None:
        access.require_admin(call, "Forbidden")
    room, change = access.existing(room), Change()
    store.kinds.of(room).expect_unchanged(change, room)
    return _remove(call, change, room, showing.held(call, room, found))


def _remove(call: Call, change: Change, room: Room, entry: Entry) -> Reply[shapes.Success]:
    store.messages.remove(change, room, entry)
    call.db.commit(change)
    versioned = showing.versioned(call, room, change.answers[0])
    news = shapes.MESSAGE_DELETED({**versioned, "messageId": entry.message["id"]})
    return success(events.about_message(call, room, news))
