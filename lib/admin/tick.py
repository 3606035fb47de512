"""The work that is left for later, since a serverless function cannot go on after its answer."""

from typing import TypedDict

from lib.base.reply import Reply
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.rules.jobs.table import KINDS


class Ticked(TypedDict):
    """done counts the notices and other jobs that were finished. With hasMore, some that are due remain."""

    done: int
    hasMore: bool


def tick(call: Call) -> Reply[Ticked]:
    """Does the work that is due, for as long as one request may take. Two at once do nothing twice."""
    done, has_more = queue.run(call, KINDS)
    return Reply({"done": done, "hasMore": has_more})
