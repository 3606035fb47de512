"""Cuts a text that is too long for one message, so that each part reads well by itself."""

import re
from itertools import pairwise, takewhile
from typing import NamedTuple

from . import _text

# Before the fence there may be the marks of a quote or a list item.
_FENCE = re.compile(r"([ \t>]*(?:(?:[-*+]|\d{1,3}[.)]) +)?)(`{3,}(?!.*`)|~{3,}(?!.*~))(.*)")
_TABLE_RULE = re.compile(r"[ |:]*-[ |:-]*")


class _CodeBlock(NamedTuple):
    margin: str
    fence: str
    language: str
    start: int


def split(text: str, most: int) -> tuple[str, str]:
    """A block of code is closed and opened again, and the rest of a table gets its head."""
    part, rest, gap = _cut(text, most)

    def is_short(carried: str) -> bool:
        """What is carried over has to be short, or the rest would never get shorter."""
        return len(carried) < len(part) / 2

    if not (code := _open_block(part)):
        head = _table_head(part) if gap == "\n" and "|" in rest.partition("\n")[0] else ""
        return part, head + rest if is_short(head) else rest
    if code.start > most / 2:
        return text[: code.start].rstrip(), text[code.start :]
    opening, closing = f"{code.margin}{code.fence}{code.language}\n", f"\n{code.margin}{code.fence}"
    if not is_short(opening + closing):
        return part, rest
    part, rest, _ = _cut(text, most - len(closing), code.start + len(opening))
    return (part + closing, opening + rest) if _open_block(part) else (part, rest)


def _cut(text: str, most: int, least: int = 0) -> tuple[str, str, str]:
    """Cuts after a paragraph where it can, and else after a line or a word."""
    start = _text.first(most, text)
    gap = next((each for each in ("\n\n", "\n", " ") if start.rfind(each) > max(most / 10, least)), "")
    end = start.rfind(gap)
    return start[:end], text[end + len(gap) or 1 :], gap


def _open_block(text: str) -> _CodeBlock | None:
    """Finds the block of code that is still open where this text ends."""
    block, start = None, 0
    for line in text.split("\n"):
        if found := _FENCE.match(line):
            before, fence, language = found.groups()
            if not block:
                block = _CodeBlock(re.sub(r"[^>\t]", " ", before), fence, language, start)
            elif fence.startswith(block.fence) and not language.strip():
                block = None
        start += len(line) + 1
    return block


def _table_head(text: str) -> str:
    """Returns the head of the table that this text ends in, if any."""
    rows = [*takewhile(lambda line: "|" in line, reversed(text.split("\n")))][::-1]
    return next((f"{names}\n{rule}\n" for names, rule in pairwise(rows) if _TABLE_RULE.fullmatch(rule)), "")
