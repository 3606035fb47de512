"""Every setting, with its default. These classes have no repr, so that no secret can be printed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import unquote

from lib.base import shapes, text
from lib.base.environ import (
    Environ,
    choice,
    http_url,
    is_secure,
    listed,
    number,
    phrases,
    read,
    read_secret,
    required,
)
from lib.base.errors import SettingsError
from lib.base.text.profanity import Filter, filter_for

# syaOS's names first, then the ones that Upstash and Vercel hand out.
REDIS_NAMES = (
    ("REDIS_KV_REST_API_URL", "REDIS_KV_REST_API_TOKEN"),
    ("UPSTASH_REDIS_REST_URL", "UPSTASH_REDIS_REST_TOKEN"),
    ("KV_REST_API_URL", "KV_REST_API_TOKEN"),
)
PUSHER_NAMES = ("PUSHER_APP_ID", "PUSHER_KEY", "PUSHER_SECRET", "PUSHER_CLUSTER")
GEMINI_KEY_NAMES = ("GOOGLE_GENERATIVE_AI_API_KEY", "GEMINI_API_KEY", "GOOGLE_API_KEY")
OWN_ISSUER = "chat-rooms"  # of the JWTs that a backend signs with its key
OPERATOR_ISSUER = "chat-rooms-operator"
FORBIDDABLE = ("edit", "unsend", "block", "react", "files")
MOST_HISTORY = 100_000

_COMMUNITY = {
    "CHAT_ACCESS": "strict",
    "CHAT_PACE": "relaxed",
    "CHAT_PROFANITY": "public",
    "CHAT_HISTORY_LIMIT": "10000",
    "CHAT_MESSAGE_LENGTH": "4000",
}
PRESETS = {
    "syaos": {},
    "community": _COMMUNITY,
    "app": _COMMUNITY | {"CHAT_SIGN_UP": "closed", "CHAT_USERNAMES": "generated", "CHAT_MANAGED": "on"},
}


@dataclass(frozen=True, repr=False, eq=False)
class RedisSettings:
    url: str
    token: str

    @classmethod
    def load(cls, environ: Environ) -> "RedisSettings":
        names = redis_names(environ)
        url, token = required({name: read(environ, name) for name in names})
        if url.lower().startswith(("redis://", "rediss://")):
            raise SettingsError(f"{names[0]} is a redis:// URL; it needs the REST URL, which starts https://")
        http_url(url, names[0])
        return cls(url.rstrip("/"), token)


@dataclass(frozen=True, repr=False, eq=False)
class PusherSettings:
    app_id: str
    key: str
    secret: str
    cluster: str
    host: str | None = None
    port: int = 443
    tls: bool = True
    path: str = ""

    @classmethod
    def load(cls, environ: Environ) -> "PusherSettings":
        values = {name: read(environ, name) for name in PUSHER_NAMES}
        host, port, tls = None, 443, True
        if given := read(environ, "PUSHER_URL"):
            url = http_url(given, "PUSHER_URL")
            path = re.fullmatch(r"(?:/apps/([^/]+))?/*", url.path)
            if not path:
                raise SettingsError("PUSHER_URL may have no path other than /apps/ID")
            parts = zip(PUSHER_NAMES, (path[1], url.username, url.password), strict=False)
            values |= {name: unquote(part) for name, part in parts if part}
            if hosted := re.fullmatch(r"api-(.+)\.pusher\.com", url.hostname or ""):
                values["PUSHER_CLUSTER"] = hosted[1]
            else:
                tls = url.scheme == "https"
                host, port = url.hostname, url.port or (443 if tls else 80)
                # pusher-js wants a cluster even when it is given a host.
                values["PUSHER_CLUSTER"] = values["PUSHER_CLUSTER"] or "mt1"
        app_id, key, secret, cluster = required(values)
        if not re.fullmatch(r"[0-9]+", app_id):
            raise SettingsError("PUSHER_APP_ID must be digits")
        if not re.fullmatch(r"[A-Za-z0-9-]+", cluster):
            raise SettingsError("PUSHER_CLUSTER must be a cluster's name, such as mt1 or eu")
        return cls(app_id, key, secret, cluster, host, port, tls)

    def for_browser(self) -> shapes.PusherOptions:
        options: shapes.PusherOptions = {"key": self.key, "cluster": self.cluster, "forceTLS": self.tls}
        if self.host:
            options |= {"wsHost": self.host, "wsPort": self.port, "wssPort": self.port}
            options["enabledTransports"] = ["ws", "wss"]
        if self.path:
            options["wsPath"] = self.path
        return options


@dataclass(frozen=True, repr=False, eq=False)
class GeminiSettings:
    key: str
    base_url: str | None
    models: tuple[str, ...]

    @classmethod
    def load(cls, environ: Environ) -> "GeminiSettings":
        return cls(
            key=next(filter(None, (read(environ, name) for name in GEMINI_KEY_NAMES)), ""),
            base_url=read(environ, "GOOGLE_GEMINI_BASE_URL") or None,
            models=listed(environ, "CHAT_RYO_MODELS") or ("gemini-3.5-flash-lite", "gemini-flash-latest"),
        )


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


@dataclass(frozen=True, repr=False, eq=False)
class ChatSettings:
    strict: bool
    relaxed: bool
    is_sign_up_open: bool
    masking: str
    words: Filter
    admin: str
    admin_password: str
    persona: str
    history_limit: int
    trims_managed_rooms: bool
    max_open_groups: int
    group_message_seconds: int
    ephemeral_seconds: int
    preset: str
    message_length: int
    generates_usernames: bool
    is_managed: bool
    shows_last_seen: bool
    server_keys: tuple[str, ...]
    cron_secret: str
    monitor_key: str
    forbidden: tuple[str, ...]
    retention_days: int  # or 0, for no limit

    @property
    def trimming_notice(self) -> str:
        """Giving the setting at all has this effect, even with the preset's own value. It may surprise."""
        kept = f"managed rooms keep only their newest {self.history_limit:,} messages"
        return f"{kept}, because CHAT_HISTORY_LIMIT is set" if self.trims_managed_rooms else ""

    @property
    def has_server_key(self) -> bool:
        return bool(self.server_keys)

    @classmethod
    def load(cls, environ: Environ) -> "ChatSettings":
        preset = choice(environ, "CHAT_PRESET", *PRESETS)
        is_limit_given = bool(read(environ, "CHAT_HISTORY_LIMIT"))
        environ = {
            **environ,
            **{name: read(environ, name) or usual for name, usual in PRESETS[preset].items()},
        }
        admin = text.name_or_none(read(environ, "CHAT_ADMIN") or "ryo")
        if admin is None or admin == text.RESERVED_NAME:
            raise SettingsError(f"CHAT_ADMIN must be a username: {text.NAME_RULE}")
        retention_days = (
            number(environ, "CHAT_RETENTION_DAYS", 1) if read(environ, "CHAT_RETENTION_DAYS") else 0
        )
        ephemeral_seconds = number(environ, "CHAT_EPHEMERAL_SECONDS", 600)
        return cls(
            strict=choice(environ, "CHAT_ACCESS", "syaos", "strict") == "strict",
            relaxed=choice(environ, "CHAT_PACE", "syaos", "relaxed") == "relaxed",
            is_sign_up_open=choice(environ, "CHAT_SIGN_UP", "open", "closed") == "open",
            masking=choice(environ, "CHAT_PROFANITY", "all", "public", "off"),
            words=filter_for(phrases(environ, "CHAT_ALLOWED_WORDS"), phrases(environ, "CHAT_BLOCKED_WORDS")),
            admin=admin,
            admin_password=read_secret(environ, "CHAT_ADMIN_PASSWORD"),
            persona=read(environ, "CHAT_RYO_PERSONA"),
            history_limit=number(environ, "CHAT_HISTORY_LIMIT", 100, most=MOST_HISTORY),
            trims_managed_rooms=is_limit_given,
            max_open_groups=number(environ, "CHAT_MAX_OPEN_GROUPS", 5, least=0),
            group_message_seconds=number(environ, "CHAT_GROUP_MESSAGE_SECONDS", 54_000),
            ephemeral_seconds=min(ephemeral_seconds, retention_days * 86_400 or ephemeral_seconds),
            preset=preset,
            message_length=number(environ, "CHAT_MESSAGE_LENGTH", 1000, most=5000),
            generates_usernames=choice(environ, "CHAT_USERNAMES", "chosen", "generated") == "generated",
            is_managed=choice(environ, "CHAT_MANAGED", "off", "on") == "on",
            shows_last_seen=choice(environ, "CHAT_LAST_SEEN", "off", "on") == "on",
            server_keys=server_keys(environ),
            cron_secret=read_secret(environ, "CRON_SECRET"),
            monitor_key=_monitor_key(environ),
            forbidden=_forbidden(environ),
            retention_days=retention_days,
        )


