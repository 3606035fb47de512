"""Reads one field of an item in an import file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lib.base import text
from lib.base.errors import ApiError
from lib.base.fields import OwnId
from lib.base.text import Json
from lib.cli.moving import stream


class BadItem(Exception):
    """Its text names the field, and `place` says where in the file that is."""

    def __init__(self, text: str, place: str = "") -> None:
        super().__init__(text)
        self.place = place


class UnknownFormat(Exception):
    """The file is in none of the formats that can be imported."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Gives this place to any fault that is found meanwhile and has none."""
    try:
        yield
    except (BadItem, ApiError) as fault:
        raise BadItem(str(fault), getattr(fault, "place", "") or place) from None


def id_in(item: Json, name: str, other_name: str = "") -> str:
    """The field may hold the id, or a whole object that has it."""
    if item.get(name) is None and item.get(other_name) is not None:
        name = other_name
    given = item.get(name)
    return OwnId().check(given.get("id") if isinstance(given, dict) else given, name)


def ids_in(item: Json, name: str) -> list[str]:
    return [id_in({name: each}, name) for each in list_in(item, name)]


def list_in(item: Json, name: str) -> list[Any]:
    if not isinstance(given := item.get(name), list | None):
        raise BadItem(f"{name} must be a list")
    return given or []


def object_in(item: Json, name: str) -> Json:
    """Slack writes an empty object as an empty list at times."""
    if not isinstance(given := item.get(name) or {}, dict):
        raise BadItem(f"{name} must be an object")
    return given


def objects_in(item: Json, name: str) -> list[Json]:
    if (found := list_in(item, name)) and not all(isinstance(each, dict) for each in found):
        raise BadItem(f"{name} must be a list of objects")
    return found


def text_in(item: Json, name: str) -> str:
    if not isinstance(given := item.get(name), str | None):
        raise BadItem(f"{name} must be a string")
    return text.without_half_pairs(given or "")


def flag_in(item: Json, name: str) -> bool:
    if not isinstance(given := item.get(name), bool | None):
        raise BadItem(f"{name} must be true or false")
    return bool(given)


def time_in(item: Json, name: str) -> int:
    """Returns nanoseconds that fit SQLite. An absent time gives 0, as does Go's year 1."""
    try:
        return min(max(stream.nanoseconds_of(given), 0), 2**63 - 1) if (given := text_in(item, name)) else 0
    except (ValueError, TypeError, OverflowError):
        raise BadItem(f"{name} must be a time such as 2026-01-31T12:00:00Z") from None
