"""Settings, read from the environment as people paste them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import SplitResult, unquote, urlsplit

from lib.base import shapes, text
from lib.base.errors import SettingsError
from lib.base.profanity import Filter, filter_for

Environ = Mapping[str, str]

# syaOS's names first, then the ones that Upstash and Vercel hand out.
REDIS_NAMES = (
    ("REDIS_KV_REST_API_URL", "REDIS_KV_REST_API_TOKEN"),
    ("UPSTASH_REDIS_REST_URL", "UPSTASH_REDIS_REST_TOKEN"),
    ("KV_REST_API_URL", "KV_REST_API_TOKEN"),
)
PUSHER_NAMES = ("PUSHER_APP_ID", "PUSHER_KEY", "PUSHER_SECRET", "PUSHER_CLUSTER")
GEMINI_KEY_NAMES = ("GOOGLE_GENERATIVE_AI_API_KEY", "GEMINI_API_KEY", "GOOGLE_API_KEY")
MAX_PHRASE = 60


def read(environ: Environ, name: str) -> str:
    """A setting without the spaces, quotes, byte-order mark or `export NAME=` that came along with it."""
    value = environ.get(name, "").replace("\ufeff", "").strip()
    value = re.sub(rf"^(export\s+)?{name}\s*=\s*", "", value)
    if len(value) > 1 and value[0] + value[-1] in ('""', "''", "\u201c\u201d", "\u2018\u2019"):
        return value[1:-1].strip()
    return value


@dataclass(frozen=True)
class RedisSettings:
    url: str
    token: str = field(repr=False)

    @classmethod
    def load(cls, environ: Environ) -> "RedisSettings":
        names = redis_names(environ)
        url, token = _required({name: read(environ, name) for name in names})
        if url.lower().startswith(("redis://", "rediss://")):
            raise SettingsError(f"{names[0]} is a redis:// URL; it needs the REST URL, which starts https://")
        _http_url(url, names[0])
        return cls(url.rstrip("/"), token)


@dataclass(frozen=True)
class PusherSettings:
    app_id: str
    key: str
    secret: str = field(repr=False)
    cluster: str
    host: str | None = None
    port: int = 443
    tls: bool = True

    @classmethod
    def load(cls, environ: Environ) -> "PusherSettings":
        values = {name: read(environ, name) for name in PUSHER_NAMES}
        host, port, tls = None, 443, True
        if given := read(environ, "PUSHER_URL"):
            url = _http_url(given, "PUSHER_URL")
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
        app_id, key, secret, cluster = _required(values)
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
        return options


@dataclass(frozen=True)
class GeminiSettings:
    key: str = field(repr=False)
    base_url: str | None
    models: tuple[str, ...]

    @classmethod
    def load(cls, environ: Environ) -> "GeminiSettings":
        return cls(
            key=next(filter(None, (read(environ, name) for name in GEMINI_KEY_NAMES)), ""),
            base_url=read(environ, "GOOGLE_GEMINI_BASE_URL") or None,
            models=_listed(environ, "CHAT_RYO_MODELS") or ("gemini-3.5-flash-lite", "gemini-flash-latest"),
        )


@dataclass(frozen=True)
class ChatSettings:
    strict: bool
    relaxed: bool
    masking: str
    words: Filter
    admin: str
    admin_password: str = field(repr=False)
    persona: str
    history_limit: int
    max_open_groups: int
    group_message_seconds: int
    ephemeral_seconds: int

    @classmethod
    def load(cls, environ: Environ) -> "ChatSettings":
        admin = text.name_or_none(read(environ, "CHAT_ADMIN") or "ryo")
        if admin is None or admin == text.RESERVED_NAME:
            raise SettingsError(f"CHAT_ADMIN must be a username: {text.NAME_RULE}")
        return cls(
            strict=_choice(environ, "CHAT_ACCESS", "syaos", "strict") == "strict",
            relaxed=_choice(environ, "CHAT_PACE", "syaos", "relaxed") == "relaxed",
            masking=_choice(environ, "CHAT_PROFANITY", "all", "public", "off"),
            words=filter_for(
                _phrases(environ, "CHAT_ALLOWED_WORDS"), _phrases(environ, "CHAT_BLOCKED_WORDS")
            ),
            admin=admin,
            admin_password=read(environ, "CHAT_ADMIN_PASSWORD"),
            persona=read(environ, "CHAT_RYO_PERSONA"),
            history_limit=_number(environ, "CHAT_HISTORY_LIMIT", 100, most=100_000),
            max_open_groups=_number(environ, "CHAT_MAX_OPEN_GROUPS", 5, least=0),
            group_message_seconds=_number(environ, "CHAT_GROUP_MESSAGE_SECONDS", 54_000),
            ephemeral_seconds=_number(environ, "CHAT_EPHEMERAL_SECONDS", 600),
        )


def redis_names(environ: Environ) -> tuple[str, str]:
    """The first pair in use. Pairs are never mixed, since they may be for different databases."""
    return next((pair for pair in REDIS_NAMES if any(read(environ, name) for name in pair)), REDIS_NAMES[0])


def names_redis(environ: Environ) -> bool:
    return any(read(environ, name) for name in redis_names(environ))


def names_pusher(environ: Environ) -> bool:
    return any(read(environ, name) for name in ("PUSHER_URL", *PUSHER_NAMES[:3]))


def allowed_origins(environ: Environ) -> tuple[str, ...]:
    return tuple(origin.rstrip("/").lower() for origin in _listed(environ, "CHAT_ALLOWED_ORIGINS")) or ("*",)


def _required(values: Mapping[str, str]) -> list[str]:
    if missing := [name for name, value in values.items() if not value]:
        raise SettingsError(f"Missing setting: {', '.join(missing)}")
    if garbled := [name for name, value in values.items() if not re.fullmatch(r"[!-~]+", value)]:
        raise SettingsError(f"{garbled[0]} holds a space or a character outside ASCII")
    return list(values.values())


def _listed(environ: Environ, name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"""[^\s,"']+""", read(environ, name)))


def _phrases(environ: Environ, name: str) -> tuple[str, ...]:
    parts = re.split("[,\n\u060c\u3001\uff0c]", read(environ, name))
    phrases = tuple(filter(None, (part.strip().strip("\"'") for part in parts)))
    if any(len(phrase) > MAX_PHRASE for phrase in phrases):
        raise SettingsError(
            f"{name} takes words and phrases of up to {MAX_PHRASE} characters, between commas"
        )
    return phrases


def _choice(environ: Environ, name: str, *choices: str) -> str:
    """The first is the default."""
    value = read(environ, name).lower() or choices[0]
    if value not in choices:
        raise SettingsError(f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}")
    return value


def _number(environ: Environ, name: str, default: int, least: int = 1, most: int = 999_999_999) -> int:
    value = read(environ, name) or str(default)
    if not re.fullmatch(r"[0-9]{1,9}", value) or not least <= int(value) <= most:
        raise SettingsError(f"{name} must be a whole number from {least} to {most}")
    return int(value)


def _http_url(value: str, name: str) -> SplitResult:
    try:
        url = urlsplit(value)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0:
            return url
    except ValueError:
        pass
    raise SettingsError(f"{name} must be a URL that starts https:// or http://")
