"""How far a room's messages have been looked through for reminders, and who had one lately."""

import json
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to
from lib.store.engine.scripts import script

MOST_HEADINGS = 2000


class Track(NamedTuple):
    """Says where the reminders of one way keep their state, apart from the other's."""

    looks: str  # the queue of rooms to look through
    mentions: str  # the queue of mentions that an edit added
    progress_key: Callable[[str], str]
    mark: str  # among a room's read marks, this and a name hold the `seq` up to which they were reminded


BY_WEBHOOK = Track(keys.DUE_REMINDERS, keys.DUE_MENTIONS, keys.reminded, "reminded:")
BY_PUSH = Track(keys.DUE_PUSH_LOOKS, keys.DUE_PUSH_MENTIONS, keys.pushed, "pushed:")


class Heading(NamedTuple):
    """Holds a message without its text."""

    id: str
    seq: int
    timestamp: int
    author: str
    mentions: list[str]
    mentions_everyone: bool = False


class Person(NamedTuple):
    covered: int = 0  # their last reminder was of messages up to this seq
    at: int = 0
    owed_id: str = ""  # a message that they are to be reminded of, once their last reminder is old enough
    owed_seq: int = 0


class Progress(NamedTuple):
    seq: int  # or -1 before the first look
    people: dict[str, Person]
    stored: str | None


def read(track: Track, room_id: str) -> Read[Progress]:
    def parse(stored: str | None) -> Progress:
        found = json_object(stored) or {"seq": -1, "people": {}}
        people = {name: Person(**person) for name, person in found["people"].items()}
        return Progress(found["seq"], people, stored)

    return reply_to("GET", track.progress_key(room_id)).then(parse)


def headings_after(room_id: str, seq: int) -> Read[tuple[list[Heading], bool]]:
    """Reads the headings oldest first, and whether more follow."""
    return script("messages/headings", keys.history(room_id), seq, MOST_HEADINGS).then(
        lambda found: (
            [
                Heading(i, own, time, author, json.loads(names), bool(is_for_all))
                for i, own, time, author, names, is_for_all in found[1]
            ],
            bool(found[0]),
        )
    )


def save(change: Change, track: Track, room_id: str, progress: Progress) -> None:
    people = {name: person._asdict() for name, person in progress.people.items()}
    change.expect(track.progress_key(room_id), progress.stored)
    change.write("SET", track.progress_key(room_id), to_json({"seq": progress.seq, "people": people}))


def up_to(track: Track, room_id: str, name: str) -> Read[int]:
    return reply_to("HGET", keys.reads(room_id), track.mark + name).then(lambda seq: int(seq or 0))


def note(change: Change, track: Track, room_id: str, names: Sequence[str], seq: int) -> None:
    if names:
        change.write(
            "HSET", keys.reads(room_id), *(word for name in names for word in (track.mark + name, str(seq)))
        )
