"""Putting a message into a room of any kind."""

from dataclasses import dataclass

from lib import store
from lib.base import invisible, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import InRoom, Text
from lib.base.reply import Reply
from lib.base.shapes import Message
from lib.rules import events, kinds, paces
from lib.rules.call import Call
from lib.store.change import Change
from lib.store.room import Room

MAX_LENGTH = 1000
MAX_CLIENT_ID = 64


class DraftFields(InRoom):
    content = Text()
    client_id = Text(optional=True, about="Makes a retry safe for 10 minutes")


@dataclass(frozen=True)
class Draft:
    content: str
    client_id: str = ""

    @classmethod
    def read(cls, fields: DraftFields) -> "Draft":
        content = fields.content
        if invisible.is_blank(content):
            raise ApiError(400, "Content is required")
        return cls(content, text.at_most(MAX_CLIENT_ID, fields.client_id, "clientId"))


def prepare(call: Call, room: Room, author: str, draft: Draft) -> tuple[Change, Message]:
    """The message, and a change that holds the checks on a person's message in the contract's order."""
    change = Change()
    store.kinds.of(room).expect_access(change, room, author)
    traits = kinds.traits(call, room)
    paces.keep(call, change, traits.pace, room.id, author)
    content = draft.content.strip() if traits.trims_messages else draft.content
    if text.length(content) > MAX_LENGTH:
        change.refuse(ApiError(400, f"Message exceeds maximum length of {MAX_LENGTH} characters"))
        call.db.commit(change)  # the earlier checks come first, and may count the attempt
    message = new_message(call, room, author, content)
    if draft.client_id:
        message["clientId"] = draft.client_id
    return change, message


def new_message(call: Call, room: Room, author: str, content: str) -> Message:
    is_open = kinds.traits(call, room).is_open
    is_masked = call.settings.masking == "all" or (call.settings.masking == "public" and is_open)
    shown = text.escaped(call.settings.words.mask(content) if is_masked else content)
    return {
        "id": text.new_id(),
        "roomId": room.id,
        "username": author,
        "content": shown,
        "timestamp": call.now,
    }


def post(call: Call, change: Change, room: Room, message: Message) -> Reply[shapes.OneMessage]:
    store.messages.append(
        change, room, message, call.settings.history_limit, kinds.traits(call, room).message_seconds
    )
    call.db.commit(change)
    heard = store.messages.without_client_id(message) if change.answers[0] else message
    return Reply(
        {"message": message},
        201,
        [events.about_message(call, room, shapes.ROOM_MESSAGE({"roomId": room.id, "message": heard}))],
    )
