"""Checks the JWTs of an app's own users. PyJWT is imported when the first one arrives."""

import hashlib
import json
import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from lib.base import text
from lib.base.deadline import Deadline
from lib.base.errors import Unauthorized
from lib.base.settings import JwtSettings
from lib.base.text import Json
from lib.clients.signing_keys import ALGORITHMS, SigningKeys

CLOCK_SKEW_SECONDS = 60
MOST_REMEMBERED = 5000


class Identity(NamedTuple):
    subject: str  # This is a digest of `iss` and `sub`, which may be any text.
    claims: Json


class Refused(Unauthorized):
    """Names the check that failed, and never what the settings expect."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"The JWT was refused: {reason}")


class Jwts:
    def __init__(self, settings: JwtSettings) -> None:
        self._settings = settings
        # A secret never changes, so a signature that it has matched need not be checked at every request.
        self._matched: dict[str, Json] = {}
        self.keys = SigningKeys(settings.keys_url) if settings.keys_url else None

    def subject_of(self, user_id: str) -> str:
        issuer = self._settings.account_issuer or self._settings.issuer
        return _digest(issuer, user_id)

    def verify(self, token: str, clock: Callable[[], float], deadline: Deadline) -> Identity:
        if (claims := self._matched.get(token)) is None:
            claims = self._signed_claims(token, clock, deadline)
            if len(self._matched) >= MOST_REMEMBERED:
                self._matched.clear()
            if not self.keys:
                self._matched[token] = claims
        self._check_origin(claims)
        if not (user_id := text.id_or_none(claims.get("sub"))):
            raise Refused("its subject (sub) must be a string or a whole number")
        _check_times(claims, clock())
        if claims.get("sts") == "pending":  # Clerk marks a sign-in that still has a step to go like this.
            raise Refused("its session is still pending (sts)")
        for name, allowed in self._settings.claims.items():
            if name not in claims or not any(_is_same(claims[name], value) for value in allowed):
                raise Refused(f"its {name} claim is not one that CHAT_JWT_CLAIMS allows")
        return Identity(self.subject_of(user_id), claims)

    def _check_origin(self, claims: Json) -> None:
        if claims.get("iss") != self._settings.issuer:
            raise Refused("its issuer (iss) is not CHAT_JWT_ISSUER")
        wanted, given = self._settings.audience, claims.get("aud")
        if (wanted or given) and not (wanted and wanted in (given if isinstance(given, list) else [given])):
            raise Refused("its audience (aud) does not match CHAT_JWT_AUDIENCE")

    def _signed_claims(self, token: str, clock: Callable[[], float], deadline: Deadline) -> Json:
        """Of the token's header, only `kid` has a say: the settings and the keys pick the algorithm."""
        import jwt

        try:
            header = jwt.get_unverified_header(token)
        except (jwt.PyJWTError, RecursionError):
            raise Refused("it is not a well-formed JWT") from None
        accepted = list(ALGORITHMS.values()) if self.keys else ["HS256"]
        if header.get("alg") not in accepted:
            raise Refused(f"its signature's algorithm (alg) must be {' or '.join(accepted)}")
        candidates: list[jwt.PyJWK | str] = [self._settings.secret, *self._settings.other_secrets]
        if self.keys and not (candidates := [*self.keys.matching(header.get("kid"), clock, deadline)]):
            raise Refused("CHAT_JWKS_URL has no key (kid) for its signature")
        for key in candidates:
            with suppress(jwt.PyJWTError, RecursionError):
                algorithm = "HS256" if isinstance(key, str) else key.algorithm_name
                return (
                    text.json_object(jwt.api_jws.decode(token, key, [algorithm]).decode(errors="replace"))
                    or {}
                )
        raise Refused("its signature does not match")


@lru_cache(MOST_REMEMBERED)
def _digest(issuer: str, user_id: str) -> str:
    return hashlib.sha256(json.dumps([issuer, user_id]).encode()).hexdigest()


def _check_times(claims: Json, now: float) -> None:
    expires, starts = claims.get("exp", ""), claims.get("nbf", 0)
    if not _is_time(expires):
        raise Refused("its expiry (exp) must be a number")
    if not _is_time(starts) or starts > now + CLOCK_SKEW_SECONDS:
        raise Refused("it is not valid yet (nbf)")
    if expires <= now:
        raise Unauthorized("The JWT has expired", code="jwt_expired")


def _is_time(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _is_same(one: object, other: object) -> bool:
    """In Python, False would equal 0."""
    return one == other and isinstance(one, bool) == isinstance(other, bool)
