"""bcrypt, compatible both ways with the hashes that syaOS stores."""

import hmac
import os
import unicodedata
from collections.abc import Callable
from typing import TypeVar

import bcrypt

from lib.base import text
from lib.base.deadline import Busy, Deadline, Share
from lib.base.errors import ApiError
from lib.base.waiting import blocking

COST = 10
MAX_LENGTH = 128
# Checking against this hash of a forgotten secret makes a missing account as slow as a wrong password.
DECOY = "$2b$10$xa/8JZZKESjSlcchqnRl0e/DKRSEtdjXgvMRGaNLd.8KMbPd.dl2m"
SECONDS_FOR_THE_REST = 3  # of a request, once it has its hash

# A hash keeps a core busy. If a crowd's were all worked on side by side, every one would be late.
_THREADS = max((os.cpu_count() or 1) // 4, 1)
_SHARE = Share("bcrypt", _THREADS, most_calls=160 * _THREADS)

T = TypeVar("T")


def acceptable(password: str) -> str:
    if not password:
        raise ApiError(400, "Password is required")
    if text.length(password) < 8:
        raise ApiError(400, "Password must be at least 8 characters")
    return text.at_most(MAX_LENGTH, password, "Password")


def hashed(password: str, deadline: Deadline | None = None) -> str:
    return _in_turn(lambda: bcrypt.hashpw(_secret(password), bcrypt.gensalt(COST)), deadline).decode()


def matches(password: str, stored: str | None, deadline: Deadline | None = None) -> bool:
    if stored is None or text.length(password) > MAX_LENGTH:
        return False
    try:
        forms = map(_secret, _forms(password))
        return _in_turn(lambda: any(bcrypt.checkpw(form, stored.encode()) for form in forms), deadline)
    except ValueError:  # a malformed hash
        return False


def are_same(typed: str, known: str) -> bool:
    return any(hmac.compare_digest(form.encode(), known.encode()) for form in _forms(typed))


def _in_turn(work: Callable[[], T], deadline: Deadline | None) -> T:
    if deadline is None:
        return blocking(work)
    try:
        return deadline.within(deadline.left, reserve=SECONDS_FOR_THE_REST).run(work, _SHARE)
    except (Busy, TimeoutError):
        raise ApiError(503, "Too many people are signing in at once. Try again.", retry_after=5) from None


def _forms(password: str) -> list[str]:
    """Returns the password as typed, and then its normal forms.

    Keyboards differ in how they encode the same letters.
    """
    if password.isascii():
        return [password]
    normal = (unicodedata.normalize(form, password) for form in ("NFC", "NFD", "NFKC", "NFKD"))
    return list(dict.fromkeys([password, *normal]))


def _secret(password: str) -> bytes:
    # syaOS's bcrypt ignores what follows byte 72; ours would raise.
    return password.encode()[:72]
