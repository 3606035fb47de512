"""The round in which every room is queued to have its old messages deleted."""

from typing import NamedTuple

from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to


class Round(NamedTuple):
    days: int = 0  # the setting that it is for
    began_at: int = 0
    place: str | None = None  # in the catalogue, or None once it is over
    is_for_new_setting: bool = False


def last_round() -> Read[Round]:
    return reply_to("GET", keys.RETENTION_ROUND).then(lambda stored: Round(**json_object(stored) or {}))


def save_round(change: Change, state: Round) -> None:
    change.write("SET", keys.RETENTION_ROUND, to_json(state._asdict()))


def forget_round(change: Change) -> None:
    change.write("DEL", keys.RETENTION_ROUND)
