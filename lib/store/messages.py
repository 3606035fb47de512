"""Each room's list of messages, newest first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from lib.base.errors import ApiError
from lib.base.shapes import Message
from lib.base.text import json_object, to_json
from lib.store import keys
from lib.store.change import Change
from lib.store.database import Database, batches
from lib.store.read import Read, known, reply_to, script
from lib.store.room import Room

RETRY_SECONDS = 600


@dataclass(frozen=True)
class Entry:
    message: Message
    stored: str


def newest(room_id: str, most: int | None = None) -> Read[list[Entry]]:
    return reply_to("LRANGE", keys.messages(room_id), 0, most - 1 if most else -1).then(_entries)


def newest_of_many(ids: Sequence[str], most: int, most_bytes: int) -> Read[list[list[Entry]]]:
    lists = script("newest_of_many", [keys.messages(room_id) for room_id in ids], most, most_bytes)
    return lists.then(lambda found: [_entries(entries) for entries in found])


def parse(stored: str | None) -> Message | None:
    return cast(Message | None, json_object(stored))


def _entries(entries: Sequence[str]) -> list[Entry]:
    return [Entry(message, stored) for stored in entries if (message := parse(stored))]


def sent_before(room_id: str, author: str, client_id: str) -> Read[Message | None]:
    return reply_to("GET", keys.sent(room_id, author, client_id)).then(parse) if client_id else known(None)


def expect_no_repeat(change: Change, message: Message, since: int, error: ApiError) -> None:
    key = keys.messages(message["roomId"])
    change.check(
        "no_repeat",
        error,
        uses=[key],
        key=key,
        username=message["username"],
        content=message["content"],
        since=since,
    )


def append(change: Change, room: Room, message: Message, keep: int, life_seconds: int) -> None:
    key, stored = keys.messages(room.id), to_json(message)
    client_id = to_json(message["clientId"]) if "clientId" in message else ""
    without = to_json(without_client_id(message))
    change.apply(
        "append", [key], key=key, entry=stored, keep=keep, client_id=client_id, without_client_id=without
    )
    if life_seconds:
        change.write("EXPIRE", key, life_seconds)
    if client_id:
        sent = keys.sent(room.id, message["username"], message["clientId"])
        change.expect(sent, None)
        change.write("SET", sent, stored, "EX", min(RETRY_SECONDS, life_seconds or RETRY_SECONDS))


def without_client_id(message: Message) -> Message:
    copy = message.copy()
    copy.pop("clientId", None)
    return copy


def delete(change: Change, room: Room, entry: Entry, missing: ApiError) -> None:
    change.check(
        "held", missing, uses=[keys.messages(room.id)], key=keys.messages(room.id), entry=entry.stored
    )
    change.write("LREM", keys.messages(room.id), 1, entry.stored)


def clear_rooms(db: Database, ids: Sequence[str]) -> None:
    for batch in batches(ids):
        db.load(reply_to("DEL", *map(keys.messages, batch)))
