"""What operators have read and changed. Each member of the set is an entry's place, and then the entry."""

import hashlib
import json
import time

from lib.base.shapes import AuditEntry
from lib.base.text import to_json
from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to

MOST_ENTRIES = 100_000
READING_SECONDS = 3600
PLACE = r"\d{35}"


def add(change: Change, entry: AuditEntry) -> None:
    place = f"{entry['at']:015}{time.time_ns():020}"  # The second part orders those of one millisecond.
    change.write(*pairs.adding(keys.AUDIT, [f"{place} {to_json(entry)}"]))
    change.write("ZREMRANGEBYRANK", keys.AUDIT, 0, -MOST_ENTRIES - 1)


def add_hourly(change: Change, entry: AuditEntry, kind: str) -> None:
    """Conflicts if the same operator got an entry of this kind for the same thing within the hour."""
    key = keys.audited(digest(to_json([kind, entry["by"], entry.get("roomId"), entry.get("user")])))
    change.expect(key, None)
    change.write("SET", key, 1, "EX", READING_SECONDS)
    add(change, entry)


def digest(typed: str) -> str:
    """Makes any text, such as an operator's name, fit to be part of a key."""
    return hashlib.sha256(typed.encode()).hexdigest()[:32]


def before(place: str, most: int) -> Read[list[tuple[str, AuditEntry]]]:
    """Reads entries with their places, newest first. Without a place it starts at the newest."""
    found = reply_to("ZREVRANGEBYLEX", keys.AUDIT, f"({place}" if place else "+", "-", "LIMIT", 0, most)
    return found.then(lambda members: [(each[:35], json.loads(each[35:])) for each in members])
