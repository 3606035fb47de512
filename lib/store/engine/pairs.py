"""Sorted sets of `owner:item`. Every score is 0, so Redis keeps each owner's items together and in order."""

from collections.abc import Iterable

from lib.store.engine.read import Command, Read, reply_to


def adding(key: str, entries: Iterable[str]) -> Command:
    return ["ZADD", key, *(word for entry in entries for word in ("0", entry))]


def items_of(key: str, owner: str, after: str = "", most: int = 0) -> Read[list[str]]:
    limit: Command = ("LIMIT", 0, most) if most else ()
    found = reply_to("ZRANGEBYLEX", key, f"({owner}:{after}", f"({owner};", *limit)  # ";" follows ":"
    return found.then(_items)


def items_before(key: str, owner: str, before: str, most: int) -> Read[list[str]]:
    """Reads the owner's items backwards, from the last if `before` is empty."""
    start = f"({owner}:{before}" if before else f"({owner};"
    return reply_to("ZREVRANGEBYLEX", key, start, f"({owner}:", "LIMIT", 0, most).then(_items)


def _items(entries: list[str]) -> list[str]:
    return [entry.partition(":")[2] for entry in entries]
