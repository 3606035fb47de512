"""Rules for the values that an app supplies."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar
from urllib.parse import urlsplit

from lib.base import text
from lib.base.environ import is_secure
from lib.base.errors import ApiError
from lib.base.text import Json, invisible

T = TypeVar("T", covariant=True)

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


@dataclass(frozen=True)
class Rule(Generic[T]):
    """Call it with a value, and a label for its error. openapi.json describes it by its schema."""

    schema: Json
    check: Callable[[object, str], T]

    def __call__(self, value: object, label: str) -> T:
        return self.check(value, label)


def takes(schema: Json) -> Callable[[Callable[[object, str], T]], Rule[T]]:
    """Makes a function into a Rule."""
    return partial(Rule, schema)


def must_be(label: str, kind: str) -> ApiError:
    return ApiError(400, f"{label} must be {kind}")


@takes({"anyOf": [STRING, INTEGER]})
def user_id(value: object, label: str) -> str:
    found = text.id_or_none(value)
    if found is None or len(found) > MAX_ID or not _is_whole(found):
        raise must_be(label, f"a string of 1 to {MAX_ID} characters, or a whole number")
    return found


@takes(INTEGER)
def milliseconds(value: object, label: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
        raise must_be(label, "a time in milliseconds")
    if value < EARLIEST_MS:
        raise must_be(label, "in milliseconds, and this one looks like seconds")
    return int(value)


@takes(STRING)
def username(value: object, label: str) -> str:
    if not (isinstance(value, str) and text.is_name(value)):
        raise must_be(label, "a username")
    return value.lower()


def _visible(most: int, value: object, label: str) -> str:
    if not isinstance(value, str) or len(value) > most or invisible.is_blank(value):
        raise must_be(label, f"visible text of up to {most} characters")
    if _CONTROL_OR_OVERRIDE.search(value):
        raise must_be(label, "free of control and direction-override characters")
    return value


visible_name = Rule(STRING, partial(_visible, MAX_NAME))
file_name = Rule(STRING, partial(_visible, MAX_FILE_NAME))


@takes(STRING)
def avatar(value: object, label: str) -> str:
    if isinstance(value, str) and len(value) <= MAX_URL and _is_safe_url(value):
        return value
    raise must_be(label, f"an https:// URL of up to {MAX_URL} characters")


@takes(DATA)
def data(value: object, label: str) -> Json:
    if not isinstance(value, dict):
        raise must_be(label, "a JSON object")
    _check_nested(value, label, MAX_DATA_LEVELS)
    if len(text.to_json(value).encode()) > MAX_DATA_BYTES:
        raise must_be(label, f"at most {MAX_DATA_BYTES} bytes as JSON")
    return value


def matching(pattern: str, kind: str) -> Rule[str]:
    @takes(STRING)
    def rule(value: object, label: str) -> str:
        if not (isinstance(value, str) and re.fullmatch(pattern, value, re.ASCII)):
            raise must_be(label, kind)
        return value

    return rule


def or_empty(rule: Rule[str]) -> Rule[str]:
    return Rule(rule.schema, lambda value, label: "" if value == "" else rule(value, label))


def one_of(*choices: str) -> Rule[str]:
    @takes(STRING | {"enum": list(choices)})
    def rule(value: object, label: str) -> str:
        if value not in choices:
            raise must_be(label, f"{', '.join(choices[:-1])} or {choices[-1]}")
        return str(value)

    return rule


def list_of(each: Rule[T], most: int) -> Rule[list[T]]:
    @takes({"type": "array", "items": each.schema})
    def rule(value: object, label: str) -> list[T]:
        if not isinstance(value, list) or len(value) > most:
            raise must_be(label, f"a list of up to {most} entries")
        return [each(item, f"{label}[{position}]") for position, item in enumerate(value)]

    return rule


def entry(*required: str, **rules: Rule[object]) -> Rule[Json]:
    """An object with these fields. One that is null counts as left out."""
    properties = {name: each.schema for name, each in rules.items()}

    @takes({"type": "object", "properties": properties} | ({"required": list(required)} if required else {}))
    def rule(value: object, label: str) -> Json:
        if not isinstance(value, dict):
            raise must_be(label, "an object")
        given = [name for name in rules if value.get(name) is not None]
        if missing := [name for name in required if name not in given]:
            raise ApiError(400, f"{label}.{missing[0]} is required")
        return {name: rules[name](value[name], f"{label}.{name}") for name in given}

    return rule


def _check_nested(value: object, label: str, levels: int) -> None:
    """It has to come back equal, which rules out what JSON in UTF-8 cannot hold."""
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
