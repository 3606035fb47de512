"""The credential of an operator: a short-lived JWT that the app signs with its key, for one of its staff."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from lib.base import text
from lib.base.deadline import Deadline
from lib.base.errors import ApiError
from lib.base.fields import MAX_ID, Visible
from lib.base.settings import OPERATOR_ISSUER, JwtSettings
from lib.clients.jwts import CLOCK_SKEW_SECONDS, Jwts, Refused

LONGEST_SECONDS = 12 * 3600
LINK_SECONDS = 8 * 3600


def is_meant(bearer: str) -> bool:
    """Tells whether the bearer claims to be an operator's JWT. Nothing is checked yet."""
    with suppress(ValueError, RecursionError):
        _, claims, _ = bearer.split(".")
        found = text.json_object(text.from_base64url(claims).decode())
        return bool(found and found.get("iss") == OPERATOR_ISSUER)
    return False


def checked_name(value: object) -> str:
    return Visible(MAX_ID).check(text.id_or_none(value), "An operator's name")


def console_link(url: str, name: str, key: str, now: float) -> str:
    import jwt

    claims = {"iss": OPERATOR_ISSUER, "sub": checked_name(name), "exp": int(now) + LINK_SECONDS}
    return f"{url}/console#{jwt.encode(claims, key)}"


class Operators:
    def __init__(self, keys: Sequence[str]) -> None:
        self._jwts = Jwts(JwtSettings(OPERATOR_ISSUER, "", keys[0], "", other_secrets=tuple(keys[1:])))

    def name_in(self, bearer: str, clock: Callable[[], float]) -> str:
        claims = self._jwts.verify(bearer, clock, Deadline(0)).claims
        if claims["exp"] > clock() + LONGEST_SECONDS + CLOCK_SKEW_SECONDS:
            raise Refused("an operator's expiry (exp) may be at most 12 hours ahead")
        try:
            return checked_name(claims["sub"])
        except ApiError as error:
            raise Refused(error.text) from None
