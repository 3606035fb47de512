"""Turns an app's values into JSON's, for a request's body and for its query alike."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sized
from enum import Enum
from numbers import Integral
from typing import Any
from uuid import UUID


def is_text(value: object) -> bool:
    """A lazy translation, such as Django's or Babel's, is not a str but has the methods of one."""
    return hasattr(value, "casefold")


def plain(value: Any, label: str) -> Any:
    """Returns the value in JSON's own types, or raises an error that names the part which has none."""
    if isinstance(value, Enum):
        return plain(value.value, label)
    if value is None or isinstance(value, bool):
        return value
    if is_text(value) or isinstance(value, UUID):
        return str(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, float):
        if not math.isfinite(value):
            raise ValueError(f"{label} is {value}, which cannot be sent as JSON")
        return float(value)
    if isinstance(value, Mapping):
        return {_key(name, label): plain(part, f"{label}.{name}") for name, part in value.items()}
    if _is_list(value):
        return [plain(part, f"{label}[{at}]") for at, part in enumerate(value)]
    raise TypeError(f"{label} is a {type(value).__name__}, which cannot be sent as JSON")


def to_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def in_query(value: object, label: str) -> str:
    """Takes a plain value. The API reads a list from commas, and a flag from 1 or 0."""
    if not isinstance(value, list):
        return _word(value, label)
    words = [_word(part, f"{label}[{at}]") for at, part in enumerate(value)]
    if any("," in word for word in words):
        raise ValueError(f"{label} cannot have an entry with a comma")
    return ",".join(words)


def _word(value: object, label: str) -> str:
    if not isinstance(value, str | int | float):
        raise TypeError(f"{label} must be text or a number, not a {type(value).__name__}")
    return str(int(value) if isinstance(value, bool) else value)


def _key(name: object, label: str) -> object:
    if isinstance(key := plain(name, f"A key of {label}"), list | dict):
        raise TypeError(f"A key of {label} is a {type(name).__name__}, which cannot be sent as JSON")
    return key


def _is_list(value: object) -> bool:
    """Bytes, open files and some models are iterable too."""
    if isinstance(value, bytes | bytearray | memoryview) or hasattr(value, "read"):
        return False
    return isinstance(value, Iterable) and isinstance(value, Sized | Iterator)
