"""Checks the JWTs of an app's own users. PyJWT is imported when the first one arrives."""

import hashlib
import json
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from lib.base.deadline import Deadline
from lib.base.errors import Unauthorized
from lib.base.settings import JwtSettings
from lib.base.text import Json
from lib.clients.signing_keys import ALGORITHMS, SigningKeys

CLOCK_SKEW_SECONDS = 60


@dataclass(frozen=True)
class Identity:
    subject: str  # a digest of `iss` and `sub`, which may be any text
    wanted_name: str


class Jwts:
    def __init__(self, settings: JwtSettings) -> None:
        self._settings = settings
        self.keys = SigningKeys(settings.keys_url) if settings.keys_url else None

    def verify(self, token: str, clock: Callable[[], float], deadline: Deadline) -> Identity:
        claims = self._signed_claims(token, clock, deadline)
        subject, expires, starts = claims["sub"], claims["exp"], claims.get("nbf", 0)
        if not subject or not all(map(_is_time, (expires, starts))) or starts > clock() + CLOCK_SKEW_SECONDS:
            raise Unauthorized
        if expires <= clock():
            raise Unauthorized("The JWT has expired", code="jwt_expired")
        digest = hashlib.sha256(json.dumps([self._settings.issuer, subject]).encode()).hexdigest()
        return Identity(digest, name if isinstance(name := claims.get("username"), str) else "")

    def _signed_claims(self, token: str, clock: Callable[[], float], deadline: Deadline) -> Json:
        """Of the token's header, only `kid` has a say: the settings and the keys pick the algorithm."""
        import jwt

        try:
            header = jwt.get_unverified_header(token)
        except (jwt.PyJWTError, RecursionError):
            raise Unauthorized from None
        candidates: list[tuple[jwt.PyJWK | str, str]] = []
        if self.keys is None:
            candidates = [(self._settings.secret, "HS256")]
        elif header.get("alg") in ALGORITHMS.values():
            candidates = [
                (key, key.algorithm_name) for key in self.keys.matching(header.get("kid"), clock, deadline)
            ]
        for key, algorithm in candidates:
            with suppress(jwt.PyJWTError):
                return jwt.decode(
                    token,
                    key,
                    [algorithm],
                    {
                        "require": ["iss", "sub", "exp"],
                        "verify_exp": False,
                        "verify_nbf": False,
                        "verify_iat": False,
                    },
                    issuer=self._settings.issuer,
                    audience=self._settings.audience or None,
                )
        raise Unauthorized


def _is_time(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))
