"""Writes that change nothing, and show whether the database would take a real one."""

from lib.store.engine import keys
from lib.store.engine.read import Read, reply_to


def is_writable() -> Read[object]:
    """It is refused where the database is full or read-only."""
    return reply_to("SET", keys.NEVER_SET, 1, "XX")
