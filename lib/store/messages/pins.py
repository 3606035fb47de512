"""A room's pins: a set of ids, beside the `pinned` in each of those messages.

A message leaves a room without a look at this set, so that only rooms with pins pay for them. Each read drops
the ids whose message has gone.
"""

from collections.abc import Sequence

from lib.base.errors import ApiError
from lib.base.shapes import Message
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read
from lib.store.engine.scripts import script
from lib.store.messages.entries import parse_each

MOST = 50


def read(room_id: str) -> Read[list[Message]]:
    """Reads the pinned messages, newest first."""
    return script("messages/pins", [*keys.history(room_id), keys.pins(room_id)]).then(parse_each)


def add(change: Change, room_id: str, ids: Sequence[str]) -> None:
    """Load `read` first, or the pins of messages that have gone still count towards the limit."""
    full = ApiError(409, f"A room can have at most {MOST} pinned messages. Unpin one first.")
    change.expect_between(("SCARD", keys.pins(room_id)), 0, MOST - len(ids), full)
    change.write("SADD", keys.pins(room_id), *ids)


def remove(change: Change, room_id: str, message_id: str) -> None:
    change.write("SREM", keys.pins(room_id), message_id)
