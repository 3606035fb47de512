"""Sending messages."""

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Count, Data, Flag, ListOf, Maybe, OwnId, Text
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.changes import attachments, checking, posting
from lib.rules.rooms import access, kinds, permissions, showing
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.messages import history, writing
from lib.store.messages.entries import Entry
from lib.store.messages.writing import Reader
from lib.store.people import accounts
from lib.store.rooms import presence
from lib.store.rooms.model import StoredRoom


class NewMessage(posting.DraftFields):
    username = Text(optional=True, about="The caller's own. Required without api=2")
    reply_to = Text(optional=True, about="The id of a message that the room holds")
    data = Maybe(Data(), about="Any JSON object of up to 2 KB")
    mentions = posting.mentions_field()
    mention_ids = Maybe(
        ListOf(OwnId(), posting.MAX_MENTIONS), about="For the backend: mentions, by its own ids"
    )
    attachments = Maybe(
        attachments.UPLOAD_IDS, about="Up to 10 ids from createUpload. content may then be empty"
    )
    seen_seq = Count(optional=True, about="With api=2, the send marks the room read only up to this seq")
    interrupted = Flag(optional=True, about="For the backend: this answer was cut short")


def send_message(call: Call, fields: NewMessage) -> Reply[shapes.OneMessage]:
    """Sends a message. From the backend without `as` it is a system message, for managed rooms only."""
    author = "" if call.caller is Caller.BACKEND else text.name(call.speaker(fields.username))
    room_id, upload_ids = fields.room_id, fields.attachments or []
    if upload_ids:
        permissions.require_allowed(call, "files")
    if len(set(upload_ids)) < len(upload_ids):
        raise ApiError(400, "attachments has the same id twice")
    draft = posting.Draft.read(fields, has_files=bool(upload_ids))
    data, mentions = fields.data, fields.mentions or []
    mention_ids = (call.caller is not Caller.CLIENT and fields.mention_ids) or []
    if len(mentions) + len(mention_ids) > posting.MAX_MENTIONS:
        raise ApiError(400, f"mentions and mentionIds can have {posting.MAX_MENTIONS} entries together")
    seen_seq = fields.seen_seq if call.request.is_v2 else None
    room, mentioned, earlier, parent, uploads = call.db.load(
        access.room(call, room_id, Intent.WRITE),
        people.profiles_for_ids(call, mention_ids),
        writing.sent_before(room_id, draft.client_id, author),
        history.find(room_id, fields.reply_to),
        attachments.read_uploads(call, call.fresh_id, upload_ids),
    )
    if earlier and room.has_held(earlier.message):
        return Reply({"message": _as_it_is_now(call, room, earlier.message, draft)}, 201)
    reply_to = showing.held(call, room, parent).message["id"] if fields.reply_to else None
    change, message = posting.prepare(call, room, author, draft)
    message = posting.with_mentions(room, message, [*mentions, *(each.username for each in mentioned)])
    if reply_to:
        message["replyTo"] = reply_to
    if data is not None:
        message["data"] = data
    if call.caller is not Caller.CLIENT and fields.interrupted:
        message["interrupted"] = True
    if upload_ids:
        message["attachments"] = attachments.owned(uploads, room, author)
    if checking.is_needed(call):
        _expect_new(call, change, room, message, earlier)
        change, message["content"] = checking.approve(call, change, room, message, draft.content)
        message["timestamp"] = call.now
    _expect_new(call, change, room, message, earlier)
    if upload_ids:
        attachments.attach(call, change, room, message, uploads, author)
    if call.caller is Caller.BACKEND:
        message["system"] = True
    else:
        call.actor.credential.expect_valid(change)
        presence.mark(change, room.id, author, call.now)
        accounts.note_activity(change, call.actor.account, call.now)
    if call.caller is Caller.BACKEND_AS_USER:
        message["byBackend"] = True
    reader = Reader(author, seen_seq) if call.caller is Caller.CLIENT else None
    return posting.post(call, change, room, message, reader)


def _expect_new(
    call: Call, change: Change, room: StoredRoom, message: shapes.Message, earlier: Entry | None
) -> None:
    writing.expect_first_try(change, message, earlier)
    may_repeat = "attachments" in message or (call.request.is_v2 and "clientId" in message)
    if call.caller is Caller.CLIENT and not may_repeat:
        duplicate = ApiError(400, "Duplicate message detected", code="duplicate_message")
        writing.expect_no_repeat(change, message, kinds.expired_up_to(call, room), duplicate)


def _as_it_is_now(
    call: Call, room: StoredRoom, earlier: shapes.Message, draft: posting.Draft
) -> shapes.Message:
    """A retry's answer. It has no text if the message was deleted, and the retry's own if it aged out."""
    found = call.db.load(history.find(room.id, earlier["id"]))
    if found.entry:
        return showing.message(call, {**found.entry.message, "clientId": draft.client_id})
    content = "" if found.was_deleted else posting.content(call, room, draft.content)
    return showing.message(call, {**earlier, "content": content})
