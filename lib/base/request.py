"""What the client sent, with checked access to its fields."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from encodings.aliases import aliases
from enum import Enum, auto
from functools import cached_property
from urllib.parse import parse_qsl

from lib.base import text
from lib.base.errors import ApiError

# Far longer than a real token, and short enough to be part of a Redis key.
MAX_TOKEN_LENGTH = 256

_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)


class Caller(Enum):
    """Who sent the request. The endpoint decides it, by comparing the bearer with the backend's key."""

    CLIENT = auto()
    BACKEND = auto()
    BACKEND_AS_USER = auto()


@dataclass(frozen=True, repr=False, eq=False)
class Request:
    method: str
    query: Mapping[str, str]
    headers: Mapping[str, str] = field(default_factory=dict)
    raw_body: bytes = b""
    cookies: Mapping[str, str] = field(default_factory=dict)
    address: str = "unknown"
    is_https: bool = False
    caller: Caller = Caller.CLIENT
    operator: str = ""  # the name of a member of staff, who calls as the backend within narrow limits
    is_scheduled: bool = False  # by the platform itself, and not over HTTP

    @property
    def is_v2(self) -> bool:
        return asks_for_v2(self.query)

    @property
    def bearer(self) -> str:
        return self.whole_bearer[:MAX_TOKEN_LENGTH]

    @property
    def whole_bearer(self) -> str:
        scheme, _, token = self.headers.get("authorization", "").partition(" ")
        return token.strip() if scheme.lower() == "bearer" else ""

    @property
    def claimed_name(self) -> str:
        """X-Username as it was spelt. Nothing has checked it."""
        return self.headers.get("x-username", "")

    @property
    def most_values(self) -> int:
        """In the body, as JSON or as a form. Reading it takes time by this, and hardly by its size."""
        return sum(map(self.raw_body.count, b",[{&%"))

    @cached_property
    def body(self) -> text.Json:
        try:
            value = _parsed(self._decoded())
        except RecursionError:
            raise ApiError(400, "Request body is nested too deeply") from None
        except ValueError:
            return {}
        return value if isinstance(value, dict) else {}

    def value(self, *path: str) -> object:
        """What a POST's body has at this path, or the query of another method. None if it is absent."""
        value: object = self.body if self.method == "POST" else dict(self.query)
        for depth, name in enumerate(path):
            if not isinstance(value, dict):
                raise ApiError(400, f"{'.'.join(path[:depth])} must be an object")
            if (value := value.get(name)) is None:
                break
        return value

    def _decoded(self) -> str:
        """By its byte-order mark, else by its declared charset, else as UTF-8."""
        encoding: str = json.detect_encoding(self.raw_body)
        label = _CHARSET.search(self.headers.get("content-type", ""))
        if label and encoding == "utf-8":
            declared = label[1].lower().replace("-", "_")
            if declared in aliases or declared in aliases.values():
                encoding = declared
        try:
            return self.raw_body.decode(encoding)
        except (UnicodeError, LookupError):
            raise ApiError(
                400, "Request body is not valid UTF-8, or not in the charset it declares"
            ) from None


def _parsed(body: str) -> object:
    try:
        return json.loads(body)
    except json.JSONDecodeError:
        raise
    except ValueError:  # `int` refuses a very long number. Looking at each number would slow every body
        return json.loads(body, parse_int=_whole_number)


def _whole_number(digits: str) -> int | float:
    return int(digits) if len(digits) < 4000 else float(digits)


def asks_for_v2(query: Mapping[str, str]) -> bool:
    return query.get("api") == "2"


def parse_query(raw: bytes) -> dict[str, str]:
    """The first value of each name, as URLSearchParams gives it."""
    return dict(reversed(parse_qsl(raw.decode(errors="replace"), keep_blank_values=True)))
