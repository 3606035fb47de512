"""Format 3 kept sweeps and deletions in one queue. This moves each of its jobs to the queue of its kind."""

from collections.abc import Mapping

from lib import store
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.store.engine.change import Change
from lib.store.engine.schedule import DELETIONS, EARLIER_FILES, LEASE_MS, SWEEPS, Job

YEAR_MS = 365 * 86_400_000


def _move(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    """All but unused uploads come due soon, since nothing could bring them forward while they waited here."""
    change = Change()
    for job, name in jobs.items():
        if name.startswith("uploads/"):
            store.schedule.add(change, DELETIONS, [name], job.due)
        elif name.startswith("files/"):
            store.schedule.add(change, DELETIONS, [name], min(job.due, call.now + LEASE_MS))
        else:
            store.schedule.add(change, SWEEPS, [name], call.now)
    call.db.commit(change)
    return [None] * len(jobs)


KIND = queue.Kind(
    queue=EARLIER_FILES,
    needs="bucket",
    payload=str,
    work=_move,
    backoff=queue.Backoff(10_000),
    at_once=200,
    batch=200,
    ahead_ms=YEAR_MS,
)
