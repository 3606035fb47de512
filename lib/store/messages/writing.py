"""Writing a room's messages. writing.lua numbers each change, inside the atomic step."""

import json
from typing import Any, NamedTuple

from lib.base.errors import ApiError
from lib.base.shapes import Message
from lib.base.text import to_json
from lib.base.text.reactions import MAX_EMOJI, MAX_REACTIONS, Reactions
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known, reply_to
from lib.store.messages import steps
from lib.store.messages.entries import Entry, encode, parse
from lib.store.messages.removal import Keeping

RETRY_SECONDS = 600


class Reader(NamedTuple):
    """Names the author of a new message, who has now read the room."""

    name: str
    seen_seq: int | None  # if only that far


class Appended(NamedTuple):
    version: int
    hides_client_id: bool  # because another recent message has the same one
    length: int  # of the room's list, before it was trimmed
    seen_seq: int | None = None  # where the reader's mark stays, if that leaves messages unread


class Reacted(NamedTuple):
    version: int
    reactions: Reactions
    has_changed: bool


def sent_before(room_id: str, client_id: str, author: str) -> Read[Entry | None]:
    """Reads the message that this clientId made, without its text, which only the room's list may hold."""
    if not client_id:
        return known(None)
    note = reply_to("GET", keys.sent(room_id, author, client_id))
    return note.then(lambda stored: Entry(message, stored) if (message := parse(stored)) else None)


def expect_first_try(change: Change, message: Message, outdated: Entry | None = None) -> None:
    """`outdated` is what `sent_before` found, where that belongs to a deleted room of the same id."""
    if "clientId" in message:
        sent = keys.sent(message["roomId"], message["username"], message["clientId"])
        change.expect(sent, outdated.stored if outdated else None)


def expect_at_most(change: Change, room_id: str, most: int, error: ApiError) -> None:
    change.expect_between(("LLEN", keys.messages(room_id)), 0, most, error)


def expect_no_repeat(change: Change, message: Message, since: int, error: ApiError) -> None:
    author, content = message["username"], message["content"]
    steps.check(change, "no_repeat", message["roomId"], error, username=author, content=content, since=since)


def may_have_streamed(message: Message) -> bool:
    return "byBackend" in message or "system" in message


def append(change: Change, message: Message, keeping: Keeping, reader: Reader | None) -> Result[Appended]:
    room_id, now = message["roomId"], message["timestamp"]
    arguments: dict[str, object] = {
        "id": message["id"],
        "entry": encode(message, without=["clientId"]),
        "now": now,
        "keeping": keeping._asdict(),
        "reader": reader.name if reader else "",
    }
    if reader and reader.seen_seq is not None:
        arguments["seen_seq"] = reader.seen_seq
    if "clientId" in message:
        sent = keys.sent(room_id, message["username"], message["clientId"])
        arguments["retry"] = {
            "key": sent,
            "note": retry_note(message),
            "seconds": min(RETRY_SECONDS, keeping.seconds or RETRY_SECONDS),
            "client_id": to_json(message["clientId"]),
            "may_have_streamed": may_have_streamed(message),
        }
    appended = steps.apply(change, "append", room_id, keeping.sweep, **arguments)
    return appended.then(lambda answer: Appended(**answer))


def expect_unchanged(change: Change, room_id: str, entry: Entry) -> None:
    steps.check(change, "held", room_id, ids=[entry.message["id"]], entry=entry.stored)


def expect_same_text(change: Change, room_id: str, message: Message) -> None:
    """Has the change fail if the message has gone or been edited. Its reactions may have changed."""
    steps.check(change, "held", room_id, ids=[message["id"]], edited_at=message.get("editedAt", 0))


def replace(change: Change, room_id: str, entry: Entry, message: Message) -> Result[int]:
    """Answers the new version."""
    expect_unchanged(change, room_id, entry)
    return steps.apply(
        change, "replace", room_id, id=message["id"], entry=encode(message, without=["version"])
    )


def react(
    change: Change, room_id: str, message: Message, name: str, emoji: str, on: bool, full: ApiError
) -> Result[Reacted]:
    expect_same_text(change, room_id, message)
    reaction: dict[str, Any] = {"id": message["id"], "username": name, "emoji": emoji, "on": on}
    if on:
        change.check("reaction_fits", full, **reaction, most_emoji=MAX_EMOJI, most=MAX_REACTIONS)
    return steps.apply(change, "react", room_id, **reaction).then(
        lambda answer: Reacted(**answer | {"reactions": json.loads(answer["reactions"])})
    )


def remove_reactions(change: Change, room_id: str, message_id: str, name: str) -> Result[int]:
    """Answers the message's version."""
    steps.check(change, "held", room_id, ids=[message_id])
    removed = steps.apply(change, "react", room_id, id=message_id, username=name, emoji="", on=False)
    return removed.then(lambda answer: int(answer["version"]))


def retry_note(message: Message) -> str:
    return encode({**message, "content": ""}, without=["data", "attachments"])
