"""How the deliveries of webhooks and pushes are going, for the status.

A destination is the app's webhook, or one push service. It is down from its first error until its next
success. That counts only while something that failed there still waits, since no success may ever follow.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from lib.base.deadline import Busy
from lib.base.errors import ServiceError
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.store.engine import schedule
from lib.store.engine.read import Read, with_all
from lib.store.engine.schedule import Job
from lib.store.upkeep import vitals
from lib.store.upkeep.vitals import LastFailure

# Jobs that have failed are due last, so this many from the end of the queue show whether there are any.
JOBS_TO_READ = 50
# A job does not show its failures while it is being tried, or after its request's own first try.
RECENT_MS = 120_000


class Failure(NamedTuple):
    destination: str
    since: int
    status: int  # This is 0 if no answer came.
    is_down: bool  # Otherwise only some of its deliveries fail.


class Service(NamedTuple):
    name: str
    kind: queue.JobKind[Any]
    destination_of: Callable[[Job], str]

    def note(self, call: Call, destination: str, results: Sequence[BaseException | None]) -> None:
        if errors := [each for each in results if each and not isinstance(each, Busy)]:
            status = ServiceError.of(self.name, errors[-1]).status or 0
            call.db.add_chore(vitals.note_failure(self.name, destination, status, call.now))
        if None in results:
            call.db.add_chore(vitals.note_success(self.name, destination))

    def failures(self, now: int) -> Read[list[Failure]]:
        """Lists the destinations for which a failed delivery is waiting, longest failing first."""

        def parse(jobs: list[Job], noted: dict[str, LastFailure]) -> list[Failure]:
            found = []
            for destination, last in noted.items():
                waiting = [job for job in jobs if self.destination_of(job) == destination]
                times = [self._first_failure(job) for job in waiting if job.failures]
                if times or (waiting and abs(now - last.at) < RECENT_MS):
                    since = min(last.down_since or min([*times, last.at]), now)
                    found.append(Failure(destination, since, last.status, bool(last.down_since)))
            return sorted(found, key=lambda failure: failure.since)

        jobs = schedule.last_due(self.kind.queue, JOBS_TO_READ)
        return with_all(parse, jobs, vitals.last_failures(self.name))

    def _first_failure(self, job: Job) -> int:
        return job.due - sum(map(self.kind.backoff.after, range(job.failures)))
