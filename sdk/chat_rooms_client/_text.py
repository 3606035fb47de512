"""Counts and unescapes text as the server does."""

import re
from typing import Any

_ESCAPED = {"&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'"}
_ENTITY = re.compile("|".join(_ESCAPED))


def length(text: str) -> int:
    """Counts UTF-16 units, so most emoji count twice."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def first(units: int, text: str) -> str:
    start = text[:units]
    while (excess := length(start) - units) > 0:
        start = start[: -((excess + 1) // 2)]
    return start


def add_plain_text(value: Any) -> None:
    """Adds `text` to every message in an answer. An app's `data` is left as it is."""
    if isinstance(value, list):
        for part in value:
            add_plain_text(part)
    elif isinstance(value, dict):
        for name, part in value.items():
            if name != "data" or isinstance(part, list):  # A room may be called "data".
                add_plain_text(part)
        if isinstance(value.get("content"), str):
            value["text"] = _ENTITY.sub(lambda entity: _ESCAPED[entity[0]], value["content"])
