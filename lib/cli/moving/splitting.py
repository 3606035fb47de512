"""Lets a message that has too much text or too many files go on in further messages."""

import hashlib
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from lib.base import text
from lib.base.fields import MAX_MESSAGE
from lib.base.text import Json, invisible
from lib.cli.moving.tally import Tally
from lib.rules.changes.attachments import MAX_FILES

_FENCE = re.compile(r"(?m)^(?:> )?```[^`\n]{0,30}$")
_LINK = re.compile(r"\[[^\[\]\n]+\]\([^\s()]+\)")
_SHORTEST_PART = MAX_MESSAGE // 2
EMPTY = "messages with no text and no file"


class Group(NamedTuple):
    """Holds no more files than one part can have, so that each link can become its file later."""

    lines: list[str]
    uploads: list[str]


def in_parts(message: Json, groups: list[Group], tally: Tally) -> list[Json]:
    texts = (piece for group in groups for piece in _pieces("\n".join(filter(None, group.lines))))
    parts: list[Json] = []
    for content, group in zip_longest(texts, groups):
        own = {"content": content, "attachments": group.uploads if group else []}
        if invisible.is_blank(content) and not own["attachments"]:
            continue
        if parts:
            sender = {name: message[name] for name in ("userId", "timestamp") if name in message}
            parts.append(sender | own | {"key": part_key(message, len(parts))})
        else:
            parts.append(message | own)
    if len(parts) != 1:
        tally.changed("long messages, which were split" if parts else EMPTY)
    return parts


def most_parts(message: Json) -> int:
    """Returns a count that `in_parts` will not pass, whichever of the files end up as links."""
    if not (files := message["files"]) and invisible.is_blank(message["content"]):
        return 0
    length = text.length(message["content"]) + sum(1 + len(file.get("link", "")) for file in files)
    for_text = 1 if length <= MAX_MESSAGE else 1 + length // (_SHORTEST_PART - 50)
    return for_text + max(len(files) - 1, 0) // MAX_FILES


def part_key(message: Json, number: int) -> str:
    key = str(message["key"])
    return hashlib.sha256(f"{key} {number}".encode()).hexdigest() if number else key


def _pieces(content: str) -> Iterator[str]:
    while text.length(content) > MAX_MESSAGE:
        start, content = _cut(content)
        yield start
    yield content


def _cut(content: str) -> tuple[str, str]:
    """Cuts after a line or else a word, but not in a link. A block of code is closed, and opened again."""
    has_code = bool(_FENCE.search(content, 0, MAX_MESSAGE))
    start = text.first(MAX_MESSAGE - len("\n> ```") * has_code, content)
    ends = (start.rfind(gap) + 1 for gap in "\n ")
    end = next((end for end in ends if end > _SHORTEST_PART), len(start))
    links = _LINK.finditer(content, _SHORTEST_PART, 2 * MAX_MESSAGE)
    end = next((link.start() for link in links if link.start() < end < link.end()), end)
    start, rest = content[:end], content[end:]
    if len(fences := _FENCE.findall(start)) % 2 == 0:
        return start, rest
    quote = fences[-1].partition("`")[0]
    if start.endswith("\n"):
        return f"{start}{quote}```", f"{fences[-1]}\n{rest}"
    return f"{start}\n{quote}```", f"{fences[-1]}\n{quote}{rest}"
