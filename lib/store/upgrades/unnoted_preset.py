"""Formats up to 5 did not note their preset, so the data has to show whether it had one."""

import math

from lib.store.engine import keys
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to, together
from lib.store.upgrades import format_number

HISTORY_WITHOUT_PRESET = 100


def shows(db: Database) -> bool:
    if _has_key(db, keys.daily("*", "*")):  # Only `serve` counted days, and it needed a preset.
        return True
    if not (room_ids := db.members(keys.ROOMS)):  # Only the `app` preset started without a room.
        return bool(format_number.of(db)) and _has_key(db, keys.password("*"))
    lengths = db.load_each(lambda ids: together([reply_to("LLEN", keys.messages(i)) for i in ids]), room_ids)
    return any(length > HISTORY_WITHOUT_PRESET for length in lengths)


def _has_key(db: Database, pattern: str) -> bool:
    return bool(db.scan_until(math.inf, pattern)[0])
