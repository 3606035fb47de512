"""Work that `tick` does later. Each kind of job has its own sorted set, so none can crowd out another.

A member is the job's name. Its score is when it is due, plus a hundredth for each time that it has failed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Command, Read, known, reply_to, together
from lib.store.engine.scripts import script

LEASE_MS = 20_000  # This is longer than any request.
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
    """If a job is waiting already, LT keeps the earlier time, GT the later, and NX the one it has."""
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
    """Returns the command that makes these jobs due, if they are waiting."""
    return ["ZADD", queue, "XX", "LT", *_scored(now, names)]


def claim(wanted: Mapping[str, tuple[int | None, int]], now: int) -> Read[list[list[Job]]]:
    """Leases the jobs that are due, and those that a clock which was ahead has dated.

    `wanted` maps each queue to the latest time that a job can rightly have, and to the most jobs to take.
    """
    if not wanted:
        return known([])
    lease = now + LEASE_MS

    def jobs(queue: str, found: list[str]) -> list[Job]:
        return [_job(queue, name, score, lease) for name, score in zip(found[::2], found[1::2], strict=True)]

    limits = (word for latest, most in wanted.values() for word in (most, latest or ""))
    return script("engine/claim", list(wanted), now + 1, lease, *limits).then(
        lambda found: [*map(jobs, wanted, found)]
    )


def settle(finished: Sequence[Job], waiting: Sequence[Job]) -> Read[None]:
    """Ends the leases of jobs that were claimed together. Each of `waiting` has its next time."""
    jobs = [*finished, *waiting]
    scores = [""] * len(finished) + [f"{job.due}.{min(job.failures, MOST_FAILURES):02}" for job in waiting]
    return script("engine/settle", [jobs[0].queue], jobs[0].lease, *(job.name for job in jobs), *scores)


def finish(change: Change, job: Job, again_at: int | None) -> None:
    """Settles a job in the same step as its work. The change fails if the job has lost its lease."""
    change.expect_between(("ZSCORE", job.queue, job.name), job.lease, job.lease)
    change.write(
        *(("ZREM", job.queue, job.name) if again_at is None else ("ZADD", job.queue, again_at, job.name))
    )


def earliest(queues: Sequence[str]) -> Read[int | None]:
    firsts = together([reply_to("ZRANGE", queue, 0, 0, "WITHSCORES") for queue in queues])
    return firsts.then(lambda found: min((int(first[0][1]) for first in found if first), default=None))


def count(queue: str) -> Read[int]:
    return reply_to("ZCARD", queue)


def last_due(queue: str, most: int) -> Read[list[Job]]:
    found = reply_to("ZRANGE", queue, -most, -1, "WITHSCORES")
    return found.then(lambda pairs: [_job(queue, name, score) for name, score in pairs])


def due_after(queue: str, time: int, most: int) -> Read[list[str]]:
    return reply_to("ZRANGEBYSCORE", queue, f"({time}", "+inf", "LIMIT", 0, most)


def postpone(queue: str, name: str, due: int) -> Read[object]:
    return reply_to("ZADD", queue, "XX", "GT", due, name)


def _job(queue: str, name: str, score: str | float, lease: int = 0) -> Job:
    return Job(queue, name, lease, *divmod(round(float(score) * 100), 100))


def _scored(score: int, names: Sequence[str]) -> Command:
    return [word for name in names for word in (str(score), name)]
