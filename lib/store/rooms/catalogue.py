"""Lists every room by its age, and managed rooms by their tags too, so that any page costs the same.

An entry is `list:createdAt:id`, where the list is empty for all rooms and otherwise a digest of one tag.
"""

import hashlib
from collections.abc import Sequence

from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Command, Read, reply_to
from lib.store.engine.sweep import DONE
from lib.store.rooms.model import Outline


def place_of(room: Outline) -> str:
    created = room.record.get("createdAt")
    return f"{created if type(created) is int and 0 < created < 10**15 else 0:015}:{room.id}"


def id_at(place: str) -> str:
    return place.partition(":")[2]


def entries(room: Outline) -> list[str]:
    return [f"{_list(tag)}:{place_of(room)}" for tag in ("", *room.tags)]


def adding(rooms: Sequence[Outline]) -> Command:
    return pairs.adding(keys.CATALOGUE, (entry for room in rooms for entry in entries(room)))


def add(change: Change, room: Outline) -> None:
    change.write(*adding([room]))


def remove(change: Change, room: Outline) -> None:
    change.write("ZREM", keys.CATALOGUE, *entries(room))


def is_built() -> Read[bool]:
    return reply_to("GET", keys.CATALOGUE_CURSOR).then(lambda cursor: cursor == DONE)


def places_after(tag: str, place: str, most: int, is_backwards: bool = False) -> Read[list[str]]:
    return (pairs.items_before if is_backwards else pairs.items_of)(keys.CATALOGUE, _list(tag), place, most)


def count() -> Read[int]:
    return reply_to("ZLEXCOUNT", keys.CATALOGUE, "(:", "(;")


def forget(db: Database) -> None:
    db.transact(("DEL", keys.CATALOGUE, keys.CATALOGUE_CURSOR))


def _list(tag: str) -> str:
    return tag and hashlib.sha256(tag.encode()).hexdigest()[:24]
