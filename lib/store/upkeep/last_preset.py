"""The preset that `dev` or `serve` last started with. Only the commands look, so no request pays for it."""

from contextlib import suppress

from lib.base.errors import ServiceError
from lib.store.engine import keys
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to

NONE = "none"


def of(db: Database) -> str | None:
    stored: str | None = db.load(reply_to("GET", keys.PRESET))
    return stored


def note(db: Database, preset: str) -> None:
    """A database that takes no writes gets its note another time."""
    if of(db) != preset:
        with suppress(ServiceError):
            db.transact(("SET", keys.PRESET, preset))
