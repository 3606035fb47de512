"""Read marks, and the unread messages that follow them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lib.base.fields import LARGEST
from lib.base.shapes import Message
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known
from lib.store.engine.scripts import script
from lib.store.messages import entries

MOST_UNREAD = 100


@dataclass(frozen=True)
class Standing:
    version: int
    mark: int | None
    unread: int
    newest: Message | None


@dataclass(frozen=True)
class Mark:
    seq: int
    has_moved: bool


def last_sent(ids: Sequence[str]) -> Read[list[int]]:
    return script("messages/last_sent", [keys.messages(room_id) for room_id in ids]) if ids else known([])


def standings(name: str, expired_up_to: Mapping[str, int]) -> Read[list[Standing]]:
    """In each room that `expired_up_to` names. The count is worked out each time, so it cannot drift."""
    if not expired_up_to:
        return known([])
    wanted = [key for room_id in expired_up_to for key in keys.history(room_id)]
    return script("messages/unread", wanted, name, MOST_UNREAD, *expired_up_to.values()).then(
        lambda rows: [
            Standing(version, None if mark < 0 else mark, unread, entries.parse(newest))
            for version, mark, unread, newest in rows
        ]
    )


def mark(change: Change, room_id: str, name: str, seq: int = int(LARGEST)) -> Result[Mark]:
    """Forward only, and no further than the room's version."""
    reads, stamp = keys.reads(room_id), keys.stamp(room_id)
    marked = change.apply(
        "mark_read", [reads], strings=[stamp], reads=reads, stamp=stamp, reader=name, seq=seq
    )
    return marked.then(lambda answer: Mark(**answer))
