"""Whether the chat is working."""

from typing import NotRequired, TypedDict

from lib.base.errors import ApiError, ServiceError
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.rules import condition
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.rules.jobs.table import KINDS
from lib.store.people import accounts


class Depth(Fields):
    all = Text(optional=True, about="With 1, it answers 503 while there is any problem")


class Healthy(TypedDict):
    """Only the backend gets memory, and overdueSeconds: for how long the oldest job has been due."""

    ok: bool
    problems: NotRequired[list[condition.ProblemCode]]
    memory: NotRequired[condition.Memory]
    overdueSeconds: NotRequired[int]


def health(call: Call, fields: Depth) -> Reply[Healthy]:
    """Answers 200 if Redis does, and otherwise 503. It also answers HEAD."""
    body: Healthy = {"ok": True}
    try:
        if fields.all not in ("", "0"):
            if codes := [problem["code"] for problem in condition.condition(call)["problems"]]:
                return Reply({"ok": False, "problems": codes}, 503)
        elif call.caller is Caller.CLIENT:
            call.db.load(accounts.read(call.settings.admin))
        else:
            body["memory"] = condition.memory(call)
            body["overdueSeconds"] = (queue.overdue_ms(call, KINDS) or 0) // 1000
    except ServiceError as error:
        call.log.note(error)
        raise ApiError(503, "The database does not answer", retry_after=5) from None
    return Reply(body)


def get_status(call: Call) -> Reply[condition.Status]:
    """Gives each problem with what to do about it, and the chat's size against its limits."""
    call.db.run_checks()
    return Reply(condition.status(call))
