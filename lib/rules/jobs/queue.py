"""Claims the jobs that are due, has each kind do its work, and notes what is left to do."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from lib.base.deadline import Busy, Share
from lib.base.errors import ServiceError, StillIndexing
from lib.clients.services import Services
from lib.rules.callers.call import Call
from lib.store.engine import schedule
from lib.store.engine.database import batches
from lib.store.engine.read import together
from lib.store.engine.schedule import Job
from lib.store.upkeep import vitals

Payload = TypeVar("Payload")

SECONDS_FOR_A_STEP = 6.5
_SHARE = Share("jobs", threads=128)


class Setback(Enum):
    REFUSED = auto()  # the fault is this job's own
    FAILED = auto()  # the service failed, and may fail the other jobs too
    BUSY = auto()  # it was not tried, because other requests are using the service's whole share


# None when the job is finished, and a time when it is to run again then.
Outcome = int | Setback | None


class Backoff(NamedTuple):
    """The wait after a setback. It doubles each time."""

    first_ms: int
    longest_ms: int = 3_600_000

    def after(self, failures: int) -> int:
        return min(self.first_ms << failures, self.longest_ms)


@dataclass(frozen=True, kw_only=True)
class JobKind(Generic[Payload]):
    queue: str
    is_on: Callable[[Services], bool]  # while it is not, its jobs are left waiting
    payload: Callable[[str], Payload]  # from a job's name
    work: Callable[[Call, Mapping[Job, Payload]], Sequence[Outcome]]  # with one outcome for each job
    backoff: Backoff
    at_once: int  # how many jobs one step takes
    batch: int  # how many of those one call of `work` gets
    ahead_ms: int = 0  # it also takes jobs that are due this much later
    before_each_tick: Callable[[Call], None] = lambda call: None


def has_webhook(services: Services) -> bool:
    return services.webhook is not None


def has_bucket(services: Services) -> bool:
    return services.bucket is not None


def run(call: Call, kinds: Sequence[JobKind[Any]]) -> tuple[int, bool]:
    """Works until the request's time is up. Returns how many jobs were done, and whether due ones remain."""
    kinds = [kind for kind in kinds if kind.is_on(call.services)]
    working, done = kinds, 0
    for kind in kinds:
        with suppress(StillIndexing):  # the next tick carries on
            kind.before_each_tick(call)
    while call.deadline.left > SECONDS_FOR_A_STEP:
        wanted = {kind.queue: (call.now + kind.ahead_ms, kind.at_once) for kind in working}
        claimed = dict(zip(working, call.db.load(schedule.claim(wanted, call.now)), strict=True))
        if not any(claimed.values()):
            if working == kinds:
                return done, False
            break
        outcomes = _step(call, claimed)
        done += sum(not isinstance(outcome, Setback) for each in outcomes.values() for outcome in each)
        working = [kind for kind in working if not _is_stalled(kind, outcomes[kind])]
    return done, overdue_ms(call, kinds) is not None


def overdue_ms(call: Call, kinds: Sequence[JobKind[Any]]) -> int | None:
    """For how long the oldest job has been due, if one is."""
    due = call.db.load(schedule.earliest([kind.queue for kind in kinds if kind.is_on(call.services)]))
    return call.now - due if due is not None and due <= call.now else None


def setback(call: Call, service: str, error: BaseException) -> Setback:
    if isinstance(error, Busy):
        return Setback.BUSY
    failure = ServiceError.of(service, error)
    call.log.note(failure)
    return Setback.REFUSED if failure.is_refusal else Setback.FAILED


def note_deliveries(call: Call, service: str, results: Sequence[object]) -> None:
    """For the status, a service is failing from its first error until its next success."""
    errors = [each for each in results if isinstance(each, BaseException)]
    if len(errors) < len(results):
        call.db.add_chore(vitals.note_success(service))
    elif failures := [ServiceError.of(service, each) for each in errors if not isinstance(each, Busy)]:
        call.db.add_chore(vitals.note_failure(service, failures[-1].status, call.now))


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
    """So that one damaged job does not hold back the rest of its batch."""
    try:
        return _work(call, kind, [job])
    except Exception:
        return [Setback.REFUSED]


def _put_off(call: Call, kind: JobKind[Any], job: Job, outcome: int | Setback) -> Job:
    if outcome is Setback.BUSY:
        return job
    if isinstance(outcome, Setback):
        return job._replace(due=call.now + kind.backoff.after(job.failures), failures=job.failures + 1)
    return job._replace(due=outcome, failures=0)


def _is_stalled(kind: JobKind[Any], outcomes: Sequence[Outcome]) -> bool:
    """Its service is down or fully used, so this tick leaves its other jobs to the next."""
    return Setback.BUSY in outcomes or outcomes.count(Setback.FAILED) == kind.at_once
