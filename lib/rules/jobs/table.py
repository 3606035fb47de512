"""Every kind of job."""

from typing import Any

from lib.rules.jobs import (
    deletions,
    earlier_files,
    mentions,
    notices,
    pushes,
    queue,
    reminders,
    retention,
    sweeps,
)

FOR_PUSH: list[queue.JobKind[Any]] = [
    reminders.kind(reminders.PUSH),
    mentions.kind(reminders.PUSH),
    pushes.KIND,
]
OTHERS: list[queue.JobKind[Any]] = [
    notices.KIND,
    reminders.kind(reminders.WEBHOOK),
    mentions.kind(reminders.WEBHOOK),
    retention.KIND,
    sweeps.KIND,
    deletions.KIND,
    earlier_files.KIND,
]
KINDS = [*FOR_PUSH, *OTHERS]
