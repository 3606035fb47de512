"""What the client sent, with checked access to its fields."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from urllib.parse import parse_qsl

from lib.base import text
from lib.base.errors import ApiError

# Far longer than a real token, and short enough to be part of a Redis key.
MAX_TOKEN_LENGTH = 256


class Caller(Enum):
    """Says who sent the request. The endpoint decides it, by comparing the bearer with the backend's key."""

    CLIENT = auto()
    BACKEND = auto()
    BACKEND_AS_USER = auto()


@dataclass(repr=False, eq=False)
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

    def __post_init__(self) -> None:
        scheme, _, token = self.headers.get("authorization", "").partition(" ")
        self.whole_bearer = token.strip() if scheme.lower() == "bearer" else ""
        self.bearer = self.whole_bearer[:MAX_TOKEN_LENGTH]
        self.claimed_name = self.headers.get("x-username", "")  # as it was spelt. Nothing has checked it

    @property
    def is_v2(self) -> bool:
        return asks_for_v2(self.query)

    @property
    def most_values(self) -> int:
        """Estimates the number of values in the body, as JSON or as a form.

        Reading it takes time by this, and hardly by its size.
        """
        return sum(map(self.raw_body.count, b",[{&%"))

    @cached_property
    def body(self) -> text.Json:
        try:
            value = _parsed(self.raw_body)
        except UnicodeError:
            raise ApiError(400, "Request body is not valid UTF-8") from None
        except RecursionError:
            raise ApiError(400, "Request body is nested too deeply") from None
        except ValueError:
            return {}
        return value if isinstance(value, dict) else {}

    def value(self, *path: str) -> object:
        """Returns what a POST's body, or another method's query, has at this path. None if it is absent."""
        if len(path) == 1:
            return (self.body if self.method == "POST" else self.query).get(path[0])
        parent = self.value(*path[:-1])
        if not isinstance(parent, dict | None):
            raise ApiError(400, f"{'.'.join(path[:-1])} must be an object")
        return parent.get(path[-1]) if parent else None


def _parsed(body: bytes) -> object:
    try:
        return json.loads(body)
    except (json.JSONDecodeError, UnicodeError):
        raise
    except ValueError:  # `int` refuses a very long number. Looking at each number would slow every body
        return json.loads(body, parse_int=_whole_number)


def _whole_number(digits: str) -> int | float:
    return int(digits) if len(digits) < 4000 else float(digits)


def asks_for_v2(query: Mapping[str, str]) -> bool:
    return query.get("api") == "2"


def parse_query(raw: bytes) -> dict[str, str]:
    """Returns the first value of each name, as URLSearchParams gives it."""
    return dict(reversed(parse_qsl(raw.decode(errors="replace"), keep_blank_values=True)))
