"""What is kept only to say how the chat is doing."""

from collections.abc import Sequence
from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to, together, values_of

DAYS = 30


class Failure(NamedTuple):
    since: int
    status: int  # or 0 where there was no answer


def note_failure(service: str, status: int | None, now: int) -> Read[object]:
    key = keys.failing(service)
    return together([reply_to("HSETNX", key, "since", now), reply_to("HSET", key, "status", status or 0)])


def note_success(service: str) -> Read[object]:
    return reply_to("DEL", keys.failing(service))


def failure_of(service: str) -> Read[Failure | None]:
    found = reply_to("HMGET", keys.failing(service), "since", "status")
    return found.then(lambda values: Failure(*map(int, values)) if all(values) else None)


def add_to_day(change: Change, date: str, messages: int, memory: int) -> None:
    change.write("INCRBY", keys.daily("messages", date), messages)
    change.write("EXPIRE", keys.daily("messages", date), (DAYS + 1) * 86_400)
    change.write("SET", keys.daily("memory", date), memory, "EX", (DAYS + 1) * 86_400)


def days(dates: Sequence[str]) -> Read[list[tuple[str, int, int]]]:
    """The date, the messages and the memory of each day that was noted."""
    found = values_of([keys.daily(what, date) for date in dates for what in ("messages", "memory")])
    return found.then(
        lambda values: [
            (date, int(messages), int(memory or 0))
            for date, messages, memory in zip(dates, values[::2], values[1::2], strict=True)
            if messages
        ]
    )
