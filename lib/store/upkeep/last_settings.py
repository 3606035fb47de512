"""The settings that `dev` or `serve` last started with, of those whose loss would delete messages.

Only the commands look, so no request pays for it.
"""

from contextlib import suppress
from itertools import chain

from lib.base.errors import ServiceError
from lib.store.engine import keys
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to

PRESET, GROUP_SECONDS = "CHAT_PRESET", "CHAT_GROUP_MESSAGE_SECONDS"
NO_PRESET = "none"


def of(db: Database) -> dict[str, str]:
    stored: dict[str, str] = db.load(reply_to("HGETALL", keys.LAST_SETTINGS))
    return stored


def note(db: Database, settings: dict[str, str]) -> None:
    """A database that takes no writes gets its note another time."""
    if of(db) != settings:
        with suppress(ServiceError):
            db.transact(("HSET", keys.LAST_SETTINGS, *chain(*settings.items())))
