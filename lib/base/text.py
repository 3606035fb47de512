"""Rules for names, ids and typed text."""

import json
import re
import secrets
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any

from lib.base import invisible, profanity
from lib.base.errors import ApiError

Json = dict[str, Any]

NAME_RULE = "use 3-30 letters/numbers; '-' or '_' allowed between characters; no spaces or symbols"
# `chats-public` is everybody's channel, so it must not also be somebody's.
RESERVED_NAME = "public"
RYO = "ryo"  # the AI posts under this name, whoever the admin is
MAX_ROOM_NAME = 100
# What an app may call a managed room. With no colon, it cannot pose as part of another key.
OWN_ROOM_ID = r"[A-Za-z0-9_-]{1,64}"

_NAME = re.compile(r"[A-Za-z](?:[-_]?[A-Za-z0-9])*")
_ROOM_ID = re.compile(r"[A-Za-z0-9]{1,1024}")
_SURROGATE = re.compile("[\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;"})


def is_name(typed: str) -> bool:
    return 3 <= len(typed) <= 30 and _NAME.fullmatch(typed) is not None


def name_or_none(typed: str) -> str | None:
    return typed.lower() if is_name(typed) else None


def name(typed: str) -> str:
    if not is_name(typed):
        raise ApiError(400, f"Invalid username: {NAME_RULE}")
    return typed.lower()


def id_or_none(value: object) -> str | None:
    """An app's own id for a user: any string, or a whole number read as its digits."""
    if type(value) is float and value.is_integer() and value < 2**53:
        value = int(value)
    if type(value) is int and value >= 0:
        return str(value)
    return value if isinstance(value, str) and value else None


def room_id(typed: str, is_v2: bool = True) -> str:
    if not (_ROOM_ID.fullmatch(typed) or (is_v2 and re.fullmatch(OWN_ROOM_ID, typed))):
        raise ApiError(400, "Invalid room ID format")
    return typed


def room_name(typed: str, words: profanity.Filter) -> str:
    at_most(MAX_ROOM_NAME, typed, "Room name")
    if invisible.is_blank(typed) or invisible.CONTROL_OR_DIRECTION.search(typed):
        raise ApiError(400, "Room name must be visible, with no control or direction characters")
    if words.found_in(typed):
        raise ApiError(400, "Room name contains inappropriate language")
    return typed


def new_id() -> str:
    return secrets.token_hex(16)


def new_name() -> str:
    return f"user-{secrets.token_hex(6)}"


def new_token() -> str:
    return secrets.token_hex(32)


def length(typed: str) -> int:
    """UTF-16 units, which is what a JavaScript client counts."""
    return len(typed.encode("utf-16-le")) // 2


def at_most(units: int, typed: str, label: str) -> str:
    if length(typed) > units:
        raise ApiError(400, f"{label} must be {units} characters or less")
    return typed


def first(units: int, typed: str) -> str:
    return typed.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore")


def last(units: int, typed: str) -> str:
    return first(units, typed[::-1])[::-1]


def without_half_pairs(typed: str) -> str:
    """JSON can carry half a surrogate pair, which UTF-8 cannot."""
    return typed if typed.isascii() else _SURROGATE.sub("\ufffd", typed)


def for_display(typed: str, mask: Callable[[str], str] = profanity.mask) -> str:
    return mask(typed).translate(_ESCAPES)


def as_typed(content: str) -> str:
    """Undoes the escaping of `for_display`."""
    if "&" not in content:
        return content
    for code, entity in reversed(_ESCAPES.items()):  # the ampersand last
        content = content.replace(entity, chr(code))
    return content


def iso_time(milliseconds: int) -> str:
    time = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=milliseconds)
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def to_json(value: object) -> str:
    return without_half_pairs(_ENCODER.encode(value))


def json_object(stored: str | None) -> Json | None:
    """The object in a stored value, or None where another writer left something else."""
    try:
        value = json.loads(stored or "null")
    except ValueError:
        return None
    return value if isinstance(value, dict) else None
