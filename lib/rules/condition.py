"""How the chat is doing, for `getStatus`, `metrics`, `health` and `chat-rooms check`."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple, NotRequired, TypedDict, cast

from lib.base import shapes, text
from lib.base.errors import ServiceError, StillIndexing
from lib.base.settings import MOST_HISTORY
from lib.base.version import VERSION
from lib.rules.callers.call import Call
from lib.rules.jobs import deliveries, notices, pushes, queue, retention
from lib.rules.jobs.table import KINDS
from lib.rules.rooms import capacity
from lib.store.engine import schedule
from lib.store.engine.read import Read, known, with_all
from lib.store.people import user_index
from lib.store.rooms import catalogue, room_index
from lib.store.upkeep import dump, vitals

PATIENCE_MS = 5 * 60_000  # A failing service or overdue work is a problem after this long.
LOW_MEMORY = 0.9
DAY_MS = 86_400_000

ProblemCode = Literal[
    "database_full",
    "database_read_only",
    "memory_low",
    "disk_low",
    "webhook_failing",
    "push_failing",
    "jobs_overdue",
    "room_nearly_full",
]
_Problems = Iterator[tuple[ProblemCode, str]]


class Problem(TypedDict):
    """text says what is wrong and what to do."""

    code: ProblemCode
    text: str


class Memory(TypedDict):
    """Both are in bytes. limit is 0 if the database has none."""

    used: int
    limit: int


class Jobs(TypedDict):
    """overdueSeconds is for how long the oldest has been due."""

    overdueSeconds: int


class Deliveries(TypedDict):
    """failingSince is there while a failed delivery waits. lastStatus is absent if no answer came."""

    waiting: int
    failingSince: NotRequired[int]
    lastStatus: NotRequired[int]


class Day(TypedDict):
    """date is in UTC, and memory is the last that was seen that day."""

    date: str
    messages: int
    memory: int


class Condition(TypedDict):
    problems: list[Problem]
    memory: NotRequired[Memory]
    disk: NotRequired[shapes.Disk]
    jobs: Jobs
    webhook: NotRequired[Deliveries]
    push: NotRequired[Deliveries]


class Status(Condition):
    """days has up to 30, oldest first, and comes only from `serve`.

    For a day after a restore, nothing is deleted by age until retentionPausedUntil.
    """

    version: str
    users: int
    rooms: int
    lastBackupAt: NotRequired[int]
    retentionPausedUntil: NotRequired[int]
    days: NotRequired[list[Day]]


class _Backlog(NamedTuple):
    waiting: int
    failures: list[deliveries.Failure]

    def shown(self) -> Deliveries:
        found: Deliveries = {"waiting": self.waiting}
        for failure in self.failures[:1]:
            found["failingSince"] = failure.since
            if failure.status:
                found["lastStatus"] = failure.status
        return found

    def outages(self, now: int) -> list[deliveries.Failure]:
        return [each for each in self.failures if each.is_down and now - each.since >= PATIENCE_MS]


def status(call: Call) -> Status:
    dates = [date_of(call.now - ago * DAY_MS) for ago in reversed(range(vitals.DAYS))]
    has_days = call.services.embedded.meter is not None
    backed_up_at, days, paused_until = call.db.load(
        dump.last_backup(), vitals.days(dates if has_days else []), retention.paused_until()
    )
    users, rooms = _counts(call)
    found = cast(Status, {"version": VERSION, "users": users, "rooms": rooms, **condition(call)})
    if backed_up_at and not queue.is_in_future(backed_up_at, call.now):
        found["lastBackupAt"] = backed_up_at
    if paused_until > call.now:
        found["retentionPausedUntil"] = paused_until
    if has_days:
        found["days"] = [Day(date=date, messages=sent, memory=used) for date, sent, used in days]
    return found


def condition(call: Call) -> Condition:
    """Raises ServiceError if the database does not answer."""
    services = call.services
    due, last_round, webhook, push = call.db.load(
        schedule.earliest([kind.queue for kind in KINDS if kind.is_on(services)]),
        retention.last_round(call),
        _backlog(call, notices.SERVICE),
        _backlog(call, pushes.SERVICE),
    )
    overdue_ms = max(call.now - (due or call.now), 0)
    found: Condition = {"problems": [], "jobs": {"overdueSeconds": overdue_ms // 1000}}
    if (size := memory(call))["used"]:
        found["memory"] = size
    if services.embedded.disk:
        found["disk"] = services.embedded.disk()
    if webhook:
        found["webhook"] = webhook.shown()
    if push:
        found["push"] = push.shown()
    problems = (
        *_storage_problems(call, found),
        *_delivery_problems(call, webhook, push),
        *_job_problems(call, overdue_ms, retention.is_unattended(call, last_round)),
        *_room_problems(call),
    )
    found["problems"] = [Problem(code=code, text=says) for code, says in problems]
    return found


def memory(call: Call) -> Memory:
    used, limit = call.db.memory()
    return {"used": used, "limit": call.services.embedded.memory_bytes or limit}


def date_of(milliseconds: int) -> str:
    return text.iso_time(milliseconds)[:10]


def _counts(call: Call) -> tuple[int, int]:
    """The first call builds the indexes. While they cannot be built, what they hold so far has to do."""
    with suppress(StillIndexing, ServiceError):
        if not room_index.load_from_catalogue(call.db, user_index.is_built()):
            user_index.build(call.db)
    return call.db.load(user_index.count(), catalogue.count())


def _backlog(call: Call, service: deliveries.Service) -> Read[_Backlog | None]:
    if not service.kind.is_on(call.services):
        return known(None)
    return with_all(_Backlog, schedule.count(service.kind.queue), service.failures(call.now))


def _storage_problems(call: Call, found: Condition) -> _Problems:
    is_own = call.services.embedded.database
    more_memory = "raise CHAT_MEMORY_MB" if is_own else "give the database more memory or disk"
    remedy = f"Delete old messages, or {more_memory}."
    size, disk, refusal = found.get("memory"), found.get("disk"), call.db.refusal_of_writes()
    is_memory_low = size and size["used"] > LOW_MEMORY * size["limit"] > 0
    if refusal and refusal.is_full:
        advice = "Make room on the disk." if is_own and not is_memory_low else remedy
        yield "database_full", f"The database is full, so new messages are refused. {advice}"
    elif refusal:
        advice = "Check its disk, and that its address leads to the primary."
        yield "database_read_only", f"The database takes no writes, so nothing can be sent. {advice}"
    if is_memory_low:
        yield "memory_low", f"The database has used over 90% of its memory. {remedy}"
    if disk and disk["free"] <= disk["reserve"]:
        yield "disk_low", "The disk is nearly full, so files are refused. Delete some, or enlarge the disk."


def _delivery_problems(call: Call, webhook: _Backlog | None, push: _Backlog | None) -> _Problems:
    def failing(outage: deliveries.Failure) -> str:
        return f"have been failing for {(call.now - outage.since) // 60_000:,} minutes"

    if webhook and (outages := webhook.outages(call.now)):
        advice = "Check that your app answers at CHAT_WEBHOOK_URL. They are tried again for three days."
        yield "webhook_failing", f"Webhooks {failing(outages[0])}. {advice}"
    if push and (outages := push.outages(call.now)):
        advice = (
            "If the push service goes on refusing them, check CHAT_PUSH_CONTACT and CHAT_PUSH_KEY."
            if any(each.status for each in outages)
            else "Check that the server can reach the internet."
        )
        services = " and ".join(each.destination for each in outages)
        yield "push_failing", f"Push notifications through {services} {failing(outages[-1])}. {advice}"


def _job_problems(call: Call, overdue_ms: int, is_retention_unattended: bool) -> _Problems:
    advice = (
        "Check that the server is running, and read its log."
        if call.services.embedded.has_ticker
        else "Have a scheduler call tick every minute."
    )
    if is_retention_unattended:
        yield "jobs_overdue", f"CHAT_RETENTION_DAYS is set, but old messages are not being deleted. {advice}"
    elif overdue_ms >= PATIENCE_MS:
        late = f"is {overdue_ms // 60_000:,} minutes overdue"
        yield "jobs_overdue", f"Work such as reminders and deleting old messages {late}. {advice}"


def _room_problems(call: Call) -> _Problems:
    if count := len(capacity.nearly_full(call)):
        subject = (
            "One channel or managed room has" if count == 1 else f"{count} channels or managed rooms have"
        )
        fact = f"{subject} over {capacity.NEARLY_FULL:,} messages. At {MOST_HISTORY:,}, new ones are refused."
        advice = "Archive or freeze such a room and go on in a new one, or set its retention."
        yield "room_nearly_full", f"{fact} {advice} The console's Overview names them."
