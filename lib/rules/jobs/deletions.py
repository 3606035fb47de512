"""Deleting one object from the bucket. A file whose message has an open report waits for that report."""

from collections.abc import Mapping
from functools import partial

from lib.base.shapes import Message
from lib.clients import bucket
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.store.engine.change import Change
from lib.store.engine.read import together
from lib.store.engine.schedule import DELETIONS, Job, run_now_command
from lib.store.messages import files, reports


def release_evidence(call: Call, change: Change, message: Message) -> None:
    """A report of this message is resolved. Files that waited only for that can go."""
    if file_keys := files.file_keys(message):
        change.write(*run_now_command(DELETIONS, file_keys, call.now))


def _delete(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    doomed = call.services.bucket
    assert doomed
    reads = [reports.newest_of(files.message_of(key), call.now) for key in jobs.values()]
    outcomes: dict[Job, queue.Outcome] = {
        job: report[1] for job, report in zip(jobs, call.db.load(together(reads)), strict=True) if report
    }
    deadline, free = call.deadline.within(bucket.SECONDS, reserve=1), [*jobs.keys() - outcomes.keys()]
    deleting = [deadline.start(partial(doomed.delete, jobs[job]), bucket.SHARE) for job in free]
    for job, error in zip(free, deadline.results(deleting), strict=True):
        outcomes[job] = queue.setback(call, "Bucket", error) if error else None
    return [outcomes[job] for job in jobs]


KIND = queue.JobKind(
    queue=DELETIONS,
    is_on=queue.has_bucket,
    payload=lambda name: name.removesuffix(files.SENT),
    work=_delete,
    backoff=queue.Backoff(10_000),
    at_once=32,
    batch=32,
)
