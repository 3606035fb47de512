"""Requests to take what was erased off the embedded database's disk soon. lib/server/caretaker.py does it."""

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import BATCH, Database
from lib.store.engine.read import reply_to, together

_ACCOUNT = "an account"  # with a space, so that it is no room's id


def after_account(change: Change) -> None:
    change.write("ZADD", keys.DUE_SCRUBS, 0, _ACCOUNT)


def after_room(change: Change, room_id: str, ends_at: int) -> None:
    change.write("ZADD", keys.DUE_SCRUBS, ends_at, room_id)


def take_due(db: Database, now: int) -> bool:
    """Whether any was due."""
    due = db.load(reply_to("ZRANGEBYSCORE", keys.DUE_SCRUBS, "-inf", now, "LIMIT", 0, BATCH))
    # Until something asks for an expired key, the database may keep it, and would write it out again.
    are_there = db.load(together([reply_to("EXISTS", keys.ephemeral(i), keys.messages(i)) for i in due]))
    if ended := [room_id for room_id, is_there in zip(due, are_there, strict=True) if not is_there]:
        db.load(reply_to("ZREM", keys.DUE_SCRUBS, *ended))
    return bool(ended)
