"""Whether the chat is working."""

from typing import Literal, NotRequired, TypedDict

from lib import store
from lib.base.errors import ApiError, ServiceError
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.rules.jobs.table import KINDS


class Memory(TypedDict):
    """In bytes. limit is 0 if the database has none."""

    used: int
    limit: int


class Healthy(TypedDict):
    """Only the backend gets memory, and overdueSeconds: for how long the oldest job has been due."""

    ok: Literal[True]
    memory: NotRequired[Memory]
    overdueSeconds: NotRequired[int]


def health(call: Call) -> Reply[Healthy]:
    """Answers 200 if Redis does, and otherwise 503."""
    body: Healthy = {"ok": True}
    try:
        if call.caller is Caller.CLIENT:
            call.db.load(store.accounts.read(call.settings.admin))
        else:
            used, limit = call.db.memory()
            body["memory"] = {"used": used, "limit": limit}
            body["overdueSeconds"] = (queue.overdue_ms(call, KINDS) or 0) // 1000
    except ServiceError as error:
        call.log.note(error)
        raise ApiError(503, "The database does not answer", retry_after=5) from None
    return Reply(body)
