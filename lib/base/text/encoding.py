"""Writing and reading JSON."""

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
    """The object in a stored value, or None where another writer left something else."""
    try:
        value = json.loads(stored or "null")
    except ValueError:
        return None
    return value if isinstance(value, dict) else None
