"""What retention remembers: its round through all the rooms, and its pause after a restore."""

from typing import NamedTuple

from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, reply_to

PAUSE_MS = 86_400_000


class Round(NamedTuple):
    days: int = 0  # The round is for this setting.
    began_at: int = 0
    place: str | None = None  # It has got this far in the catalogue. It is None once the round is over.
    is_for_new_setting: bool = False


class Times(NamedTuple):
    latest_clock: int  # No room was queued at a later time. It is 0 if that is not known.
    paused_until: int


def times() -> Read[Times]:
    found = reply_to("ZMSCORE", keys.RETENTION_TIMES, *Times._fields)
    return found.then(lambda scores: Times(*(int(float(score or 0)) for score in scores)))


def note_clock(change: Change, now: int) -> None:
    change.write("ZADD", keys.RETENTION_TIMES, "GT", now, "latest_clock")


def reset_clock(change: Change, now: int) -> None:
    change.write("ZADD", keys.RETENTION_TIMES, now, "latest_clock")


def pause(db: Database, now: int) -> int:
    """Has nothing deleted by age for a day, so that holds can be set again. Returns when that day ends."""
    change = Change(is_repeatable=True)
    change.write("ZADD", keys.RETENTION_TIMES, now + PAUSE_MS, "paused_until")
    db.commit(change)
    return now + PAUSE_MS


def last_round() -> Read[Round]:
    return reply_to("GET", keys.RETENTION_ROUND).then(lambda stored: Round(**json_object(stored) or {}))


def save_round(change: Change, state: Round) -> None:
    change.write("SET", keys.RETENTION_ROUND, to_json(state._asdict()))


def forget_round(change: Change) -> None:
    change.write("DEL", keys.RETENTION_ROUND)
