"""Where Redis, Pusher and Gemini are."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from lib.base import shapes
from lib.base.errors import SettingsError
from lib.base.settings.environ import (
    Environ,
    http_url,
    listed,
    read,
    required,
)

# syaOS's names first, then the ones that Upstash and Vercel hand out.
REDIS_NAMES = (
    ("REDIS_KV_REST_API_URL", "REDIS_KV_REST_API_TOKEN"),
    ("UPSTASH_REDIS_REST_URL", "UPSTASH_REDIS_REST_TOKEN"),
    ("KV_REST_API_URL", "KV_REST_API_TOKEN"),
)
PUSHER_NAMES = ("PUSHER_APP_ID", "PUSHER_KEY", "PUSHER_SECRET", "PUSHER_CLUSTER")
GEMINI_KEY_NAMES = ("GOOGLE_GENERATIVE_AI_API_KEY", "GEMINI_API_KEY", "GOOGLE_API_KEY")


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


def redis_names(environ: Environ) -> tuple[str, str]:
    """Returns the first pair in use. Pairs are never mixed, since they may be for different databases."""
    return next((pair for pair in REDIS_NAMES if any(read(environ, name) for name in pair)), REDIS_NAMES[0])


def names_redis(environ: Environ) -> bool:
    return any(read(environ, name) for name in redis_names(environ))


def names_pusher(environ: Environ) -> bool:
    return any(read(environ, name) for name in ("PUSHER_URL", *PUSHER_NAMES[:3]))
