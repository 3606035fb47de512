"""Reads one field of an item in an import file."""

from typing import Any

from lib.base import text
from lib.base.fields import OwnId
from lib.base.text import Json
from lib.cli.moving import stream


class BadItem(Exception):
    """Its text names the field. Without a `place`, whoever catches it adds the line."""

    def __init__(self, text: str, place: str = "") -> None:
        super().__init__(text)
        self.place = place


def id_in(item: Json, name: str, other_name: str = "") -> str:
    """It may be the whole object that has the id."""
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


def text_in(item: Json, name: str) -> str:
    if not isinstance(given := item.get(name), str | None):
        raise BadItem(f"{name} must be a string")
    return text.without_half_pairs(given or "")


def flag_in(item: Json, name: str) -> bool:
    if not isinstance(given := item.get(name), bool | None):
        raise BadItem(f"{name} must be true or false")
    return bool(given)


def time_in(item: Json, name: str) -> int:
    """In nanoseconds, within what SQLite holds. 0 if it is absent: Go programs write the year 1 for that."""
    try:
        return min(max(stream.nanoseconds_of(given), 0), 2**63 - 1) if (given := text_in(item, name)) else 0
    except (ValueError, TypeError, OverflowError):
        raise BadItem(f"{name} must be a time such as 2026-01-31T12:00:00Z") from None
