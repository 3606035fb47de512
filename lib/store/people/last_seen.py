"""When each person last made a request."""

from collections.abc import Sequence

from lib.base.errors import Conflict
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to, values_of

NEVER_MS = 10**15


def read_many(names: Sequence[str]) -> Read[list[int | None]]:
    found = values_of([keys.last_seen(name) for name in names])
    return found.then(lambda times: [int(time) if time else None for time in times])


def note(change: Change, name: str, now: int) -> None:
    change.write("SET", keys.last_seen(name), now)


def replace(name: str, now: int) -> Read[int]:
    """Answers the time that was there before, or 0."""
    return reply_to("SET", keys.last_seen(name), now, "GET").then(lambda before: int(before or 0))


def put_back(name: str, before: int) -> Read[None]:
    """It only ever lowers the time, so of several that overlap, the oldest stays."""
    change, key = Change(is_repeatable=True), keys.last_seen(name)
    change.expect_between(("GET", key), before + 1, NEVER_MS)
    change.write(*(("SET", key, before) if before else ("DEL", key)))
    return change.as_read().ignoring(Conflict)
