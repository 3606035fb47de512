"""What an action takes, declared once: mypy checks its use, and openapi.json is written from it.

A field is checked when the action first reads it, so the action decides the order of its refusals.
"""

import re
from collections.abc import Callable
from typing import Generic, TypeVar

from lib.base import text, values
from lib.base.errors import ApiError
from lib.base.request import Request

T = TypeVar("T")

LARGEST = 1e13  # ahead of any room, and still exact in Redis's scripts


class Fields:
    """From the body of a POST, and otherwise from the query."""

    def __init__(self, request: Request) -> None:
        self.request = request

    def has(self, name: str) -> bool:
        return self.request.value(name) is not None


class Field(Generic[T]):
    schema: text.Json

    def __init__(self, *path: str, optional: bool = False, about: str = "") -> None:
        self.path, self.optional, self.about = path, optional, about

    def __set_name__(self, owner: type[Fields], name: str) -> None:
        self.path = self.path or (re.sub("_(.)", lambda letter: letter[1].upper(), name),)

    def __get__(self, fields: Fields, owner: type[Fields]) -> T:
        return self.check(fields.request.value(*self.path), fields.request)

    def check(self, value: object, request: Request) -> T:
        raise NotImplementedError

    def must_be(self, kind: str) -> ApiError:
        return values.must_be(".".join(self.path), kind)


class Text(Field[str]):
    """Empty when absent, because the contract words each such refusal in its own way."""

    schema = {"type": "string"}

    def check(self, value: object, request: Request) -> str:
        if not isinstance(value, str | None):
            raise self.must_be("a string")
        return text.without_half_pairs(value or "")


class RoomId(Text):
    schema = {"type": "string", "pattern": "^[A-Za-z0-9_-]+$"}

    def check(self, value: object, request: Request) -> str:
        if not value and request.method != "POST":
            raise ApiError(400, "roomId query parameter is required")
        return text.room_id(super().check(value, request), request.is_v2)


class Texts(Field[list[str]]):
    schema = {"type": "array", "items": {"type": "string"}}

    def check(self, value: object, request: Request) -> list[str]:
        if value is None:
            return []
        if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
            raise self.must_be("a list of strings")
        return value


class CommaSeparated(Field[list[str]]):
    """In a query. Blank entries and repeats are dropped."""

    schema = {"type": "string", "x-commas": True}

    def __init__(
        self, most: int, each: Callable[[str], str] = str, optional: bool = False, about: str = ""
    ) -> None:
        super().__init__(optional=optional, about=f"{about}: up to {most}, separated by commas")
        self.most, self.each = most, each

    def check(self, value: object, request: Request) -> list[str]:
        parts = [part.strip() for part in str(value or "").split(",") if part.strip()]
        if len(parts) > self.most or not (parts or self.optional):
            raise self.must_be(f"a list of 1 to {self.most} entries, separated by commas")
        return list(dict.fromkeys(map(self.each, parts)))


class Needed(Text):
    def check(self, value: object, request: Request) -> str:
        if typed := super().check(value, request):
            return typed
        raise ApiError(400, f"{self.path[0]} is required")


class Name(Needed):
    def check(self, value: object, request: Request) -> str:
        return "" if self.optional and value is None else text.name(super().check(value, request))


class Flag(Field[bool]):
    schema = {"type": "boolean"}

    def check(self, value: object, request: Request) -> bool:
        if not isinstance(value, bool) and not (value is None and self.optional):
            raise self.must_be("true or false")
        return bool(value)


class Count(Field[int | None]):
    schema = {"type": "integer", "minimum": 0}

    def check(self, value: object, request: Request) -> int | None:
        if value in (None, "") and self.optional:
            return None
        if request.method != "POST" and isinstance(value, str) and value.isascii() and value.isdecimal():
            value = float(value)
        if not isinstance(value, int | float) or isinstance(value, bool):
            value = -1
        if not value >= 0 or min(value, LARGEST) % 1:
            raise self.must_be("a whole number, 0 or more")
        return int(min(value, LARGEST))


class Checked(Field[T | None]):
    """A value that one rule checks. None when it is absent, or when the request is not api=2."""

    def __init__(self, rule: values.Rule[T], optional: bool = True, about: str = "") -> None:
        super().__init__(optional=optional, about=about)
        self.rule, self.schema = rule, rule.schema

    def check(self, value: object, request: Request) -> T | None:
        if self.optional and (value is None or not request.is_v2):
            return None
        return self.rule(value, self.path[0])


class Target(Fields):
    """The person that an action is about. `username` would mean the caller."""

    user = Name(optional=True, about="A username")
    user_id = Checked(values.user_id, about="For the backend, in place of user")


class Importing(Fields):
    importing = Flag(optional=True, about="For an import, which may run again: add only, and undo nothing")


class FromOffset(Fields):
    offset = Count(optional=True, about="How many to skip")


class Paged(Fields):
    cursor = Text(optional=True, about="From the last answer")

    def cursor_parts(self, pattern: str) -> tuple[str, ...]:
        """Each is empty for the first page."""
        if found := re.fullmatch(f"(?:{pattern})?", self.cursor, re.ASCII):
            return found.groups("")
        raise ApiError(400, "cursor must come from an earlier answer")


class InRoom(Fields):
    room_id = RoomId()


class AtMessage(InRoom):
    message_id = Needed()


def declared(fields: type[Fields] | None) -> list[Field[object]]:
    classes = reversed(fields.__mro__) if fields else ()
    return [field for each in classes for field in vars(each).values() if isinstance(field, Field)]
