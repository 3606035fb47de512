"""Reading a room's messages. Each read moves about as much whatever the room holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from lib.base.reply import LIST_BYTES, fitting
from lib.base.shapes import Message
from lib.store.engine import keys
from lib.store.engine.read import Read, known, reply_to
from lib.store.engine.scripts import script
from lib.store.messages.entries import Entry, parse, parse_each

NO_MORE = -1
RESET_SIZE = 50
MOST_READERS = 400  # a room with more marks than this shares them only if it is a managed one

Side = Literal["before", "after", ""]


class Found(NamedTuple):
    entry: Entry | None = None
    was_deleted: bool = False


@dataclass(frozen=True)
class Slice:
    messages: list[Message]
    next_timestamp: int  # of the first message beyond them, or NO_MORE

    def has_more(self, expired_up_to: int) -> bool:
        return self.next_timestamp > (expired_up_to or NO_MORE)


@dataclass(frozen=True)
class Page(Slice):
    """Its messages start next to the cursor, or with the newest if the cursor has no place."""

    version: int
    cursor_timestamp: int | None  # 0 if it was deleted

    def starts_among_expired(self, side: Side, expired_up_to: int) -> bool:
        if self.cursor_timestamp is None or not expired_up_to:
            return False
        following = [message["timestamp"] for message in self.messages[:1] if side == "after"]
        return any(0 < time <= expired_up_to for time in (self.cursor_timestamp, *following))


@dataclass(frozen=True)
class Difference(Slice):
    version: int
    is_reset: bool
    deleted: list[str]
    reads: dict[str, int]


def newest(room_id: str, most: int) -> Read[list[Message]]:
    entries = reply_to("LRANGE", keys.messages(room_id), 0, most - 1)
    return entries.then(lambda found: parse_each(fitting(found, as_json=str)))


def newest_of_many(ids: Sequence[str], most: int) -> Read[list[list[Message]]]:
    lists = script("messages/newest_of_many", [keys.messages(room_id) for room_id in ids], most, LIST_BYTES)
    return lists.then(lambda found: [parse_each(entries) for entries in found])


def find(room_id: str, message_id: str) -> Read[Found]:
    def found(answer: str | int) -> Found:
        if isinstance(answer, int):
            return Found(was_deleted=bool(answer))
        return Found(Entry(message, answer) if (message := parse(answer)) else None)

    return (
        script("messages/find", keys.history(room_id), message_id).then(found)
        if message_id
        else known(Found())
    )


def page(
    room_id: str,
    most: int,
    side: Side = "",
    cursor: str = "",
    past_deletions: bool = False,
    most_bytes: int = LIST_BYTES,
) -> Read[Page]:
    arguments = cursor, side, most, most_bytes, int(past_deletions)
    return script("messages/page", keys.history(room_id), *arguments).then(_parse_page)


def since(room_id: str, version: int | None, with_reads: bool) -> Read[Difference]:
    def parse_difference(answer: list[Any]) -> Difference:
        now, is_reset, marks, deleted, entries, next_timestamp = answer
        reads = dict(zip(marks[::2], map(int, marks[1::2]), strict=True))
        gone = [message_id for message_id in dict.fromkeys(deleted) if not message_id.startswith("#")]
        return Difference(parse_each(entries), next_timestamp, now, bool(is_reset), gone, reads)

    arguments = -1 if version is None else version, RESET_SIZE, LIST_BYTES, MOST_READERS * with_reads
    return script("messages/sync", [*keys.history(room_id), keys.managed(room_id)], *arguments).then(
        parse_difference
    )


def _parse_page(answer: list[Any]) -> Page:
    version, cursor_timestamp, entries, next_timestamp = answer
    return Page(
        parse_each(entries), next_timestamp, version, None if cursor_timestamp < 0 else cursor_timestamp
    )
