"""The work that is left for later, since a serverless function cannot go on after its answer."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypedDict

from lib import store
from lib.base.errors import Conflict
from lib.base.reply import Reply
from lib.rules import attachments, notices, reminders
from lib.rules.call import Call
from lib.store.engine.schedule import FILES, NOTICES, REMINDERS, Job
from lib.store.messages.outbox import Notice

SECONDS_FOR_A_STEP = 6.5
# How many of each are claimed, and worked on side by side, in one step.
NOTICES_AT_ONCE, ROOMS_AT_ONCE, FILES_AT_ONCE = 64, 8, 16

WORK: dict[str, Callable[[Call, Job], None]] = {REMINDERS: reminders.look, FILES: attachments.work}


class Ticked(TypedDict):
    """done counts the notices and other jobs that were finished. With hasMore, some that are due remain."""

    done: int
    hasMore: bool


def tick(call: Call) -> Reply[Ticked]:
    """Does the work that is due, for as long as one request may take. Two at once do nothing twice."""
    wanted = {NOTICES: NOTICES_AT_ONCE, REMINDERS: ROOMS_AT_ONCE} if call.services.webhook else {}
    wanted |= {FILES: FILES_AT_ONCE} if call.services.bucket else {}
    done, has_stalled = 0, False
    while call.deadline.left > SECONDS_FOR_A_STEP:
        jobs = call.db.load(store.schedule.claim(wanted, call.now))
        if not jobs:
            return Reply({"done": done, "hasMore": has_stalled})
        working = [
            call.deadline.start(partial(WORK[job.queue], call, job)) for job in jobs if job.queue in WORK
        ]
        finished, failed = _deliver(call, [job for job in jobs if job.queue == NOTICES])
        if failed and not finished:  # the endpoint is down, so the rest can wait for the next tick
            has_stalled = wanted.pop(NOTICES) == failed
        done += finished + sum(_has_worked(call, outcome) for outcome in call.deadline.results(working))
    return Reply({"done": done, "hasMore": True})


def _deliver(call: Call, jobs: Sequence[Job]) -> tuple[int, int]:
    hook = call.services.webhook
    return notices.deliver(call, hook, [Notice.parse(job.name) for job in jobs]) if hook and jobs else (0, 0)


def _has_worked(call: Call, outcome: BaseException | None) -> bool:
    """A job that fails comes due again when its lease ends."""
    if isinstance(outcome, Exception) and not isinstance(outcome, Conflict):
        call.log.note(outcome)
    return outcome is None
