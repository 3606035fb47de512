"""What an action takes, declared once: mypy checks its use, and openapi.json is written from it.

A field is checked when the action first reads it, so the action decides the order of its refusals. The same
classes check the parts of a list or an object.
"""

import math
import re
from collections.abc import Callable
from typing import Generic, TypeVar
from urllib.parse import urlsplit

from lib.base import text
from lib.base.errors import ApiError
from lib.base.request import Request
from lib.base.settings.environ import is_secure
from lib.base.text import Json, invisible

T = TypeVar("T", covariant=True)

LARGEST = 1e13  # ahead of any room, and still exact in Redis's scripts
MAX_ID = 255
MAX_NAME = 100
MAX_FILE_NAME = 255
MAX_MESSAGE = 5000
EARLIEST_MS = 10**11  # in 1973. As seconds it would be in the year 5138
CLOCK_SKEW_MS = 60_000  # by which a time that an app gives may be ahead
MAX_URL = 2048
MAX_DATA_BYTES = 2048
MAX_DATA_LEVELS = 8

STRING: Json = {"type": "string"}
INTEGER: Json = {"type": "integer"}
DATA: Json = {"type": "object", "additionalProperties": True}

_CONTROL_OR_OVERRIDE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Fields:
    """An action's fields come from the body of a POST, and otherwise from the query."""

    def __init__(self, request: Request) -> None:
        self.request = request

    def has(self, name: str) -> bool:
        return self.request.value(name) is not None


class Field(Generic[T]):
    schema: Json = STRING

    def __init__(self, *path: str, optional: bool = False, about: str = "") -> None:
        self.path, self.optional, self.about = path, optional, about

    def __set_name__(self, owner: type[Fields], name: str) -> None:
        self.path = self.path or (re.sub("_(.)", lambda letter: letter[1].upper(), name),)

    def __get__(self, fields: Fields, owner: type[Fields]) -> T:
        return self.read(fields.request.value(*self.path), fields.request)

    def read(self, value: object, request: Request) -> T:
        return self.check(value, ".".join(self.path))

    def check(self, value: object, label: str) -> T:
        """`label` names the value in an error."""
        raise NotImplementedError


def must_be(label: str, kind: str) -> ApiError:
    return ApiError(400, f"{label} must be {kind}")


class Text(Field[str]):
    """It is empty when absent, because the contract words each such refusal in its own way."""

    def check(self, value: object, label: str) -> str:
        if value is None:
            return ""
        if not isinstance(value, str):
            raise must_be(label, "a string")
        return text.without_half_pairs(value)


class Needed(Text):
    def check(self, value: object, label: str) -> str:
        if typed := super().check(value, label):
            return typed
        raise ApiError(400, f"{label} is required")


class RoomId(Text):
    schema = STRING | {"pattern": "^[A-Za-z0-9_-]+$"}

    def read(self, value: object, request: Request) -> str:
        if self.optional and value is None:
            return ""
        if not value and request.method != "POST":
            raise ApiError(400, "roomId query parameter is required")
        return text.room_id(super().read(value, request), request.is_v2)


class Name(Needed):
    """Checks a username, refused in the contract's words."""

    def check(self, value: object, label: str) -> str:
        return "" if self.optional and value is None else text.name(super().check(value, label))


class Username(Field[str]):
    def check(self, value: object, label: str) -> str:
        if not (isinstance(value, str) and text.is_name(value)):
            raise must_be(label, "a username")
        return value.lower()


class OwnId(Field[str]):
    """Checks the app's own id for a user or a message."""

    schema = {"anyOf": [STRING, INTEGER]}

    def check(self, value: object, label: str) -> str:
        found = text.id_or_none(value)
        if found is None or len(found) > MAX_ID or not _is_whole(found):
            raise must_be(label, f"a string of 1 to {MAX_ID} characters, or a whole number")
        return found


class Visible(Field[str]):
    def __init__(self, most: int = MAX_NAME) -> None:
        super().__init__()
        self.most = most

    def check(self, value: object, label: str) -> str:
        if not isinstance(value, str) or len(value) > self.most or invisible.is_blank(value):
            raise must_be(label, f"visible text of up to {self.most} characters")
        if _CONTROL_OR_OVERRIDE.search(value):
            raise must_be(label, "free of control and direction-override characters")
        return value


class SecureUrl(Field[str]):
    def check(self, value: object, label: str) -> str:
        if isinstance(value, str) and len(value) <= MAX_URL and _is_safe_url(value):
            return value
        raise must_be(label, f"an https:// URL of up to {MAX_URL} characters")


class Matching(Field[str]):
    def __init__(self, pattern: str, kind: str, about: str = "") -> None:
        super().__init__(about=about)
        self.pattern, self.kind = pattern, kind

    def check(self, value: object, label: str) -> str:
        if not (isinstance(value, str) and re.fullmatch(self.pattern, value, re.ASCII)):
            raise must_be(label, self.kind)
        return value


class OneOf(Field[str]):
    def __init__(self, *choices: str) -> None:
        super().__init__()
        self.choices, self.schema = choices, STRING | {"enum": list(choices)}

    def check(self, value: object, label: str) -> str:
        if value not in self.choices:
            raise must_be(label, f"{', '.join(self.choices[:-1])} or {self.choices[-1]}")
        return str(value)


class Flag(Field[bool]):
    schema = {"type": "boolean"}

    def check(self, value: object, label: str) -> bool:
        if not isinstance(value, bool) and not (value is None and self.optional):
            raise must_be(label, "true or false")
        return bool(value)


