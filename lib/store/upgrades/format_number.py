"""Which format the database has. Only the commands look, so that no request pays for it."""

from contextlib import suppress

from lib.base.errors import ServiceError, SettingsError
from lib.base.version import VERSION
from lib.store.engine import keys
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to

CURRENT = 6  # formats 1 to 4 did not store their number


def refuse_newer(found: int, holder: str) -> None:
    if found > CURRENT:
        ours = f"chat-rooms {VERSION} opens formats up to {CURRENT}"
        raise SettingsError(f"{holder} has format {found}, and {ours}. Upgrade first.")


def of(db: Database) -> int:
    """Reads the database's format, or 0 if it has none."""
    return int(db.load(reply_to("GET", keys.FORMAT)) or 0)


def check(db: Database) -> int:
    found = of(db)
    refuse_newer(found, "The database")
    return found


def claim(db: Database) -> None:
    """Stores this release's format, for a command that is about to write.

    A database that takes no writes gets its number another time.
    """
    if check(db) < CURRENT:
        with suppress(ServiceError):
            db.transact(("SET", keys.FORMAT, CURRENT))
