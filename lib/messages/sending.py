"""Sending messages."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, NotRequired, cast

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
from lib.store.engine.read import NOTHING
from lib.store.messages import history, writing
from lib.store.messages.entries import Entry
from lib.store.messages.history import Found
from lib.store.messages.writing import Reader
from lib.store.people import accounts
from lib.store.rooms import presence
from lib.store.rooms.model import StoredRoom


class NewMessage(posting.DraftFields):
    username = Text(optional=True, about="The caller's own. Required without api=2")
    reply_to = Text(optional=True, about="The id of a message that the room holds")
    data = Maybe(Data(), about="Any JSON object of up to 2 KB")
    mentions = posting.mentions_field()
    mentions_everyone = Flag(optional=True, about="For a moderator: counts as a mention of each member")
    mention_ids = Maybe(
        ListOf(OwnId(), posting.MAX_MENTIONS), about="For the backend: mentions, by its own ids"
    )
    attachments = Maybe(
        attachments.UPLOAD_IDS, about="Up to 10 ids from createUpload. content may then be empty"
    )
    seen_seq = Count(optional=True, about="With api=2, the send marks the room read only up to this seq")
    interrupted = Flag(optional=True, about="For the backend: this answer was cut short")
    continues = Flag(optional=True, about="For the backend: this text goes on in its author's next message")


class Sent(shapes.OneMessage):
    """differs tells the backend that this clientId had stored another text, which is the one given."""

    differs: NotRequired[Literal[True]]


class _Send(NamedTuple):
    """Holds a request's checked fields, and all that was loaded for them."""

    author: str
    draft: posting.Draft
    data: text.Json | None
    mentions: list[str]
    mentions_everyone: bool
    room: StoredRoom
    earlier: Entry | None  # what the same clientId made
    parent: Found | None
    uploads: attachments.Uploads | None


def send_message(call: Call, fields: NewMessage) -> Reply[Sent]:
    """Sends a message. From the backend without `as` it is a system message, for managed rooms only."""
    return _from_person(call, fields) if call.caller is Caller.CLIENT else _from_backend(call, fields)


def _from_person(call: Call, fields: NewMessage) -> Reply[Sent]:
    author = text.name(call.speaker(fields.username))
    reader = Reader(author, fields.seen_seq if call.request.is_v2 else None)
    send = _load(call, fields, author)
    if sent_before := _sent_before(call, send):
        return Reply({"message": sent_before}, 201)
    change, message = _compose(call, send)
    if checking.is_needed(call):
        _expect_no_repeat(call, change, send, message)
        change, message["content"] = checking.approve(call, change, send.room, message, send.draft.content)
        message["timestamp"] = call.now
    _expect_no_repeat(call, change, send, message)
    _note_activity(call, change, send.room)
    return _post(call, change, send, message, reader)


def _from_backend(call: Call, fields: NewMessage) -> Reply[Sent]:
    is_system = call.caller is Caller.BACKEND
    author = "" if is_system else text.name(call.speaker(fields.username))
    send = _load(call, fields, author, fields.mention_ids or ())
    if sent_before := _sent_before(call, send):
        return Reply(_compared(call, send, sent_before, fields.continues), 201)
    change, message = _compose(call, send)
    if fields.interrupted:
        message["interrupted"] = True
    if fields.continues:
        message["continues"] = True
    if is_system:
        message["system"] = True
    else:
        message["byBackend"] = True
        _note_activity(call, change, send.room)
    writing.expect_first_try(change, message, send.earlier)
    return _post(call, change, send, message)


def _load(call: Call, fields: NewMessage, author: str, mention_ids: Sequence[str] = ()) -> _Send:
    room_id, upload_ids = fields.room_id, fields.attachments
    if upload_ids:
        permissions.require_allowed(call, "files")
        if len(set(upload_ids)) < len(upload_ids):
            raise ApiError(400, "attachments has the same id twice")
    draft = posting.Draft.read(fields, has_files=bool(upload_ids))
    data, mentions, reply_to = fields.data, fields.mentions or [], fields.reply_to
    if len(mentions) + len(mention_ids) > posting.MAX_MENTIONS:
        raise ApiError(400, f"mentions and mentionIds can have {posting.MAX_MENTIONS} entries together")
    room, mentioned, earlier, parent, uploads = call.db.load(
        access.room(call, room_id, Intent.WRITE),
        people.profiles_for_ids(call, mention_ids),
        writing.sent_before(room_id, draft.client_id, author),
        history.find(room_id, reply_to) if reply_to else NOTHING,
        attachments.read_uploads(call, call.fresh_id, upload_ids) if upload_ids else NOTHING,
    )
    mentions += [profile.username for profile in mentioned]
    if mentions_everyone := call.request.is_v2 and fields.mentions_everyone:
        permissions.require_moderator(call, room, "Only a moderator can mention everyone")
    return _Send(author, draft, data, mentions, mentions_everyone, room, earlier, parent, uploads)


def _sent_before(call: Call, send: _Send) -> shapes.Message | None:
    """Answers a retry. It has no text if the message was deleted, and the retry's own if it aged out."""
    if not (send.earlier and send.room.has_held(send.earlier.message)):
        return None
    found = call.db.load(history.find(send.room.id, send.earlier.message["id"]))
    if found.entry:
        return showing.message(call, {**found.entry.message, "clientId": send.draft.client_id})
    content = "" if found.was_deleted else posting.content(call, send.room, send.draft.content)
    return showing.message(call, {**send.earlier.message, "content": content})


def _compared(call: Call, send: _Send, stored: shapes.Message, continues: bool) -> Sent:
    """Only the server can tell whether a retry is the same, since it masks and trims the text."""
    content = posting.content(call, send.room, send.draft.content)
    is_same = (stored["content"], "continues" in stored) == (content, continues)
    return {"message": stored} if is_same else {"message": stored, "differs": True}


def _compose(call: Call, send: _Send) -> tuple[Change, shapes.Message]:
    parent = send.parent and showing.held(call, send.room, send.parent)
    change, message = posting.prepare(call, send.room, send.author, send.draft)
    if send.mentions:
        message = posting.with_mentions(send.room, message, send.mentions)
    if send.mentions_everyone:
        message["mentionsEveryone"] = True
    if parent:
        message["replyTo"] = parent.message["id"]
    if send.data is not None:
        message["data"] = send.data
    if send.uploads:
        message["attachments"] = attachments.owned(send.uploads, send.room, send.author)
    return change, message


def _expect_no_repeat(call: Call, change: Change, send: _Send, message: shapes.Message) -> None:
    writing.expect_first_try(change, message, send.earlier)
    if not (send.room.channel or "attachments" in message or (call.request.is_v2 and "clientId" in message)):
        duplicate = ApiError(400, "Duplicate message detected", code="duplicate_message")
        writing.expect_no_repeat(change, message, kinds.expired_up_to(call, send.room), duplicate)


def _note_activity(call: Call, change: Change, room: StoredRoom) -> None:
    actor = call.actor
    actor.credential.expect_valid(change)
    presence.mark(change, room.id, actor.name, call.now)
    accounts.note_activity(change, actor.account, call.now)


def _post(
    call: Call, change: Change, send: _Send, message: shapes.Message, reader: Reader | None = None
) -> Reply[Sent]:
    if send.uploads:
        attachments.attach(call, change, send.room, message, send.uploads, send.author)
    return cast("Reply[Sent]", posting.post(call, change, send.room, message, reader))
