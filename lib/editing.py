"""Changing and deleting messages that were sent."""

from lib import store
from lib.base import reactions, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import AtMessage, Fields, Flag, Text
from lib.base.reply import Reply, success
from lib.clients import publisher
from lib.rules import access, events, paces, posting, showing
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.messages.writing import Entry
from lib.store.rooms.model import Room


class Edit(AtMessage):
    content = Text()


class Reaction(AtMessage):
    emoji = Text(about="Exactly one")
    on = Flag()


class Doomed(Fields):
    room_id = Text()
    message_id = Text()


def edit_message(call: Call, fields: Edit) -> Reply[shapes.OneMessage]:
    typed = posting.visible(fields.content)
    change, room, entry = _begin(call, fields)
    _require_author(call, entry)
    edited = entry.message.copy()
    if (content := posting.content(call, room, typed)) != edited["content"]:
        edited |= {"content": content, "editedAt": call.now}
    return _replace(call, change, room, entry, edited)


def set_reaction(call: Call, fields: Reaction) -> Reply[shapes.OneMessage]:
    emoji, apply = reactions.emoji(fields.emoji), reactions.added if fields.on else reactions.removed
    change, room, entry = _begin(call, fields)
    message, before = entry.message.copy(), entry.message.get("reactions", {})
    if (after := apply(before, emoji, call.actor.name)) != before:
        message["reactions"] = after
    return _replace(call, change, room, entry, message)


def unsend_message(call: Call, fields: AtMessage) -> Reply[shapes.Success]:
    change, room, entry = _begin(call, fields, shows=False)
    _require_author(call, entry)
    return _remove(call, change, room, entry)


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
    access.expect_power(call, change, room)
    entry = showing.held(call, room, found)
    reply = _remove(call, change, room, entry)
    author = text.name_or_none(str(entry.message.get("username")))
    call.log.note_moderation(call.actor.name, author or "", roomId=room.id)
    return reply


def _begin(call: Call, fields: AtMessage, shows: bool = True) -> tuple[Change, Room, Entry]:
    room, found = call.db.load(
        access.room(call, fields.room_id, Intent.WRITE), store.history.find(fields.room_id, fields.message_id)
    )
    name, change = call.actor.name, Change()
    (access.expect_to_show if shows else store.layouts.of(room).expect_access)(change, room, name)
    paces.keep(call, change, paces.CHANGES, "own.changes", name)
    return change, room, showing.held(call, room, found)


def _require_author(call: Call, entry: Entry) -> None:
    if entry.message.get("username") != call.actor.name:
        raise ApiError(403, "Only its author can change a message")


def _replace(
    call: Call, change: Change, room: Room, entry: Entry, message: shapes.Message
) -> Reply[shapes.OneMessage]:
    if message == entry.message:
        store.writing.expect_unchanged(change, room.id, entry)
        call.db.commit(change)
        return Reply({"message": showing.message(call, message)})
    replaced = store.writing.replace(change, room.id, entry, message)
    audience = events.audience(call, change, room)
    call.db.commit(change)
    version = replaced.value
    shown = showing.message(call, {**message, "version": version})
    data: shapes.MessageUpdated = {
        "roomId": room.id,
        "messageId": shown["id"],
        "version": version,
        "message": shown,
    }
    if not publisher.fits(data):
        del data["message"]
    return Reply({"message": shown}, events=[audience.about_message(shapes.MESSAGE_UPDATED(data))])


def _remove(call: Call, change: Change, room: Room, entry: Entry) -> Reply[shapes.Success]:
    version = store.writing.remove(change, room.id, entry)
    audience = events.audience(call, change, room)
    call.db.commit(change)
    versioned = showing.versioned(call, room, version.value)
    news = shapes.MESSAGE_DELETED({**versioned, "messageId": entry.message["id"]})
    return success(audience.about_message(news))
