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

LONGEST_WAIT_MS = files.UPLOAD_MS


def release_evidence(call: Call, change: Change, message: Message) -> None:
    """Lets the message's files go, now that a report of it is resolved."""
    if file_keys := files.file_keys(message):
        change.write(*run_now_command(DELETIONS, file_keys, call.now))


def _delete(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    client = call.services.bucket
    assert client
    reads = [reports.newest_of(files.message_of(key), call.now) for key in jobs.values()]
    outcomes: dict[Job, queue.Outcome] = {
        job: min(report[1], call.now + LONGEST_WAIT_MS)
        for job, report in zip(jobs, call.db.load(together(reads)), strict=True)
        if report
    }
    deadline, free = call.deadline.within(bucket.SECONDS, reserve=1), [*jobs.keys() - outcomes.keys()]
    deleting = [deadline.start(partial(client.delete, jobs[job]), bucket.SHARE) for job in free]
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
    longest_wait_ms=lambda call: LONGEST_WAIT_MS,
)
