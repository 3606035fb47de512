"""Webhook notices. Each is stored in the same atomic step as its change, so a crash cannot lose one.

A notice is dropped, with a line in the log, after three days of failures or when too many are waiting.
It holds ids and never text. It is filled in when it is sent, and skipped if its subject has gone.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from lib.base import shapes, text
from lib.base import webhook_shapes as hook
from lib.base.deadline import Deadline
from lib.base.text import Json
from lib.clients import refusals, webhook
from lib.rules.callers.call import Call
from lib.rules.jobs import deliveries, queue, unread
from lib.rules.jobs.queue import Outcome, RetryAfter, Setback
from lib.rules.rooms import showing
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, together, with_all
from lib.store.engine.schedule import NOTICES, Job
from lib.store.messages import history, reports
from lib.store.messages.history import Found
from lib.store.people import profiles
from lib.store.people.profiles import StoredProfile
from lib.store.rooms import layouts, presence
from lib.store.rooms.model import Outline

DESTINATION = "app"
FIRST_TRY_SECONDS = 2
BACKOFF = queue.Backoff(5000)
GIVE_UP_MS = 3 * 86_400_000
MOST_FAILURES = 90  # This ends a notice that a wrong clock has dated ahead, a little after three days.
MOST_WAITING = 100_000

# This is a notice's data, or when to ask again, or None to skip it. The first read may call for a second.
Filled = Mapping[str, object] | int | None
Filling = Read[Read[Filled]]


class Notice(NamedTuple):
    id: str
    type: str
    at: int
    about: Json

    @classmethod
    def parse(cls, name: str) -> "Notice":
        return cls(**json.loads(name))

    @property
    def name(self) -> str:
        return text.to_json(self._asdict())


def are_wanted(call: Call, kind: str) -> bool:
    return call.services.webhook is not None and kind in call.services.webhook.settings.types


def about_message(call: Call, change: Change, kind: str, message: shapes.Message) -> None:
    about = {"roomId": message["roomId"], "messageId": message["id"], "author": message["username"]}
    add(call, change, kind, about)


def add(call: Call, change: Change, kind: str, about: Json) -> None:
    """The notice is tried once before the answer, beside the Pusher call, and after that by `tick`."""

    def try_with_events(notice: Notice, rest: Read[Filled]) -> None:
        call.alongside_publishing.append(partial(_try_once, call, notice, call.db.load(rest)))

    if not call.services.webhook or call.services.webhook.is_resting(call.now):
        add_for_tick(call, change, kind, [about])
        return
    for notice in _store(call, change, kind, [about], call.now + BACKOFF.first_ms):
        change.read_afterwards(_FILLERS[kind](call, about).then(partial(try_with_events, notice)))


def add_for_tick(call: Call, change: Change, kind: str, abouts: Sequence[Json]) -> None:
    _store(call, change, kind, abouts, call.now)


def _store(call: Call, change: Change, kind: str, abouts: Sequence[Json], due: int) -> list[Notice]:
    if not (abouts and are_wanted(call, kind)):
        return []
    notices = [Notice(f"msg_{text.new_id()}", kind, call.now, about) for about in abouts]
    schedule.add(change, NOTICES, [notice.name for notice in notices], due)
    dropped = schedule.keep_at_most(change, NOTICES, MOST_WAITING)
    change.read_afterwards(known(dropped).then(lambda count: call.log.note_dropped(count.value)))
    return notices


def _try_once(call: Call, notice: Notice, filled: Filled) -> Callable[[], None]:
    wait = _post(call, [notice], [filled], call.deadline.within(FIRST_TRY_SECONDS))

    def finish() -> None:
        [outcome] = wait()
        if outcome is None:
            call.db.add_chore(schedule.dropping(NOTICES, notice.name))
        elif isinstance(outcome, RetryAfter):
            call.db.add_chore(schedule.postpone(NOTICES, notice.name, call.now + outcome.wait_ms))
        call.db.finish_chores()

    return finish


def _deliver(call: Call, jobs: Mapping[Job, Notice]) -> list[Outcome]:
    def filling(job: Job, notice: Notice) -> Filling:
        if call.now - notice.at < GIVE_UP_MS and job.failures < MOST_FAILURES:
            return _FILLERS[notice.type](call, notice.about)
        call.log.note_dropped(1)
        return known(known(None))

    filled = call.db.load(together(call.db.load(together([*map(filling, jobs, jobs.values())]))))
    return _post(call, [*jobs.values()], filled, call.deadline.within(webhook.SECONDS, reserve=1))()


def _post(
    call: Call, notices: Sequence[Notice], filled: Sequence[Filled], deadline: Deadline
) -> Callable[[], list[Outcome]]:
    """Posts them all at once, and returns the function that waits for their outcomes."""
    endpoint = call.services.webhook
    assert endpoint
    posts = {
        notice.id: endpoint.start(notice.id, webhook.body(notice.type, notice.at, data), deadline)
        for notice, data in zip(notices, filled, strict=True)
        if isinstance(data, Mapping)
    }

    def wait() -> list[Outcome]:
        futures = list(posts.values())
        results = deadline.results(futures)
        SERVICE.note(call, DESTINATION, results)
        errors = zip(posts, results, strict=True)
        setbacks = {notice_id: queue.setback(call, "Webhook", error) for notice_id, error in errors if error}
        if Setback.FAILED in map(queue.setback_in, setbacks.values()):
            endpoint.rest(call.now)
        return [
            data if isinstance(data, int) else setbacks.get(notice.id)
            for notice, data in zip(notices, filled, strict=True)
        ]

    return wait


def _message(call: Call, about: Json) -> Filling:
    def fill(room: Outline | None, count: int, found: Found, author: StoredProfile) -> Read[Filled]:
        if not (room and (held := showing.if_held(call, room, found))):
            return known(None)
        data: hook.MessageNotice = {"room": room.shown(count), "message": showing.with_text(held.message)}
        return known({**data, "author": author.shown()} if author.username else data)

    room_id = about["roomId"]
    return with_all(
        fill,
        layouts.read_outline(room_id),
        presence.count(room_id, call.now),
        history.find(room_id, about["messageId"]),
        profiles.read(about["author"]),
    )


def _report(call: Call, about: Json) -> Filling:
    def fill(report: shapes.Report | None) -> Read[Filled]:
        if not report:
            return known(None)
        message = showing.with_text(report["message"])
        return showing.report(report).then(lambda listed: {"report": {**listed, "message": message}})

    return reports.read(about["reportId"]).then(fill)


_FILLERS: dict[str, Callable[[Call, Json], Filling]] = {
    "message.sent": _message,
    "message.updated": _message,
    "message.deleted": lambda call, about: known(known(about)),
    "message.unread": unread.fill,
    "report.created": _report,
}

KIND = queue.JobKind(
    queue=NOTICES,
    is_on=queue.has_webhook,
    payload=Notice.parse,
    work=_deliver,
    backoff=BACKOFF,
    at_once=128,
    batch=32,
    longest_wait_ms=lambda call: max(refusals.LONGEST_WAIT_MS, unread.webhook_wait_ms(call)),
)
SERVICE = deliveries.Service("webhook", KIND, lambda job: DESTINATION)
