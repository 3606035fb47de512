"""What a person last said about their typing in a room, so that repeats and floods can be dropped."""

from dataclasses import dataclass

from lib.base.text import json_object, new_id, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to

REPEAT_MS = 2000
WINDOW_MS = 10_000
MOST_IN_WINDOW = 10


@dataclass(frozen=True)
class Typist:
    key: str
    stored: str | None
    typing: bool | None = None
    at: int = 0
    count: int = 0
    window_ends: int = 0
    nonce: str = ""  # tells a request that is sent again from another that says the same

    def is_news(self, typing: bool, now: int) -> bool:
        is_repeat = typing == self.typing and abs(now - self.at) < REPEAT_MS
        return not is_repeat and (now >= self.window_ends or self.count < MOST_IN_WINDOW)


def read(room_id: str, name: str) -> Read[Typist]:
    key = keys.typing(room_id, name)
    return reply_to("GET", key).then(lambda stored: Typist(key, stored, **json_object(stored) or {}))


def note(change: Change, last: Typist, typing: bool, now: int) -> None:
    count, window_ends = (
        (last.count + 1, last.window_ends) if now < last.window_ends else (1, now + WINDOW_MS)
    )
    noted = to_json(
        {"typing": typing, "at": now, "count": count, "window_ends": window_ends, "nonce": new_id()}
    )
    change.expect_one_of(last.key, [last.stored, noted])
    change.write("SET", last.key, noted, "PX", WINDOW_MS)
