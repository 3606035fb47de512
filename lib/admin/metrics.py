"""The status in Prometheus's text format. It is written here, so that the function needs no library."""

from typing import get_args

from lib.base.reply import Reply
from lib.rules import condition
from lib.rules.callers.call import Call

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def metrics(call: Call) -> Reply[str]:
    """Gives the status to Prometheus. `serve` adds its requests, their times and its sockets."""
    call.db.run_checks()
    status, meter = condition.status(call), call.services.embedded.meter
    found = {problem["code"] for problem in status["problems"]}
    problems = {f'{{code="{code}"}}': int(code in found) for code in get_args(condition.ProblemCode)}
    parts = [
        _gauge("info", "The release.", {f'{{version="{status["version"]}"}}': 1}),
        _gauge("problem", "1 while the chat has this problem.", problems),
        *(_gauge(name, about, {"": value}) for name, about, value in _figures(status) if value is not None),
    ]
    return Reply("".join(parts) + (meter.as_text() if meter else ""), headers={"Content-Type": CONTENT_TYPE})


def _figures(status: condition.Status) -> list[tuple[str, str, float | None]]:
    memory, disk, webhook = status.get("memory"), status.get("disk"), status.get("webhook")
    push, backed_up_at = status.get("push"), status.get("lastBackupAt")
    return [
        ("users", "Accounts.", status["users"]),
        ("rooms", "Rooms, other than self-destructing ones.", status["rooms"]),
        ("memory_used_bytes", "The database's memory.", memory and memory["used"]),
        ("memory_limit_bytes", "Its limit, or 0.", memory and memory["limit"]),
        ("disk_free_bytes", "Free on the data folder's disk.", disk and disk["free"]),
        ("disk_size_bytes", "The size of that disk.", disk and disk["total"]),
        (
            "jobs_overdue_seconds",
            "For how long the oldest job has been due.",
            status["jobs"]["overdueSeconds"],
        ),
        ("webhook_waiting", "Webhooks that have not been delivered.", webhook and webhook["waiting"]),
        ("push_waiting", "Pushes that have not been delivered.", push and push["waiting"]),
        (
            "last_backup_timestamp_seconds",
            "When the last backup began.",
            backed_up_at and backed_up_at // 1000,
        ),
    ]


def _gauge(name: str, about: str, values: dict[str, float] | dict[str, int]) -> str:
    samples = "".join(f"chat_rooms_{name}{labels} {value}\n" for labels, value in values.items())
    return f"# HELP chat_rooms_{name} {about}\n# TYPE chat_rooms_{name} gauge\n{samples}"