class Count(Field[int | None]):
    schema = INTEGER | {"minimum": 0}

    def read(self, value: object, request: Request) -> int | None:
        is_digits = (
            request.method != "POST" and isinstance(value, str) and value.isascii() and value.isdecimal()
        )
        return super().read(float(str(value)) if is_digits else value, request)

    def check(self, value: object, label: str) -> int | None:
        if value in (None, "") and self.optional:
            return None
        if not isinstance(value, int | float) or isinstance(value, bool):
            value = -1
        if not value >= 0 or min(value, LARGEST) % 1:
            raise must_be(label, "a whole number, 0 or more")
        return int(min(value, LARGEST))


class Milliseconds(Field[int]):
    schema = INTEGER

    def check(self, value: object, label: str) -> int:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
            raise must_be(label, "a time in milliseconds")
        if value < EARLIEST_MS:
            raise must_be(label, "in milliseconds, and this one looks like seconds")
        return int(value)


class Data(Field[Json]):
    schema = DATA

    def check(self, value: object, label: str) -> Json:
        if not isinstance(value, dict):
            raise must_be(label, "a JSON object")
        _check_nested(value, label, MAX_DATA_LEVELS)
        if len(text.to_json(value).encode()) > MAX_DATA_BYTES:
            raise must_be(label, f"at most {MAX_DATA_BYTES} bytes as JSON")
        return value


class CommaSeparated(Field[list[str]]):
    """Reads a list from a query. Blank entries and repeats are dropped."""

    schema = STRING | {"x-commas": True}

    def __init__(
        self, most: int, each: Callable[[str], str] = str, optional: bool = False, about: str = ""
    ) -> None:
        super().__init__(optional=optional, about=f"{about}: up to {most}, separated by commas")
        self.most, self.each = most, each

    def check(self, value: object, label: str) -> list[str]:
        parts = [part.strip() for part in str(value or "").split(",") if part.strip()]
        if len(parts) > self.most or not (parts or self.optional):
            raise must_be(label, f"a list of 1 to {self.most} entries, separated by commas")
        return list(dict.fromkeys(map(self.each, parts)))


class ListOf(Field[list[T]]):
    def __init__(self, each: Field[T], most: int, about: str = "") -> None:
        super().__init__(about=about)
        self.each, self.most, self.schema = each, most, {"type": "array", "items": each.schema}

    def check(self, value: object, label: str) -> list[T]:
        if not isinstance(value, list) or len(value) > self.most:
            raise must_be(label, f"a list of up to {self.most} entries")
        return [self.each.check(item, f"{label}[{position}]") for position, item in enumerate(value)]


class Object(Field[Json]):
    """A part that is null counts as left out."""

    def __init__(self, *required: str, **parts: Field[object]) -> None:
        super().__init__()
        self.required, self.parts = required, parts
        self.schema = {"type": "object", "properties": {name: part.schema for name, part in parts.items()}}
        self.schema |= {"required": list(required)} if required else {}

    def check(self, value: object, label: str) -> Json:
        if not isinstance(value, dict):
            raise must_be(label, "an object")
        given = [name for name in self.parts if value.get(name) is not None]
        if missing := [name for name in self.required if name not in given]:
            raise ApiError(400, f"{label}.{missing[0]} is required")
        return {name: self.parts[name].check(value[name], f"{label}.{name}") for name in given}


class OrEmpty(Field[str]):
    def __init__(self, inner: Field[str], about: str = "") -> None:
        super().__init__(about=about)
        self.inner = inner

    def check(self, value: object, label: str) -> str:
        return "" if value == "" else self.inner.check(value, label)


class Maybe(Field[T | None]):
    """Gives None when the field is absent, or when the request is not api=2."""

    def __init__(self, inner: Field[T], about: str = "") -> None:
        super().__init__(optional=True, about=about)
        self.inner, self.schema = inner, inner.schema

    def read(self, value: object, request: Request) -> T | None:
        return None if value is None or not request.is_v2 else self.inner.check(value, self.path[0])


class Target(Fields):
    """Names the person that an action is about. `username` would mean the caller."""

    user = Name(optional=True, about="A username")
    user_id = Maybe(OwnId(), about="For the backend, in place of user")


class Importing(Fields):
    importing = Flag(optional=True, about="For an import, which may run again: add only, and undo nothing")


class FromOffset(Fields):
    offset = Count(optional=True, about="How many to skip")


class Paged(Fields):
    cursor = Text(optional=True, about="From the last answer")

    def cursor_parts(self, pattern: str) -> tuple[str, ...]:
        """Returns the pattern's groups in the cursor. Each is empty for the first page."""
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


def _check_nested(value: object, label: str, levels: int) -> None:
    """Refuses what JSON in UTF-8 cannot hold, since the value has to come back equal."""
    if isinstance(value, dict | list):
        if not levels:
            raise must_be(label, f"at most {MAX_DATA_LEVELS} levels deep")
        for part in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_nested(part, label, levels - 1)
    elif isinstance(value, float) and not math.isfinite(value):
        raise must_be(label, "free of NaN and infinite numbers")
    elif isinstance(value, str) and not _is_whole(value):
        raise must_be(label, "free of unpaired surrogates")


def _is_whole(typed: str) -> bool:
    return text.without_half_pairs(typed) == typed


def _is_safe_url(typed: str) -> bool:
    try:
        url = urlsplit(typed)
        is_plain = not (re.search(r"[\s\\]", typed) or _CONTROL_OR_OVERRIDE.search(typed))
        return is_plain and is_secure(url) and bool(url.hostname) and url.port != 0 and "@" not in url.netloc
    except ValueError:
        return False
