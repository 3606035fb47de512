"""The checks and writes of commit.lua that work on one room's messages, and so need all of its keys."""

from typing import Any

from lib.base.errors import ApiError
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Command


def check(change: Change, test: str, room_id: str, error: ApiError | None = None, **arguments: Any) -> None:
    history = keys.history(room_id)
    change.check(test, error, uses=history, room=history, **arguments)


def apply(change: Change, write: str, room_id: str, may_run: Command = (), **arguments: Any) -> Result[Any]:
    """`may_run` is a command among the arguments, whose key has to be declared too."""
    history = keys.history(room_id)
    used = [*history, *map(str, may_run[1:2])]
    return change.apply(write, used, strings=[keys.stamp(room_id)], room=history, **arguments)
