"""Usernames, the names of rooms, and ids."""

import os
import re
import secrets

from lib.base.errors import ApiError
from lib.base.text import invisible, profanity
from lib.base.text.lengths import at_most

NAME_RULE = "use 3-30 letters/numbers; '-' or '_' allowed between characters; no spaces or symbols"
# `chats-public` is everybody's channel, so it must not also be somebody's.
RESERVED_NAME = "public"
RYO = "ryo"  # the AI posts under this name, whoever the admin is
MAX_ROOM_NAME = 100
# What an app may call a managed room. With no colon, it cannot be mistaken for part of another key.
OWN_ROOM_ID = r"[A-Za-z0-9_-]{1,64}"

_NAME = re.compile(r"[A-Za-z](?:[-_]?[A-Za-z0-9])*")
_ROOM_ID = re.compile(r"[A-Za-z0-9]{1,1024}")
_OWN_ROOM_ID = re.compile(OWN_ROOM_ID)


def is_name(typed: str) -> bool:
    return 3 <= len(typed) <= 30 and _NAME.fullmatch(typed) is not None


def name_or_none(typed: str) -> str | None:
    return typed.lower() if is_name(typed) else None


def name(typed: str) -> str:
    if not is_name(typed):
        raise ApiError(400, f"Invalid username: {NAME_RULE}")
    return typed.lower()


def id_or_none(value: object) -> str | None:
    """Returns an app's own id for a user: any string, or a whole number read as its digits."""
    if type(value) is float and value.is_integer() and value < 2**53:
        value = int(value)
    if type(value) is int and value >= 0:
        return str(value)
    return value if isinstance(value, str) and value else None


def room_id(typed: str, is_v2: bool = True) -> str:
    if not (_ROOM_ID.fullmatch(typed) or (is_v2 and _OWN_ROOM_ID.fullmatch(typed))):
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
    return os.urandom(16).hex()


def new_name() -> str:
    return f"user-{secrets.token_hex(6)}"


def new_token() -> str:
    return secrets.token_hex(32)
