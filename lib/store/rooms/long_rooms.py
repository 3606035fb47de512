"""The rooms that have been seen with nearly as many messages as a room can hold."""

from collections.abc import Sequence

from lib.store.engine import keys
from lib.store.engine.read import Read, reply_to, together


def note(room_id: str) -> Read[object]:
    return reply_to("SADD", keys.LONG_ROOMS, room_id)


def forget(room_id: str) -> Read[object]:
    return reply_to("SREM", keys.LONG_ROOMS, room_id)


def ids() -> Read[list[str]]:
    return reply_to("SMEMBERS", keys.LONG_ROOMS).then(sorted)


def lengths(room_ids: Sequence[str]) -> Read[list[int]]:
    return together([reply_to("LLEN", keys.messages(room_id)) for room_id in room_ids])
