"""Every kind of job."""

from typing import Any

from lib.rules.jobs import deletions, earlier_files, mentions, notices, queue, reminders, retention, sweeps

KINDS: list[queue.Kind[Any]] = [
    notices.KIND,
    reminders.KIND,
    mentions.KIND,
    retention.KIND,
    sweeps.KIND,
    deletions.KIND,
    earlier_files.KIND,
]
