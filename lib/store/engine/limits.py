"""Rate-limit counters. Each is a check in a Change; limits.lua does the counting."""

from typing import NamedTuple

from lib.base.errors import ApiError, Conflict
from lib.base.text import Json
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known, reply_to

PER_MINUTE = 10
SIGN_IN = "authenticateWithPassword"
SIGN_INS_PER_NAME = 100
BLOCK_SECONDS = 86_400
SLOW_DOWN = "Too many requests, please slow down"


class Window(NamedTuple):
    most: int
    seconds: int
    refusal: str = SLOW_DOWN
    syaos_name: str = ""  # of the counter where the original function counts the same thing


class Pace(NamedTuple):
    """Windows that are checked in order."""

    windows: tuple[Window, ...]
    counts_refusals: bool = False
    spares_admin: bool = False


def count(change: Change, action: str, who: str, most: int = PER_MINUTE) -> None:
    """Counts a call a minute, refused or not, in the counter that syaOS uses."""
    key = keys.allowance(action, who)
    change.check("allowed", ApiError(429, SLOW_DOWN), uses=[key], key=key, most=most, seconds=60)


def allowance(action: str, who: str, change: Change | None = None, most: int = PER_MINUTE) -> Read[None]:
    """Counts a call. It counts only if the checks already in `change` pass."""
    change = change or Change()
    count(change, action, who, most)
    return change.as_read()


def reading_allowance(action: str, who: str, change: Change, most: int) -> Read[None]:
    """Counts a read, which goes on uncounted while the database takes no writes."""
    key, refusal = keys.allowance(action, who), ApiError(429, SLOW_DOWN)
    change.check("allowed", refusal, uses=[key], key=key, most=most, seconds=60, may_go_uncounted=True)
    return change.as_read()


def is_spent(action: str, who: str, most: int = PER_MINUTE) -> Read[bool]:
    return reply_to("GET", keys.allowance(action, who)).then(lambda count: int(count or 0) >= most)


def at_address(name: str | None, address: str) -> str:
    return f"{name or '-'}:ip:{address}"


def sign_in_attempt(name: str | None, address: str, change: Change | None = None) -> Read[None]:
    """What one address has been refused does not count against the name, so it cannot lock the owner out."""
    change = change or Change()
    count(change, SIGN_IN, at_address(name, address))
    return allowance(SIGN_IN, name, change, SIGN_INS_PER_NAME) if name else change.as_read()


def sign_up_as_sign_in(name: str | None, address: str) -> Read[None]:
    """Signing up under a name that has a password is a guess at it."""
    if not name:
        return known(None)
    change = Change()
    change.expect_present(keys.password(name))
    return sign_in_attempt(name, address, change).ignoring(Conflict)


def allowance_or_block(action: str, who: str, blocking: str, blocked: str) -> Read[None]:
    """Counts a call. One too many blocks the caller for a day."""
    change, key, block = Change(), keys.allowance(action, who), keys.block(action, who)
    change.check("unblocked", ApiError(429, blocked), strings=[block], key=block, seconds=BLOCK_SECONDS)
    change.check(
        "allowed",
        ApiError(429, blocking),
        uses=[key],
        key=key,
        most=PER_MINUTE,
        seconds=60,
        block=block,
        block_seconds=BLOCK_SECONDS,
    )
    return change.as_read()


def keep_pace(change: Change, pace: Pace, scope: str, name: str, now: int) -> None:
    """`scope` is a room's id, or a word with a dot in it, which no id has."""
    for window in pace.windows:
        refusal = ApiError(429, window.refusal)
        change.check(
            "paced", refusal, **_counting(window, scope, name, now), counts_refusals=pace.counts_refusals
        )


def spend(change: Change, window: Window, scope: str, name: str, now: int, amount: int) -> None:
    """Counts against a limit on an amount, such as bytes, and not on a number of calls."""
    change.check("paced", ApiError(429, window.refusal), **_counting(window, scope, name, now), weight=amount)


def tally(change: Change, window: Window, scope: str, name: str, now: int) -> Result[bool]:
    """Counts this change without ever refusing it. The result says whether it is within the limit."""
    return change.apply("tally", [], **_counting(window, scope, name, now))


def _counting(window: Window, scope: str, name: str, now: int) -> Json:
    key = keys.pace(scope, name)
    theirs = keys.burst(window.syaos_name, scope, name) if window.syaos_name else ""
    return {
        "strings": filter(None, (key, theirs)),
        "key": key,
        "most": window.most,
        "seconds": window.seconds,
        "now": now,
        "counted_elsewhere": theirs,
    }
