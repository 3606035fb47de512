"""The backend's keys, and the JWTs that count as a user's credentials."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lib.base import text
from lib.base.errors import SettingsError
from lib.base.settings.environ import (
    Environ,
    http_url,
    is_secure,
    read,
    read_secret,
)

OWN_ISSUER = "chat-rooms"  # of the JWTs that a backend signs with its key
OPERATOR_ISSUER = "chat-rooms-operator"


@dataclass(frozen=True, repr=False, eq=False)
class JwtSettings:
    issuer: str
    audience: str
    secret: str
    keys_url: str
    claims: Mapping[str, Sequence[object]] = field(default_factory=dict)  # with the values that each may have
    other_secrets: tuple[str, ...] = ()
    account_issuer: str = ""  # the one that accounts are filed under, if it is not `issuer`

    @classmethod
    def load(cls, environ: Environ) -> "JwtSettings | None":
        names = "CHAT_JWT_ISSUER", "CHAT_JWT_AUDIENCE", "CHAT_JWT_SECRET", "CHAT_JWKS_URL", "CHAT_JWT_CLAIMS"
        issuer, audience, secret, keys_url, claims = values = [read_secret(environ, name) for name in names]
        filed_under = read(environ, "CHAT_ACCOUNT_ISSUER")
        if not (issuer or secret or keys_url) and (own := server_keys(environ)):
            return cls(OWN_ISSUER, audience, own[0], "", _required_claims(claims), own[1:], filed_under)
        if not any(values):
            return None
        if not issuer:
            given = next(name for name, value in zip(names, values, strict=True) if value)
            raise SettingsError(f"{given} needs CHAT_JWT_ISSUER")
        if issuer == OPERATOR_ISSUER:
            raise SettingsError("CHAT_JWT_ISSUER cannot be the issuer of operators' JWTs")
        if bool(secret) == bool(keys_url):
            raise SettingsError("CHAT_JWT_ISSUER needs either CHAT_JWT_SECRET or CHAT_JWKS_URL, and not both")
        if secret and (len(secret.encode()) < 32 or secret.startswith(("-----BEGIN", "ssh-"))):
            raise SettingsError(
                "CHAT_JWT_SECRET must be a shared secret of 32 bytes or more, not a public key"
            )
        if keys_url and not is_secure(http_url(keys_url, "CHAT_JWKS_URL")):
            raise SettingsError("CHAT_JWKS_URL must start https://, or anyone on the way could swap the keys")
        return cls(issuer, audience, secret, keys_url, _required_claims(claims), (), filed_under)


def server_keys(environ: Environ) -> tuple[str, ...]:
    parts = (part.strip().strip("\"'") for part in read_secret(environ, "CHAT_SERVER_KEY").split(","))
    keys = tuple(filter(None, parts))
    if not all(
        re.fullmatch(r"[ -~]{32,}", key) and not key.startswith(("-----BEGIN", "ssh-")) for key in keys
    ):
        raise SettingsError("CHAT_SERVER_KEY must be a secret of 32 ASCII characters or more, without commas")
    return keys


def _required_claims(given: str) -> dict[str, list[object]]:
    claims = text.json_object(given or "{}")
    allowed = {name: value if isinstance(value, list) else [value] for name, value in (claims or {}).items()}
    if claims is None or not all(allowed.values()):
        raise SettingsError(
            'CHAT_JWT_CLAIMS must be a JSON object of allowed values, such as {"role": ["user"]}'
        )
    return allowed
