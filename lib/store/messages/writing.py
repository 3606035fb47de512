"""Writing a room's messages. writing.lua numbers each change, inside the atomic step."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from lib.base.errors import ApiError
from lib.base.shapes import Message
from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.database import Database, batches
from lib.store.engine.read import Read, known, reply_to
from lib.store.engine.scripts import script

RETRY_SECONDS = 600


@dataclass(frozen=True)
class Entry:
    message: Message
    stored: str


@dataclass(frozen=True)
class Appended:
    version: int
    hides_client_id: bool  # because another recent message has the same one


def parse(stored: str | None) -> Message | None:
    return cast(Message | None, json_object(stored))


def sent_before(room_id: str, author: str, client_id: str) -> Read[Message | None]:
    """Without its text, which only the room's list may hold."""
    return reply_to("GET", keys.sent(room_id, author, client_id)).then(parse) if client_id else known(None)


def expect_no_repeat(change: Change, message: Message, since: int, error: ApiError) -> None:
    history, author = keys.history(message["roomId"]), message["username"]
    change.check(
        "no_repeat",
        error,
        uses=history,
        room=history,
        username=author,
        content=message["content"],
        since=since,
    )


def append(change: Change, message: Message, keep: int, life_seconds: int, reader: str) -> Result[Appended]:
    """`reader`, if there is one, has now read the room."""
    room_id = message["roomId"]
    arguments: dict[str, object] = {
        "id": message["id"],
        "entry": to_json(message),
        "keep": keep,
        "reader": reader,
    }
    if "clientId" in message:
        sent = keys.sent(room_id, message["username"], message["clientId"])
        change.expect(sent, None)
        arguments["retry"] = {
            "key": sent,
            "note": to_json(_without_text(message)),
            "seconds": min(RETRY_SECONDS, life_seconds or RETRY_SECONDS),
            "client_id": to_json(message["clientId"]),
            "hidden": to_json(without_client_id(message)),
        }
    appended = apply(change, "append", room_id, arguments)
    if life_seconds:
        change.write("EXPIRE", keys.messages(room_id), life_seconds)
    return appended.then(lambda answer: Appended(**answer))


def expect_unchanged(change: Change, room_id: str, entry: Entry) -> None:
    history = keys.history(room_id)
    change.check("held", None, uses=history, room=history, id=entry.message["id"], entry=entry.stored)


def replace(change: Change, room_id: str, entry: Entry, message: Message) -> Result[int]:
    """Answers the new version."""
    expect_unchanged(change, room_id, entry)
    unnumbered = {field: value for field, value in message.items() if field != "version"}
    _forget_text(change, room_id, entry.message)
    return apply(change, "replace", room_id, {"id": message["id"], "entry": to_json(unnumbered)})


def remove(change: Change, room_id: str, entry: Entry) -> Result[int]:
    """Answers the new version."""
    history = keys.history(room_id)
    change.check("held", None, uses=history, room=history, id=entry.message["id"], entry="")
    _forget_text(change, room_id, entry.message)
    return apply(change, "remove", room_id, {"id": entry.message["id"]})


def clear_rooms(db: Database, ids: Sequence[str]) -> None:
    for batch in batches(ids):
        db.load(script("messages/clear", [key for room_id in batch for key in keys.history(room_id)]))


def apply(change: Change, write: str, room_id: str, arguments: dict[str, object]) -> Result[Any]:
    history = keys.history(room_id)
    return change.apply(write, history, strings=[keys.version(room_id)], room=history, **arguments)


def without_client_id(message: Message) -> Message:
    copy = message.copy()
    copy.pop("clientId", None)
    return copy


def _without_text(message: Message) -> Message:
    return {**message, "content": ""}


def _forget_text(change: Change, room_id: str, message: Message) -> None:
    """The first release, whose messages have no seq, kept a whole copy for retries."""
    if "clientId" in message and "seq" not in message:
        sent = keys.sent(room_id, message["username"], message["clientId"])
        change.write("SET", sent, to_json(_without_text(message)), "XX", "KEEPTTL")
