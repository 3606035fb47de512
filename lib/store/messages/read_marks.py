"""Read marks, and the unread messages that follow them. A mark is the `seq` up to which someone has read."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lib.base.fields import LARGEST
from lib.base.shapes import Level, Message
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known, reply_to
from lib.store.engine.scripts import script
from lib.store.messages import entries, stamps
from lib.store.messages.reminded import BY_PUSH, BY_WEBHOOK
from lib.store.messages.stamps import Stamp

MOST_UNREAD = 100
# A notify level is kept beside the marks, so that one command reads both. That hash holds only numbers, so
# a level is stored as its position here.
LEVELS: tuple[Level, ...] = ("all", "mentions", "none")
NOTIFY = "notify:"
_FIELDS = ("", NOTIFY, BY_WEBHOOK.mark, BY_PUSH.mark)  # each is followed by a name


class Standing(NamedTuple):
    """Holds where one person stands in one room."""

    stamp: Stamp
    mark: int | None
    unread: int
    oldest_unread_at: int  # only where messages expire. It says when the count will fall
    newest: Message | None
    unread_mentions: int
    notify: Level
    has_chosen: bool  # Otherwise `notify` is the default.


class Expiry(NamedTuple):
    """Says which messages have expired, for a read that does not know yet what kind each room is."""

    record_key: Callable[[str], str]  # by a room's id. The key exists only if the room's messages expire
    up_to: int


class Mark(NamedTuple):
    seq: int
    has_moved: bool


def standings(ids: Sequence[str], expiry: Expiry, name: str) -> Read[list[Standing]]:
    """The unread count is worked out each time, so it cannot drift."""
    if not ids:
        return known([])
    wanted = [
        key(room_id)
        for key in (keys.stamp, expiry.record_key, keys.messages, keys.reads, keys.places)
        for room_id in ids
    ]
    return script("messages/unread", [keys.blocked_by(name), *wanted], name, expiry.up_to).then(
        lambda rows: [
            Standing(
                Stamp.parse(stamp),
                None if mark < 0 else mark,
                min(unread, MOST_UNREAD),
                oldest,
                entries.parse(newest),
                min(mentions, MOST_UNREAD),
                LEVELS[max(level, 0)],
                level >= 0,
            )
            for stamp, mark, unread, oldest, newest, mentions, level in rows
        ]
    )


def in_room(room_id: str) -> Read[dict[str, int]]:
    return _numbers(keys.reads(room_id))


def level_in(marks: dict[str, int], name: str) -> Level:
    """Finds this person's notify level in what `in_room` read."""
    return LEVELS[marks.get(NOTIFY + name, 0)]


def has_chosen(marks: dict[str, int], name: str) -> bool:
    return NOTIFY + name in marks


def set_level(change: Change, room_id: str, name: str, level: Level) -> None:
    change.write("HSET", keys.reads(room_id), NOTIFY + name, LEVELS.index(level))
    stamps.revise(change, room_id)


def set_by(name: str) -> Read[dict[str, int]]:
    """Reads, by room, the marks that this person set with `mark`. Those that sending set are not in it."""
    return _numbers(keys.own_marks(name))


def mark(change: Change, room_id: str, name: str, seq: int = int(LARGEST)) -> Result[Mark]:
    """Moves the mark forward only, and no further than the room's version."""
    reads, own_marks, stamp = keys.reads(room_id), keys.own_marks(name), keys.stamp(room_id)
    marked = change.apply(
        "mark_read",
        [reads, own_marks],
        strings=[stamp],
        reads=reads,
        own_marks=own_marks,
        stamp=stamp,
        room_id=room_id,
        reader=name,
        seq=seq,
    )
    return marked.then(lambda answer: Mark(**answer))


def start(change: Change, room_id: str, names: Sequence[str]) -> None:
    """Gives a mark to people who have just been added, so that nothing from before is unread."""
    reads, stamp = keys.reads(room_id), keys.stamp(room_id)
    if names:
        change.apply("start_marks", [reads], strings=[stamp], reads=reads, stamp=stamp, readers=names)


def forget(change: Change, room_id: str, names: Sequence[str]) -> None:
    """Drops the marks of people who are no longer in the room."""
    if names:
        change.write("HDEL", keys.reads(room_id), *(kind + name for kind in _FIELDS for name in names))
    for name in names:
        change.write("HDEL", keys.own_marks(name), room_id)


def _numbers(key: str) -> Read[dict[str, int]]:
    return reply_to("HGETALL", key).then(lambda found: {field: int(value) for field, value in found.items()})
