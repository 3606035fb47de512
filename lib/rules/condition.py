"""How the chat is doing, for `getStatus`, `metrics`, `health` and `chat-rooms check`."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NotRequired, TypedDict, cast

from lib.base import shapes, text
from lib.base.errors import ServiceError, StillIndexing
from lib.base.version import VERSION
from lib.rules.callers.call import Call
from lib.rules.jobs import notices, pushes
from lib.rules.jobs.table import KINDS
from lib.store.engine import schedule
from lib.store.engine.read import Read, known, with_all
from lib.store.people import user_index
from lib.store.rooms import catalogue, room_index
from lib.store.upkeep import dump, vitals
from lib.store.upkeep.vitals import Failure

PATIENCE_MS = 5 * 60_000  # before a failing service or overdue work is a problem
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
]


class Problem(TypedDict):
    """text says what is wrong and what to do."""

    code: ProblemCode
    text: str


class Memory(TypedDict):
    """In bytes. limit is 0 if the database has none."""

    used: int
    limit: int


class Jobs(TypedDict):
    """overdueSeconds is for how long the oldest has been due."""

    overdueSeconds: int


class Deliveries(TypedDict):
    """failingSince is there from a failure until the next success. lastStatus is absent if none came."""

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
    """days has up to 30, oldest first, and comes only from `serve`."""

    version: str
    users: int
    rooms: int
    lastBackupAt: NotRequired[int]
    days: NotRequired[list[Day]]


def status(call: Call) -> Status:
    dates = [date_of(call.now - ago * DAY_MS) for ago in reversed(range(vitals.DAYS))]
    has_days = call.services.embedded.meter is not None
    backed_up_at, days = call.db.load(dump.last_backup(), vitals.days(dates if has_days else []))
    users, rooms = _counts(call)
    found = cast(Status, {"version": VERSION, "users": users, "rooms": rooms, **condition(call)})
    if backed_up_at:
        found["lastBackupAt"] = backed_up_at
    if has_days:
        found["days"] = [Day(date=date, messages=sent, memory=used) for date, sent, used in days]
    return found


def condition(call: Call) -> Condition:
    """Raises ServiceError if the database does not answer."""
    services = call.services
    due, webhook, push = call.db.load(
        schedule.earliest([kind.queue for kind in KINDS if kind.is_on(services)]),
        _deliveries(notices.SERVICE, notices.KIND.queue) if services.webhook else known(None),
        _deliveries(pushes.SERVICE, pushes.KIND.queue) if services.push else known(None),
    )
    found: Condition = {
        "problems": [],
        "jobs": {"overdueSeconds": max(call.now - (due or call.now), 0) // 1000},
    }
    if (size := memory(call))["used"]:
        found["memory"] = size
    if services.embedded.disk:
        found["disk"] = services.embedded.disk()
    if webhook:
        found["webhook"] = webhook
    if push:
        found["push"] = push
    found["problems"] = [Problem(code=code, text=says) for code, says in _problems(call, found)]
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


def _deliveries(service: str, queue: str) -> Read[Deliveries]:
    def parse(waiting: int, failure: Failure | None) -> Deliveries:
        found: Deliveries = {"waiting": waiting}
        if failure:
            found["failingSince"] = failure.since
        if failure and failure.status:
            found["lastStatus"] = failure.status
        return found

    return with_all(parse, schedule.count(queue), vitals.failure_of(service))


def _problems(call: Call, found: Condition) -> Iterator[tuple[ProblemCode, str]]:
    is_own = call.services.embedded.database
    more_memory = "raise CHAT_MEMORY_MB" if is_own else "give the database more memory"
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
    if minutes := _minutes_failing(call, found.get("webhook")):
        advice = "Check that your app answers at CHAT_WEBHOOK_URL. They are tried again for three days."
        yield "webhook_failing", f"Webhooks have been failing for {minutes:,} minutes. {advice}"
    if minutes := _minutes_failing(call, found.get("push")):
        advice = (
            "If the push service goes on refusing them, check CHAT_PUSH_CONTACT and CHAT_PUSH_KEY."
            if "lastStatus" in found["push"]
            else "Check that the server can reach the internet."
        )
        yield "push_failing", f"Push notifications have been failing for {minutes:,} minutes. {advice}"
    if (late := found["jobs"]["overdueSeconds"]) * 1000 >= PATIENCE_MS:
        is_served = is_own or call.services.embedded.sockets
        advice = (
            "Check that the server is running, and read its log."
            if is_served
            else "Have a scheduler call tick every minute."
        )
        yield "jobs_overdue", f"Work such as reminders is {late // 60:,} minutes overdue. {advice}"


def _minutes_failing(call: Call, deliveries: Deliveries | None) -> int:
    """0 until it is a problem, and once nothing is waiting any more."""
    if not (deliveries and deliveries["waiting"]):
        return 0
    for_ms = call.now - deliveries.get("failingSince", call.now)
    return for_ms // 60_000 if for_ms >= PATIENCE_MS else 0
