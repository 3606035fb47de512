"""Who has been in a room in the last day."""

from collections.abc import Sequence

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database, batches
from lib.store.engine.read import Read, reply_to, together, values_of
from lib.store.messages import stamps

PRESENT_MS = 86_400_000
SECONDS_TO_SCAN = 9


def count(room_id: str, now: int) -> Read[int]:
    return reply_to("ZCOUNT", keys.presence(room_id), *_present_times(now))


def counts(ids: Sequence[str], now: int) -> Read[list[int]]:
    return together([count(room_id, now) for room_id in ids])


def names(room_id: str, now: int) -> Read[list[str]]:
    return reply_to("ZRANGEBYSCORE", keys.presence(room_id), *_present_times(now))


def includes(room_id: str, name: str, now: int) -> Read[bool]:
    seen_at = reply_to("ZSCORE", keys.presence(room_id), name)
    return seen_at.then(lambda seen: abs((seen or 0) - now) < PRESENT_MS)


def mark(change: Change, room_id: str, name: str, now: int) -> None:
    stamps.revise(change, room_id, "ZADD", keys.presence(room_id), now, name)


def clear(change: Change, room_id: str, name: str) -> None:
    stamps.revise(change, room_id, "ZREM", keys.presence(room_id), name)


def drop_lapsed(room_id: str, now: int) -> Read[int]:
    return reply_to("ZREMRANGEBYSCORE", keys.presence(room_id), "-inf", now - PRESENT_MS)


def clear_rooms(db: Database, ids: Sequence[str]) -> None:
    for batch in batches(ids):
        db.load(reply_to("DEL", *map(keys.presence, batch), *map(keys.old_room_users, batch)))


def old_keys(db: Database) -> dict[str, tuple[int | str | None, int]]:
    """Returns the one-key-per-user presence that syaOS used to write, as far as time allows."""
    found = {}
    for batch in batches(db.scan_until(SECONDS_TO_SCAN, keys.OLD_PRESENCE_PATTERN)[0]):
        values, ttls = db.load(values_of(batch), together([reply_to("TTL", key) for key in batch]))
        for key, value, ttl in zip(batch, values, ttls, strict=True):
            found[key] = int(value) if value and value.isdecimal() else value, ttl
    return found


def _present_times(now: int) -> tuple[str, str]:
    """A mark that is over a day ahead was made by a wrong clock, and does not count."""
    return f"({now - PRESENT_MS}", f"({now + PRESENT_MS}"
