"""The steps that edits, reactions and pins share, to change a message that a room holds."""

from lib.base import shapes
from lib.base.fields import AtMessage
from lib.base.reply import Reply
from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.changes import message_news
from lib.rules.jobs import mentions, notices
from lib.rules.rooms import access, events, showing
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.messages import history, writing
from lib.store.messages.entries import Entry
from lib.store.rooms import layouts
from lib.store.rooms.model import StoredRoom
from lib.store.upgrades import format_1


def begin(call: Call, fields: AtMessage, intent: Intent = Intent.WRITE) -> tuple[Change, StoredRoom, Entry]:
    room, found = call.db.load(
        access.room(call, fields.room_id, intent), history.find(fields.room_id, fields.message_id)
    )
    name, change = call.actor.author, Change()
    (layouts.expect_access if intent is Intent.UNSEND else access.expect_to_show)(change, room, name)
    paces.keep(call, change, paces.CHANGES, "own.changes", name)
    return change, room, showing.held(call, room, found)


def replace(
    call: Call, change: Change, room: StoredRoom, entry: Entry, message: shapes.Message
) -> Reply[shapes.OneMessage]:
    if message == entry.message:
        writing.expect_unchanged(change, room.id, entry)
        call.db.commit(change)
        return Reply({"message": showing.message(call, message)})
    format_1.forget_text(change, room.id, entry.message)
    replaced = writing.replace(change, room.id, entry, message)
    notices.about_message(call, change, "message.updated", message)
    mentions.remind_later(call, change, entry.message, message)
    audience = events.audience(call, change, room)
    call.db.commit(change)
    message = {**message, "version": replaced.value}
    update = audience.about_message(message_news.updated(room, message))
    return Reply({"message": showing.message(call, message)}, events=[update])
