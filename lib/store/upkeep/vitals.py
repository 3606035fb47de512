"""What is kept only to say how the chat is doing."""

from collections.abc import Sequence
from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to, values_of
from lib.store.engine.scripts import script

DAYS = 30


class LastFailure(NamedTuple):
    at: int
    status: int  # This is 0 if no answer came.
    down_since: int  # This is 0 if a delivery has succeeded since.


def note_failure(service: str, destination: str, status: int, now: int) -> Read[object]:
    return script("upkeep/note_failure", [keys.failing(service)], destination, status, now)


def note_success(service: str, destination: str) -> Read[object]:
    return reply_to("HDEL", keys.failing(service), f"since {destination}")


def last_failures(service: str) -> Read[dict[str, LastFailure]]:
    """Maps each destination that has failed to its last failure."""

    def parse(fields: dict[str, str]) -> dict[str, LastFailure]:
        names = [field.removeprefix("at ") for field in fields if field.startswith("at ")]
        return {
            name: LastFailure(*(int(fields.get(f"{what} {name}", 0)) for what in ("at", "status", "since")))
            for name in names
        }

    return reply_to("HGETALL", keys.failing(service)).then(parse)


def add_to_day(change: Change, date: str, messages: int, memory: int) -> None:
    change.write("INCRBY", keys.daily("messages", date), messages)
    change.write("EXPIRE", keys.daily("messages", date), (DAYS + 1) * 86_400)
    change.write("SET", keys.daily("memory", date), memory, "EX", (DAYS + 1) * 86_400)


def days(dates: Sequence[str]) -> Read[list[tuple[str, int, int]]]:
    """Reads the date, the messages and the memory of each day that was noted."""
    found = values_of([keys.daily(what, date) for date in dates for what in ("messages", "memory")])
    return found.then(
        lambda values: [
            (date, int(messages), int(memory or 0))
            for date, messages, memory in zip(dates, values[::2], values[1::2], strict=True)
            if messages
        ]
    )
