"""Has `tick` empty the queue that lib/store/upgrades/format_3.py describes."""

from collections.abc import Mapping

from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.store.engine.change import Change
from lib.store.engine.schedule import Job
from lib.store.upgrades import format_3


def _move(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    change = Change()
    for job in jobs:
        format_3.move_file_job(change, job, call.now)
    call.db.commit(change)
    return [None] * len(jobs)


KIND = queue.JobKind(
    queue=format_3.FILE_JOBS,
    is_on=queue.has_bucket,
    payload=str,
    work=_move,
    backoff=queue.Backoff(10_000, 10_000),
    at_once=200,
    batch=200,
    longest_wait_ms=lambda call: 0,  # Each job is moved now, whenever it is due.
)
