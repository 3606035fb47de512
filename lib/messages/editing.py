"""Changing and deleting messages that were sent."""

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import AtMessage, Fields, Flag, Text
from lib.base.reply import Reply, success
from lib.base.text import reactions
from lib.base.text.reactions import MAX_EMOJI, MAX_REACTIONS
from lib.rules.callers import auditing
from lib.rules.callers.call import Call
from lib.rules.changes import checking, message_news, posting, revising
from lib.rules.jobs import notices, sweeps
from lib.rules.rooms import access, events, permissions, showing
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.messages import history, removal, writing
from lib.store.messages.entries import Entry
from lib.store.rooms.model import StoredRoom
from lib.store.upgrades import format_1


class Edit(AtMessage):
    content = Text()
    mentions = posting.mentions_field()


class Reaction(AtMessage):
    emoji = Text(about="Exactly one")
    on = Flag()


class Doomed(Fields):
    room_id = Text()
    message_id = Text()


def edit_message(call: Call, fields: Edit) -> Reply[shapes.OneMessage]:
    """Changes the text of the caller's own message. Without `mentions`, those of the message stay."""
    typed, names = fields.content, fields.mentions
    change, room, entry = revising.begin(call, fields)
    _require_author(call, entry)
    edited = posting.with_mentions(room, entry.message, names).copy()
    edited["content"] = posting.content(call, room, posting.visible(typed, "attachments" in edited))
    if edited != entry.message and checking.is_needed(call):
        asked: shapes.Message = {**edited, "editedAt": call.now}
        change, edited["content"] = checking.approve(call, change, room, asked, typed)
    if edited != entry.message:
        edited["editedAt"] = call.now
    return revising.replace(call, change, room, entry, edited)


def set_reaction(call: Call, fields: Reaction) -> Reply[shapes.OneMessage]:
    """Adds or removes a reaction. Repeating it changes nothing and sends nothing."""
    emoji, on = reactions.emoji(fields.emoji), fields.on
    change, room, entry = revising.begin(call, fields, Intent.REACT)
    full = ApiError(409, f"A message can have at most {MAX_EMOJI} emoji and {MAX_REACTIONS} reactions")
    reacted = writing.react(change, room.id, entry.message, call.actor.name, emoji, on, full)
    if (call.actor.name in entry.message.get("reactions", {}).get(emoji, ())) != on:
        notices.about_message(call, change, "message.updated", entry.message)
    audience = events.audience(call, change, room)
    call.db.commit(change)
    message: shapes.Message = {**entry.message, "version": reacted.value.version}
    if reacted.value.reactions or "reactions" in message or reacted.value.has_changed:
        message["reactions"] = reacted.value.reactions
    updates = (
        [audience.about_message(message_news.updated(room, message))] if reacted.value.has_changed else []
    )
    return Reply({"message": showing.message(call, message)}, events=updates)


def unsend_message(call: Call, fields: AtMessage) -> Reply[shapes.Success]:
    """Deletes one of the caller's own messages."""
    change, room, entry = revising.begin(call, fields, Intent.UNSEND)
    _require_author(call, entry)
    return _remove(call, change, room, entry)


def delete_message(call: Call, fields: Doomed) -> Reply[shapes.Success]:
    """Deletes anyone's message. It is for the admin, a group's creator, and a managed room's moderator."""
    if not fields.message_id or not fields.room_id:
        raise ApiError(400, "roomId and messageId query parameters are required")
    room_id = text.room_id(fields.room_id, call.request.is_v2)
    room, found = call.db.load(
        access.room_if_any(call, room_id, Intent.MODERATE), history.find(room_id, fields.message_id)
    )
    if room is None:
        permissions.require_admin(call, "Forbidden")
    room, change = access.existing(room), Change()
    access.expect_creator_not_barred(call, change, room)
    entry = showing.held(call, room, found)
    author = text.name_or_none(str(entry.message.get("username")))
    if author == call.actor.author:
        permissions.require_allowed(call, "unsend")
    if room.roles.get(call.actor.author) != "moderator":
        auditing.note_change(call, change, room.id, author)
    reply = _remove(call, change, room, entry)
    call.log.note_moderation(call.actor.author, author or "", roomId=room.id)
    return reply


def _require_author(call: Call, entry: Entry) -> None:
    if entry.message.get("username") != call.actor.author:
        raise ApiError(403, "Only its author can change a message")


def _remove(call: Call, change: Change, room: StoredRoom, entry: Entry) -> Reply[shapes.Success]:
    format_1.forget_text(change, room.id, entry.message)
    version = removal.remove(change, room.id, [entry.message["id"]], sweeps.sweep_now_command(call, room.id))
    notices.add(call, change, "message.deleted", {"roomId": room.id, "messageId": entry.message["id"]})
    audience = events.audience(call, change, room)
    call.db.commit(change)
    return success(
        audience.about_message(message_news.deleted(call, room, entry.message["id"], version.value))
    )
