"""Reading the messages of several rooms in one order, newest first, for a search."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from lib.base.shapes import Message
from lib.store.engine import keys
from lib.store.engine.read import Read
from lib.store.engine.scripts import script
from lib.store.messages.entries import parse_each


class Start(NamedTuple):
    """Names the message at which a room is read on, even if that has been deleted since.

    The id is needed only for a message without a seq. With neither, the room starts at its newest.
    """

    seq: int = 0
    message_id: str = ""


class Run(NamedTuple):
    """Holds what was read of one room, and where the room goes on if it has more."""

    messages: list[Message]
    following: Start | None = None
    following_timestamp: int = 0


def read(starts: Mapping[str, Start], most: int, most_bytes: int) -> Read[dict[str, Run]]:
    used = [key for room_id in starts for key in keys.history(room_id)]
    runs = script(
        "messages/merged", used, most, most_bytes, *(part for each in starts.values() for part in each)
    )
    return runs.then(lambda found: dict(zip(starts, map(_parse_run, found), strict=True)))


def _parse_run(answer: list[Any]) -> Run:
    entries, following = answer
    if not following:
        return Run(parse_each(entries))
    seq, message_id, timestamp = following
    return Run(parse_each(entries), Start(seq, message_id), timestamp)
