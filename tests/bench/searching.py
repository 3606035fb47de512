"""Searching all of a person's rooms under `serve`."""

import time

from tests.bench.bystander import bystander
from tests.bench.history import fill
from tests.bench.measuring import timed
from tests.bench.serving import served_chat

CALLS_A_MINUTE = 60


def run(stack, environ, options):
    for rooms, each in ((60, 200), (1000, 1000)):
        with served_chat("--workers", "1", CHAT_MEMORY_MB="2000") as served:
            chat, zoe = served.chat, served.chat.own("zoe")
            fill(served, rooms, each)
            ms, first = timed(lambda chat=chat, zoe=zoe: chat.searchMessages(zoe, q="station"))
            assert len(first["messages"]) == 20
            with bystander(served) as waits:
                calls, seconds, is_whole = _miss(chat, zoe)
            print(
                f"{rooms:,} rooms of {each:,}: first results in {ms:.0f} ms. A miss takes {calls} calls and "
                f"{seconds:.2f} s{'' if is_whole else ' until the rate limit'}. Others wait {waits}"
            )


def _miss(chat, login):
    started, cursor, calls = time.perf_counter(), "", 0
    while cursor is not None and calls < CALLS_A_MINUTE - 1:
        answer = chat.searchMessages(login, q="absent", cursor=cursor)
        assert answer["messages"] == []
        cursor, calls = answer.body.get("cursor"), calls + 1
    return calls, time.perf_counter() - started, cursor is None
