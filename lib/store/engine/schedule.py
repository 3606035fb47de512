"""Work that `tick` does later. Each kind of job has its own sorted set, so none can crowd out another.

A member is the job's name. Its score is when it is due, plus a hundredth for each time that it has failed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Command, Read, known, reply_to, together
from lib.store.engine.scripts import script

LEASE_MS = 20_000  # longer than any request
MOST_FAILURES = 99

NOTICES, PUSHES = keys.DUE_NOTICES, keys.DUE_PUSHES
SWEEPS, DELETIONS, RETENTION = keys.DUE_SWEEPS, keys.DUE_DELETIONS, keys.DUE_RETENTION


class Job(NamedTuple):
    queue: str
    name: str
    lease: int
    due: int
    failures: int = 0


def add(change: Change, queue: str, names: Sequence[str], due: int, if_waiting: str = "LT") -> None:
    """For a job that is waiting already, LT keeps the earlier time, GT the later, and NX the one it has."""
    if names:
        change.write("ZADD", queue, if_waiting, *_scored(due, names))


def drop(change: Change, queue: str, names: Sequence[str]) -> None:
    change.write("ZREM", queue, *names)


def dropping(queue: str, name: str) -> Read[object]:
    return reply_to("ZREM", queue, name)


def keep_at_most(change: Change, queue: str, most: int) -> Result[int]:
    """Drops those that are due last, and answers how many that was."""
    return change.count("ZREMRANGEBYRANK", queue, most, -1)


def run_now_command(queue: str, names: Sequence[str], now: int) -> Command:
    """The command that makes these jobs due, if they are waiting."""
    return ["ZADD", queue, "XX", "LT", *_scored(now, names)]


def claim(wanted: Mapping[str, tuple[int, int]], now: int) -> Read[list[list[Job]]]:
    """`wanted` has, for each queue, the time by which jobs must be due and the most to take."""
    if not wanted:
        return known([])
    lease = now + LEASE_MS

    def jobs(queue: str, found: list[str]) -> list[Job]:
        scores = (divmod(round(float(score) * 100), 100) for score in found[1::2])
        return [Job(queue, name, lease, *score) for name, score in zip(found[::2], scores, strict=True)]

    limits = (word for due_by, most in wanted.values() for word in (due_by + 1, most))
    return script("engine/claim", list(wanted), lease, *limits).then(
        lambda found: [*map(jobs, wanted, found)]
    )


def settle(finished: Sequence[Job], waiting: Sequence[Job]) -> Read[None]:
    """For jobs that were claimed together from one queue. Each of `waiting` has its next time."""
    jobs = [*finished, *waiting]
    scores = [""] * len(finished) + [f"{job.due}.{min(job.failures, MOST_FAILURES):02}" for job in waiting]
    return script("engine/settle", [jobs[0].queue], jobs[0].lease, *(job.name for job in jobs), *scores)


def finish(change: Change, job: Job, again_at: int | None) -> None:
    """Settles a job in the same step as its work. A conflict if it was brought forward or taken over."""
    change.expect_between(("ZSCORE", job.queue, job.name), job.lease, job.lease)
    change.write(
        *(("ZREM", job.queue, job.name) if again_at is None else ("ZADD", job.queue, again_at, job.name))
    )


def earliest(queues: Sequence[str]) -> Read[int | None]:
    firsts = together([reply_to("ZRANGE", queue, 0, 0, "WITHSCORES") for queue in queues])
    return firsts.then(lambda found: min((int(first[0][1]) for first in found if first), default=None))


def count(queue: str) -> Read[int]:
    return reply_to("ZCARD", queue)


def _scored(score: int, names: Sequence[str]) -> Command:
    return [word for name in names for word in (str(score), name)]
