"""The webhook notices that have not been delivered yet. A notice holds ids, and never text."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lib.base.text import Json, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Command, Read

MOST_WAITING = 100_000


class Notice(NamedTuple):
    id: str
    type: str
    at: int
    about: Json

    @classmethod
    def parse(cls, stored: str) -> "Notice":
        return cls(**json.loads(stored))

    @property
    def stored(self) -> str:
        return to_json(self._asdict())


def add(change: Change, notices: Sequence[Notice], due: int) -> Result[int]:
    """Answers how many were dropped for lack of room. Those that are due last go first."""
    change.write("ZADD", keys.DUE_NOTICES, *(word for notice in notices for word in (due, notice.stored)))
    return change.count("ZREMRANGEBYRANK", keys.DUE_NOTICES, MOST_WAITING, -1)


def settle(finished: Sequence[Notice], retries: Mapping[str, int]) -> Read[None]:
    """`retries` has the stored form of each notice to try again, with the time for that."""
    commands: list[Command] = []
    if finished:
        commands.append(("ZREM", keys.DUE_NOTICES, *(notice.stored for notice in finished)))
    if retries:
        scored = (word for stored, due in retries.items() for word in (str(due), stored))
        commands.append(("ZADD", keys.DUE_NOTICES, "XX", *scored))
    return Read(commands, lambda *_: None)
