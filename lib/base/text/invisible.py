"""Characters that draw nothing."""

import re

# Unicode's default-ignorable code points, the controls that are not spaces, and two blanks used as letters.
_RANGES = (
    "\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f"
    "\u202a-\u202e\u2060-\u206f\u2800\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffb"
    "\U0001bca0-\U0001bca3\U0001d159\U0001d173-\U0001d17a\U000e0000-\U000e0fff"
)
CHARACTER = re.compile(f"[{_RANGES}]")
CONTROL_OR_DIRECTION = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
_SEEN = re.compile(f"[^\\s{_RANGES}]")


def is_blank(typed: str) -> bool:
    return _SEEN.search(typed) is None


def seen_only(typed: str) -> str:
    """Returns the text without its invisible characters and its spaces."""
    return "".join(_SEEN.findall(typed))


def trim(typed: str) -> str:
    start, end = _SEEN.search(typed), _SEEN.search(typed[::-1])
    return typed[start.start() : len(typed) - end.start()] if start and end else ""
