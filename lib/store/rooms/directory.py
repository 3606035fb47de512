"""Finds the open channels, the default ones, and the direct conversation of some people.

One sorted set has an entry `list:id` for each. All of its entries follow from the rooms' records.
"""

import hashlib
from collections.abc import Iterable

from lib.base.errors import ApiError
from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.read import Read
from lib.store.rooms import group_names
from lib.store.rooms.model import Outline

GENERAL = "general"  # This is the id of the channel that a team's first start makes.
MOST_OPEN, MOST_DEFAULT = 5000, 25


def entries(room: Outline) -> list[str]:
    return [f"{name}:{room.id}" for name in _lists(room)]


def open_ids() -> Read[list[str]]:
    return pairs.items_of(keys.DIRECTORY, "open")


def default_ids() -> Read[list[str]]:
    return pairs.items_of(keys.DIRECTORY, "default")


def direct_ids(members: Iterable[str]) -> Read[list[str]]:
    return pairs.items_of(keys.DIRECTORY, _direct_list(members))


def update(change: Change, before: Outline, after: Outline | None) -> None:
    """Moves a room's entries, and refuses it a list that is full. `after` is None for a deleted room."""
    old, new = _lists(before), _lists(after) if after else {}
    if gone := old.keys() - new.keys():
        change.write("ZREM", keys.DIRECTORY, *(f"{name}:{before.id}" for name in gone))
    for name in (name for name in new if name not in old):
        if limit := new[name]:
            most, refusal = limit
            count = "ZLEXCOUNT", keys.DIRECTORY, f"({name}:", f"({name};"
            change.expect_between(count, 0, most - 1, refusal)
        change.write("ZADD", keys.DIRECTORY, 0, f"{name}:{before.id}")


def _lists(room: Outline) -> dict[str, tuple[int, ApiError] | None]:
    """Maps each list that the room belongs in to the most rooms that it takes, and the refusal of more."""
    if room.is_direct:
        return {_direct_list(room.record["members"]): None}
    if not (room.channel and room.is_open_channel):
        return {}
    taken = ApiError(400, "A channel with that name already exists", code="name_taken")
    lists: dict[str, tuple[int, ApiError] | None] = {
        f"named {group_names.look_of(room.record['name'])}": (1, taken),
        "open": (MOST_OPEN, ApiError(409, f"There can be at most {MOST_OPEN:,} open channels")),
    }
    if room.channel["default"]:
        lists["default"] = (
            MOST_DEFAULT,
            ApiError(409, f"There can be at most {MOST_DEFAULT} default channels"),
        )
    return lists


def _direct_list(members: Iterable[str]) -> str:
    return f"direct {hashlib.sha256(' '.join(sorted(members)).encode()).hexdigest()[:32]}"
