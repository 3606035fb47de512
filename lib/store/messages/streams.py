"""Reads what a growing answer needs from the database. Only a request to stop it is stored."""

from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to, with_all

STOP_SECONDS = 3600


class Stream(NamedTuple):
    is_stopped: bool
    microseconds: int  # This is the database's clock, so it rises whichever server is asked.


def read(room_id: str, client_id: str) -> Read[Stream]:
    return with_all(
        Stream,
        reply_to("GET", keys.stopped(room_id, client_id)).then(bool),
        reply_to("TIME").then(lambda time: int(time[0]) * 1_000_000 + int(time[1])),
    )


def stop(change: Change, room_id: str, client_id: str) -> None:
    change.write("SET", keys.stopped(room_id, client_id), 1, "EX", STOP_SECONDS)
