"""Writing and reading JSON and base64url."""

import base64
import json
import re
from datetime import UTC, datetime, timedelta
from typing import Any

Json = dict[str, Any]

_SURROGATE = re.compile("[\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))


def without_half_pairs(typed: str) -> str:
    """JSON can carry half a surrogate pair, which UTF-8 cannot."""
    return typed if typed.isascii() else _SURROGATE.sub("\ufffd", typed)


def iso_time(milliseconds: int) -> str:
    time = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=milliseconds)
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def to_json(value: object) -> str:
    return without_half_pairs(_ENCODER.encode(value))


def json_object(stored: str | None) -> Json | None:
    """Returns the object in a stored value, or None where another writer left something else."""
    try:
        value = json.loads(stored or "null")
    except ValueError:
        return None
    return value if isinstance(value, dict) else None


def to_base64url(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


def from_base64url(typed: str) -> bytes:
    """Decodes base64url with or without its padding. Returns no bytes if it cannot be read."""
    bare = typed.rstrip("=")
    try:
        return base64.b64decode(bare + "=" * (-len(bare) % 4), "-_", validate=True)
    except ValueError:
        return b""
