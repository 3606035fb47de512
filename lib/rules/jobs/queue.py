"""Claims the jobs that are due, has each kind do its work, and notes what is left to do."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from lib.base.deadline import Busy, Share
from lib.base.errors import ServiceError, StillIndexing
from lib.clients.refusals import Throttled
from lib.clients.services import Services
from lib.rules.callers.call import Call
from lib.store.engine import schedule
from lib.store.engine.database import batches
from lib.store.engine.read import together
from lib.store.engine.schedule import Job

Payload = TypeVar("Payload")

SECONDS_FOR_A_STEP = 6.5
CLOCK_SKEW_MS = 60_000  # The clocks of two machines may differ by this much.
_SHARE = Share("jobs", threads=128)


class Setback(Enum):
    REFUSED = auto()  # The fault is this job's own.
    FAILED = auto()  # The service failed, and may fail the other jobs too.
    BUSY = auto()  # The job was not tried, because other requests are using the service's whole share.


class RetryAfter(NamedTuple):
    """A setback that came with a Retry-After header."""

    setback: Setback
    wait_ms: int


# An outcome is None when the job is finished, and a time when it is to run again then.
Outcome = int | Setback | RetryAfter | None


class Backoff(NamedTuple):
    """The wait after a setback doubles each time."""

    first_ms: int
    longest_ms: int = 3_600_000

    def after(self, failures: int) -> int:
        return min(self.first_ms << failures, self.longest_ms)


@dataclass(frozen=True, kw_only=True)
class JobKind(Generic[Payload]):
    queue: str
    is_on: Callable[[Services], bool]  # While this is false, its jobs are left waiting.
    payload: Callable[[str], Payload]  # This parses a job's name.
    work: Callable[[Call, Mapping[Job, Payload]], Sequence[Outcome]]  # This gives one outcome for each job.
    backoff: Backoff
    at_once: int  # One step takes this many jobs.
    batch: int  # One call of `work` gets this many of them.
    # A job that is due later than this and its backoff allow was dated by a clock that was ahead, and runs
    # now. A kind that gives None has to find such jobs itself.
    longest_wait_ms: Callable[[Call], int] | None
    before_each_tick: Callable[[Call], None] = lambda call: None


def is_in_future(time: int, now: int) -> bool:
    """Tells whether a time that should have passed was read from a clock that was ahead."""
    return time > now + CLOCK_SKEW_MS


def has_waited(since: int, wait_ms: int, now: int) -> bool:
    return since + wait_ms <= now or is_in_future(since, now)


def has_webhook(services: Services) -> bool:
    return services.webhook is not None


def has_bucket(services: Services) -> bool:
    return services.bucket is not None


def run(call: Call, kinds: Sequence[JobKind[Any]]) -> tuple[int, bool]:
    """Works until the request's time is up. Returns how many jobs were done, and whether due ones remain."""
    kinds = [kind for kind in kinds if kind.is_on(call.services)]
    working, done = kinds, 0
    for kind in kinds:
        with suppress(StillIndexing):  # The next tick carries on.
            kind.before_each_tick(call)
    while call.deadline.left > SECONDS_FOR_A_STEP:
        wanted = {kind.queue: (_latest_due(call, kind), kind.at_once) for kind in working}
        claimed = dict(zip(working, call.db.load(schedule.claim(wanted, call.now)), strict=True))
        if not any(claimed.values()):
            if working == kinds:
                return done, False
            break
        outcomes = _step(call, claimed)
        done += sum(not setback_in(outcome) for each in outcomes.values() for outcome in each)
        working = [kind for kind in working if not _is_stalled(kind, outcomes[kind])]
    return done, overdue_ms(call, kinds) is not None


def overdue_ms(call: Call, kinds: Sequence[JobKind[Any]]) -> int | None:
    """Returns for how long the oldest job has been due, if one is."""
    due = call.db.load(schedule.earliest([kind.queue for kind in kinds if kind.is_on(call.services)]))
    return call.now - due if due is not None and due <= call.now else None


def setback(call: Call, service: str, error: BaseException) -> Setback | RetryAfter:
    if isinstance(error, Busy):
        return Setback.BUSY
    failure = ServiceError.of(service, error)
    call.log.note(failure)
    return with_retry_after(Setback.REFUSED if failure.is_refusal else Setback.FAILED, failure)


def with_retry_after(plain: Setback, error: BaseException) -> Setback | RetryAfter:
    return RetryAfter(plain, error.wait_ms) if isinstance(error, Throttled) else plain


def setback_in(outcome: Outcome) -> Setback | None:
    if isinstance(outcome, RetryAfter):
        return outcome.setback
    return outcome if isinstance(outcome, Setback) else None


def _latest_due(call: Call, kind: JobKind[Any]) -> int | None:
    if not kind.longest_wait_ms:
        return None
    return call.now + max(kind.longest_wait_ms(call), kind.backoff.longest_ms) + 2 * CLOCK_SKEW_MS


def _step(call: Call, claimed: Mapping[JobKind[Any], list[Job]]) -> dict[JobKind[Any], list[Outcome]]:
    parts = [(kind, batch) for kind, jobs in claimed.items() for batch in batches(jobs, kind.batch)]
    deadline = call.deadline.within(call.deadline.left, reserve=0.5)
    results = deadline.results([deadline.start(partial(_work, call, *part), _SHARE) for part in parts])
    outcomes: dict[JobKind[Any], list[Outcome]] = {kind: [] for kind in claimed}
    for (kind, batch), result in zip(parts, results, strict=True):
        outcomes[kind] += [Setback.FAILED] * len(batch) if isinstance(result, BaseException) else result
    settling = []
    for kind, jobs in claimed.items():
        pairs = list(zip(jobs, outcomes[kind], strict=True))
        waiting = [_put_off(call, kind, job, outcome) for job, outcome in pairs if outcome is not None]
        finished = [job for job, outcome in pairs if outcome is None]
        if jobs:
            settling.append(schedule.settle(finished, waiting))
    call.db.load(together(settling))
    return outcomes


def _work(call: Call, kind: JobKind[Payload], jobs: Sequence[Job]) -> Sequence[Outcome]:
    try:
        return kind.work(call, {job: kind.payload(job.name) for job in jobs})
    except Exception as error:
        call.log.note(error)
        if len(jobs) == 1 or isinstance(error, ServiceError):
            raise
    return [outcome for job in jobs for outcome in _alone(call, kind, job)]


def _alone(call: Call, kind: JobKind[Payload], job: Job) -> Sequence[Outcome]:
    """Runs one job by itself, so that a damaged job does not hold back the rest of its batch."""
    try:
        return _work(call, kind, [job])
    except Exception:
        return [Setback.REFUSED]


def _put_off(call: Call, kind: JobKind[Any], job: Job, outcome: int | Setback | RetryAfter) -> Job:
    if outcome is Setback.BUSY:
        return job._replace(due=min(job.due, call.now))
    if isinstance(outcome, int):
        return job._replace(due=outcome, failures=0)
    asked_ms = outcome.wait_ms if isinstance(outcome, RetryAfter) else 0
    wait_ms = max(kind.backoff.after(job.failures), asked_ms)
    return job._replace(due=call.now + wait_ms, failures=job.failures + 1)


def _is_stalled(kind: JobKind[Any], outcomes: Sequence[Outcome]) -> bool:
    """A kind whose service is down or fully used leaves its other jobs to the next tick."""
    setbacks = [*map(setback_in, outcomes)]
    return Setback.BUSY in setbacks or setbacks.count(Setback.FAILED) == kind.at_once
