"""bcrypt, compatible both ways with the hashes that syaOS stores."""

import hmac
import unicodedata

import bcrypt

from lib.base import text
from lib.base.errors import ApiError
from lib.base.waiting import blocking

COST = 10
MAX_LENGTH = 128


def acceptable(password: str) -> str:
    if not password:
        raise ApiError(400, "Password is required")
    if text.length(password) < 8:
        raise ApiError(400, "Password must be at least 8 characters")
    return text.at_most(MAX_LENGTH, password, "Password")


def hashed(password: str) -> str:
    return blocking(lambda: bcrypt.hashpw(_secret(password), bcrypt.gensalt(COST))).decode()


def matches(password: str, stored: str | None) -> bool:
    if stored is None or text.length(password) > MAX_LENGTH:
        return False
    try:
        return blocking(
            lambda: any(bcrypt.checkpw(_secret(form), stored.encode()) for form in _forms(password))
        )
    except ValueError:  # a malformed hash
        return False


def are_same(typed: str, known: str) -> bool:
    return any(hmac.compare_digest(form.encode(), known.encode()) for form in _forms(typed))


def _forms(password: str) -> list[str]:
    """As typed first. Keyboards differ in how they encode the same letters."""
    if password.isascii():
        return [password]
    normal = (unicodedata.normalize(form, password) for form in ("NFC", "NFD", "NFKC", "NFKD"))
    return list(dict.fromkeys([password, *normal]))


def _secret(password: str) -> bytes:
    # syaOS's bcrypt ignores what follows byte 72; ours would raise.
    return password.encode()[:72]
