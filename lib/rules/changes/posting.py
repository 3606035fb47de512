"""Putting a message into a room of any kind."""

from typing import NamedTuple

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import InRoom, ListOf, Maybe, Text, Username
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.base.settings import MOST_HISTORY
from lib.base.shapes import Message
from lib.base.text import invisible
from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.changes import message_news
from lib.rules.jobs import notices, reminders, sweeps
from lib.rules.rooms import access, capacity, events, kinds, showing
from lib.store.engine.change import Change
from lib.store.messages import writing
from lib.store.messages.entries import without_client_id
from lib.store.messages.removal import Keeping
from lib.store.messages.writing import Reader
from lib.store.rooms.model import StoredRoom

MAX_CLIENT_ID = 64
MAX_MENTIONS = 25


def mentions_field() -> Maybe[list[str]]:
    rule = ListOf(Username(), MAX_MENTIONS)
    return Maybe(rule, about="Up to 25 usernames. The text is never searched")


class DraftFields(InRoom):
    content = Text()
    client_id = Text(optional=True, about="Makes a retry safe for 10 minutes")


class Draft(NamedTuple):
    content: str
    client_id: str = ""

    @classmethod
    def read(cls, fields: DraftFields, has_files: bool = False) -> "Draft":
        return cls(
            visible(fields.content, has_files), text.at_most(MAX_CLIENT_ID, fields.client_id, "clientId")
        )


def prepare(call: Call, room: StoredRoom, author: str, draft: Draft) -> tuple[Change, Message]:
    """Returns the message, and a change with the checks on a person's message in the contract's order."""
    change = Change()
    access.expect_to_show(change, room, author)
    paces.keep(call, change, kinds.traits(call, room).pace, room.id, author)
    try:
        message = new_message(call, room, author, draft.content)
    except ApiError as too_long:
        change.refuse(too_long)
        call.db.commit(change)  # the earlier checks come first, and may count the attempt
        raise
    if draft.client_id:
        message["clientId"] = draft.client_id
    return change, message


def with_mentions(room: StoredRoom, message: Message, names: list[str] | None) -> Message:
    """Replaces the message's mentions, unless `names` is None.

    Outside a public room, only members can be mentioned.
    """
    if names is None:
        return message
    changed = message.copy()
    changed["mentions"] = [name for name in dict.fromkeys(names) if access.is_listed(room, name)]
    if not changed["mentions"]:
        del changed["mentions"]
    return changed


def visible(typed: str, has_files: bool = False) -> str:
    if not invisible.is_blank(typed):
        return typed
    if has_files:
        return ""
    raise ApiError(400, "Content is required")


def most_characters(call: Call, room: StoredRoom) -> int:
    return kinds.traits(call, room).most_characters or call.settings.message_length


def content(call: Call, room: StoredRoom, typed: str, most: int = 0) -> str:
    """Returns the text as this room stores it: trimmed, masked and escaped. `most` replaces its limit."""
    traits, masking = kinds.traits(call, room), call.settings.masking
    typed = typed.strip() if traits.trims_messages else typed
    if text.length(typed) > (most := most or most_characters(call, room)):
        raise ApiError(400, f"Message exceeds maximum length of {most} characters")
    is_masked = call.caller is not Caller.BACKEND and (
        masking == "all" or (masking == "public" and traits.is_open)
    )
    return text.for_display(typed, call.settings.words.mask if is_masked else str)


def new_message(call: Call, room: StoredRoom, author: str, typed: str) -> Message:
    shown = content(call, room, typed)
    return {
        "id": call.fresh_id,
        "roomId": room.id,
        "username": author,
        "content": shown,
        "timestamp": call.now,
    }


def make_space(call: Call, change: Change, room: StoredRoom, count: int = 1) -> Keeping:
    """Says which old messages go for this many new ones. A room that keeps all must have space for them."""
    traits = kinds.traits(call, room)
    if not traits.keeps_all:
        sweep = sweeps.sweep_now_command(call, room.id)
        if_longer = 0 if call.settings.cuts_long_rooms else MOST_HISTORY
        return Keeping(call.settings.history_limit, traits.message_seconds, call.now, sweep, if_longer)
    full = ApiError(409, f"This room is full: it can hold {MOST_HISTORY:,} messages")
    writing.expect_at_most(change, room.id, MOST_HISTORY - count, full)
    return Keeping(MOST_HISTORY)


def post(
    call: Call, change: Change, room: StoredRoom, message: Message, reader: Reader | None = None
) -> Reply[shapes.OneMessage]:
    appended = writing.append(change, message, make_space(call, change, room), reader)
    audience = events.audience(call, change, room)
    notices.about_message(call, change, "message.sent", message)
    reminders.schedule_reminders(call, change, room)
    call.db.commit(change)
    capacity.note_length(call, room, appended.value.length)
    version = appended.value.version
    message = {**message, "seq": version, "version": version}
    if appended.value.seen_seq is not None:
        message["seenSeq"] = appended.value.seen_seq
    heard = without_client_id(message) if appended.value.hides_client_id else message
    if appended.value.hides_client_id and writing.may_have_streamed(message):
        heard["streamId"] = message["clientId"]
    event = audience.about_message(message_news.sent(call, room, heard))
    return Reply({"message": showing.message(call, message)}, 201, [event])
