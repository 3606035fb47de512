"""How far a room's messages have been looked through for reminders, and who had one lately."""

import json
from typing import NamedTuple

from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to
from lib.store.engine.scripts import script

MOST_HEADINGS = 2000


class Heading(NamedTuple):
    """A message without its text."""

    id: str
    seq: int
    timestamp: int
    author: str
    mentions: list[str]


class Person(NamedTuple):
    covered: int = 0  # their last reminder was of messages up to this seq
    at: int = 0
    owed_id: str = ""  # a message that they are to be reminded of, once their last reminder is old enough
    owed_seq: int = 0


class Progress(NamedTuple):
    seq: int  # or -1 before the first look
    people: dict[str, Person]
    stored: str | None


def read(room_id: str) -> Read[Progress]:
    def parse(stored: str | None) -> Progress:
        found = json_object(stored) or {"seq": -1, "people": {}}
        people = {name: Person(**person) for name, person in found["people"].items()}
        return Progress(found["seq"], people, stored)

    return reply_to("GET", keys.reminded(room_id)).then(parse)


def headings_after(room_id: str, seq: int) -> Read[tuple[list[Heading], bool]]:
    """Oldest first, and whether more follow."""
    return script("messages/headings", keys.history(room_id), seq, MOST_HEADINGS).then(
        lambda found: (
            [Heading(i, own, time, author, json.loads(names)) for i, own, time, author, names in found[1]],
            bool(found[0]),
        )
    )


def save(change: Change, room_id: str, progress: Progress) -> None:
    people = {name: person._asdict() for name, person in progress.people.items()}
    change.expect(keys.reminded(room_id), progress.stored)
    change.write("SET", keys.reminded(room_id), to_json({"seq": progress.seq, "people": people}))
