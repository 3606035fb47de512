"""Work that `tick` does later. Each queue is a sorted set of jobs, by the time when they are due."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Command, Read, known, reply_to, together
from lib.store.engine.scripts import script

LEASE_MS = 20_000  # longer than any request

NOTICES, REMINDERS, FILES = keys.DUE_NOTICES, keys.DUE_REMINDERS, keys.DUE_FILES


class Job(NamedTuple):
    queue: str
    name: str
    lease: int


def add(change: Change, queue: str, name: str, due: int) -> None:
    """If it is waiting already, the earlier time counts."""
    change.write("ZADD", queue, "LT", due, name)


def hastening(queue: str, names: Sequence[str], now: int) -> Command:
    """The command that makes these jobs due, if they are waiting."""
    return ["ZADD", queue, "XX", "LT", *(word for name in names for word in (str(now), name))]


def claim(most: Mapping[str, int], now: int) -> Read[list[Job]]:
    """Up to this many due jobs from each of these queues."""
    if not most:
        return known([])
    lease = now + LEASE_MS
    return script("engine/claim", list(most), now, lease, *most.values()).then(
        lambda found: [
            Job(queue, name, lease) for queue, names in zip(most, found, strict=True) for name in names
        ]
    )


def finish(change: Change, job: Job, again_at: int | None = None) -> None:
    """A conflict if the job was brought forward or taken by another tick since it was claimed."""
    change.expect_between(("ZSCORE", job.queue, job.name), job.lease, job.lease)
    change.write(
        *(("ZREM", job.queue, job.name) if again_at is None else ("ZADD", job.queue, again_at, job.name))
    )


def earliest(queues: list[str]) -> Read[int | None]:
    firsts = together([reply_to("ZRANGE", queue, 0, 0, "WITHSCORES") for queue in queues])
    return firsts.then(lambda found: min((int(first[0][1]) for first in found if first), default=None))
