"""Who has blocked whom, kept in both directions."""

import hashlib

from lib.base.errors import ApiError
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known, reply_to


def blocked_by(name: str) -> Read[list[str]]:
    return reply_to("SMEMBERS", keys.blocked_by(name)).then(sorted)


def blockers_of(name: str) -> Read[list[str]]:
    return reply_to("SMEMBERS", keys.blockers_of(name)) if name else known([])


def either_way(name: str) -> Read[list[str]]:
    return reply_to("SUNION", keys.blocked_by(name), keys.blockers_of(name))


def is_blocked(change: Change, blocker: str, name: str) -> Result[bool]:
    return change.count("SISMEMBER", keys.blocked_by(blocker), name).then(bool)


def expect_not_blocked(change: Change, blocker: str, name: str, error: ApiError | None = None) -> None:
    change.expect_between(("SISMEMBER", keys.blocked_by(blocker), name), 0, 0, error)


def expect_fewer(change: Change, blocker: str, most: int, error: ApiError) -> None:
    change.expect_between(("SCARD", keys.blocked_by(blocker)), 0, most - 1, error)


def set_blocked(change: Change, blocker: str, name: str, blocked: bool) -> None:
    change.write("SADD" if blocked else "SREM", keys.blocked_by(blocker), name)
    change.write("SADD" if blocked else "SREM", keys.blockers_of(name), blocker)


def was_imported(blocker: str, name: str) -> Read[bool]:
    return reply_to("SISMEMBER", keys.IMPORTED_BLOCKS, _digest(blocker, name)).then(bool)


def note_imported(change: Change, blocker: str, name: str) -> None:
    change.write("SADD", keys.IMPORTED_BLOCKS, _digest(blocker, name))


def _digest(blocker: str, name: str) -> str:
    return hashlib.sha256(f"{blocker} {name}".encode()).hexdigest()[:16]
