"""Lets a message that has too much text or too many files go on in further messages."""

import hashlib
import re

from lib.base import text
from lib.base.fields import MAX_MESSAGE
from lib.base.text import Json, invisible
from lib.cli.moving.tally import Tally
from lib.rules.changes.attachments import MAX_FILES

_FENCE = re.compile(r"(?m)^```[^`\n]{0,30}$")
_CLOSING_FENCE = "\n```"
_SHORTEST_PART = MAX_MESSAGE // 2
EMPTY = "messages with no text and no file"


def in_parts(message: Json, tally: Tally) -> list[Json]:
    content, files, parts = message["content"], message.pop("attachments"), list[Json]()
    while files or not invisible.is_blank(content):
        start, content = _cut(content)
        own, files = {"content": start, "attachments": files[:MAX_FILES]}, files[MAX_FILES:]
        if invisible.is_blank(start) and not own["attachments"]:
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
    return max(for_text, -(-len(files) // MAX_FILES))


def part_key(message: Json, number: int) -> str:
    key = str(message["key"])
    return hashlib.sha256(f"{key} {number}".encode()).hexdigest() if number else key


def _cut(content: str) -> tuple[str, str]:
    """Cuts after a line or else a word. A block of code that is cut is closed, and opened again after."""
    if text.length(content) <= MAX_MESSAGE:
        return content, ""
    has_code = bool(_FENCE.search(content, 0, MAX_MESSAGE))
    start = text.first(MAX_MESSAGE - len(_CLOSING_FENCE) * has_code, content)
    ends = (start.rfind(gap) + 1 for gap in "\n ")
    start = start[: next((end for end in ends if end > _SHORTEST_PART), None)]
    fences, rest = _FENCE.findall(start), content[len(start) :]
    if len(fences) % 2:
        return start.removesuffix("\n") + _CLOSING_FENCE, f"{fences[-1]}\n{rest}"
    return start, rest
