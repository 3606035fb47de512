"""Checks what an app passes in, where the server could not tell that it is a mistake."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

from . import _values, wire

T = TypeVar("T")


def url(given: object) -> str:
    parts = urlsplit(given.strip() if isinstance(given, str) else "")
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.fragment:
        raise ValueError("url must be the chat's address, such as https://chat.example.com")
    return parts.geturl().rstrip("/").removesuffix("/api/chat-rooms")


def key(given: object) -> str:
    """The setting may list several, of which the first is the newest."""
    newest = given.split(",")[0].strip() if isinstance(given, str) else ""
    if not re.fullmatch("[ -~]{32,}", newest):
        raise ValueError("key must be the chat's CHAT_SERVER_KEY")
    return newest


def user_id(given: object, label: str) -> str:
    found = _values.plain(given, label) if isinstance(given, wire.Id) or _values.is_text(given) else None
    if isinstance(found, bool) or not isinstance(found, str | int) or found == "":
        raise TypeError(f"{label} must be a user's id: a string, a whole number or a UUID")
    return str(found)


def several(given: Iterable[T], label: str) -> Iterable[T]:
    """A string, a dict and an open file are iterable too."""
    is_one = _values.is_text(given) or isinstance(given, bytes | Mapping) or hasattr(given, "read")
    if is_one or not isinstance(given, Iterable):
        raise TypeError(f"{label} must be a list, not a {type(given).__name__}")
    return given


def user_ids(given: Iterable[wire.Id], label: str) -> list[str]:
    return [user_id(each, f"{label}[{at}]") for at, each in enumerate(several(given, label))]


def members(given: Iterable[wire.Id | wire.Member], label: str) -> list[dict[str, Any]]:
    return [
        entry(each, wire.Member, f"{label}[{at}]")
        if isinstance(each, Mapping)
        else {"id": user_id(each, f"{label}[{at}]")}
        for at, each in enumerate(several(given, label))
    ]


def entry(given: object, shape: type, label: str) -> dict[str, Any]:
    """The server would pass over a misspelt field, and store the entry without it."""
    if not isinstance(given, Mapping):
        raise TypeError(f"{label} must be a dict, not a {type(given).__name__}")
    fields = shape.__annotations__
    if unknown := [name for name in given if name not in fields]:
        raise TypeError(f"{label} has the unknown field {unknown[0]!r}. It takes {', '.join(fields)}.")
    return dict(given)


def milliseconds(given: int | datetime | None, label: str) -> int | None:
    if not isinstance(given, datetime):
        return given
    if given.utcoffset() is None:
        raise ValueError(f"{label} must have a time zone")
    return round(given.timestamp() * 1000)


def present(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