def server_keys(environ: Environ) -> tuple[str, ...]:
    parts = (part.strip().strip("\"'") for part in read_secret(environ, "CHAT_SERVER_KEY").split(","))
    keys = tuple(filter(None, parts))
    if not all(
        re.fullmatch(r"[ -~]{32,}", key) and not key.startswith(("-----BEGIN", "ssh-")) for key in keys
    ):
        raise SettingsError("CHAT_SERVER_KEY must be a secret of 32 ASCII characters or more, without commas")
    return keys


def _monitor_key(environ: Environ) -> str:
    key = read_secret(environ, "CHAT_MONITOR_KEY")
    if key and (not re.fullmatch(r"[!-~]{32,}", key) or key in server_keys(environ)):
        raise SettingsError("CHAT_MONITOR_KEY must be a secret of its own, of 32 ASCII characters or more")
    return key


def _forbidden(environ: Environ) -> tuple[str, ...]:
    words = {word.lower() for word in listed(environ, "CHAT_FORBID")}
    if not words <= {*FORBIDDABLE}:
        raise SettingsError(f"CHAT_FORBID must list some of {', '.join(FORBIDDABLE)}")
    return tuple(word for word in FORBIDDABLE if word in words)


def _required_claims(given: str) -> dict[str, list[object]]:
    claims = text.json_object(given or "{}")
    allowed = {name: value if isinstance(value, list) else [value] for name, value in (claims or {}).items()}
    if claims is None or not all(allowed.values()):
        raise SettingsError(
            'CHAT_JWT_CLAIMS must be a JSON object of allowed values, such as {"role": ["user"]}'
        )
    return allowed


def redis_names(environ: Environ) -> tuple[str, str]:
    """The first pair in use. Pairs are never mixed, since they may be for different databases."""
    return next((pair for pair in REDIS_NAMES if any(read(environ, name) for name in pair)), REDIS_NAMES[0])


def names_redis(environ: Environ) -> bool:
    return any(read(environ, name) for name in redis_names(environ))


def names_pusher(environ: Environ) -> bool:
    return any(read(environ, name) for name in ("PUSHER_URL", *PUSHER_NAMES[:3]))


def allowed_origins(environ: Environ) -> tuple[str, ...]:
    return tuple(origin.rstrip("/").lower() for origin in listed(environ, "CHAT_ALLOWED_ORIGINS")) or ("*",)
