"""Webhook notices. Each is stored in the same atomic step as its change, so none can be lost."""

from collections.abc import Sequence
from functools import partial

from lib import store
from lib.base import text
from lib.base.shapes import Message
from lib.base.text import Json
from lib.clients import webhook
from lib.rules import payloads
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, together
from lib.store.messages.outbox import Notice

# A notice then waits as long again as it already has, within these bounds.
SHORTEST_WAIT_MS, LONGEST_WAIT_MS = 5000, 3_600_000
GIVE_UP_MS = 3 * 86_400_000


def are_wanted(call: Call, kind: str) -> bool:
    return call.services.webhook is not None and kind in call.services.webhook.settings.types


def about_message(call: Call, change: Change, kind: str, message: Message) -> None:
    if are_wanted(call, kind):
        add(
            call,
            change,
            kind,
            {"roomId": message["roomId"], "messageId": message["id"], "author": message["username"]},
        )


def add(call: Call, change: Change, kind: str, about: Json) -> None:
    """It is tried once before the answer, and after that by `tick`."""
    if not call.services.webhook or call.services.webhook.is_resting(call.now):
        add_for_tick(call, change, kind, [about])
        return

    def keep(notice: Notice, rest: Read[str | None]) -> None:
        if body := call.db.load(rest):
            call.fresh_notices.append((notice, body))

    for notice in _store(call, change, kind, [about], call.now + SHORTEST_WAIT_MS):
        change.read_afterwards(payloads.body(call, notice).then(partial(keep, notice)))


def add_for_tick(call: Call, change: Change, kind: str, abouts: Sequence[Json]) -> None:
    _store(call, change, kind, abouts, call.now)


def deliver(call: Call, hook: webhook.Webhook, claimed: Sequence[Notice]) -> tuple[int, int]:
    """Returns how many are finished, and how many failed and will be tried again."""
    now = call.now
    alive = [notice for notice in claimed if now - notice.at < GIVE_UP_MS]
    call.log.note_dropped(len(claimed) - len(alive))
    filled = call.db.load(together(call.db.load(together([payloads.body(call, notice) for notice in alive]))))
    bodies = {notice.id: body for notice, body in zip(alive, filled, strict=True) if body}
    wait = hook.start(bodies, call.deadline.within(webhook.SECONDS, reserve=1), call.log, now)
    failed = bodies.keys() - wait()
    retries = {
        notice.stored: call.now + min(max(now - notice.at, SHORTEST_WAIT_MS), LONGEST_WAIT_MS)
        for notice in alive
        if notice.id in failed
    }
    call.db.load(store.outbox.settle([notice for notice in claimed if notice.id not in failed], retries))
    return len(claimed) - len(failed), len(failed)


def _store(call: Call, change: Change, kind: str, abouts: Sequence[Json], due: int) -> list[Notice]:
    if not (abouts and are_wanted(call, kind)):
        return []
    notices = [Notice(f"msg_{text.new_id()}", kind, call.now, about) for about in abouts]
    dropped = store.outbox.add(change, notices, due)
    change.read_afterwards(known(dropped).then(lambda count: call.log.note_dropped(count.value)))
    return notices
