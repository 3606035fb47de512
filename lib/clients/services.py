"""The settings and clients of one process."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from lib.base import shapes
from lib.base.errors import SettingsError
from lib.base.proxies import normalize_no_proxy
from lib.base.settings import (
    BucketSettings,
    ChatSettings,
    CheckSettings,
    GeminiSettings,
    JwtSettings,
    PusherSettings,
    PushSettings,
    RedisSettings,
    WebhookSettings,
    allowed_origins,
)
from lib.base.settings.environ import Environ
from lib.clients.bucket import Bucket
from lib.clients.checker import Checker
from lib.clients.gemini import Gemini
from lib.clients.jwts import Jwts
from lib.clients.operators import Operators
from lib.clients.publisher import Publisher
from lib.clients.push import Push
from lib.clients.webhook import Webhook
from lib.store.engine.connection import Link
from lib.store.engine.database import connect


class Meter(Protocol):
    """Counts the requests of a long-running server."""

    def note_request(self, action: str | None, status: int, seconds: float) -> None: ...

    def as_text(self) -> str: ...


class Embedded(NamedTuple):
    """Says which parts run inside this server. Nothing else can write to such a database."""

    database: bool = False
    sockets: bool = False
    memory_bytes: int = 0  # That database does not report its limit while the disk is full.
    disk: Callable[[], shapes.Disk] | None = None
    meter: Meter | None = None
    path: str = ""  # Browsers reach this server under this path, such as /chat.

    @property
    def has_ticker(self) -> bool:
        """`serve` does the work of `tick` by itself, and a function does not."""
        return self.database or self.sockets or self.meter is not None


NOTHING_EMBEDDED = Embedded()


class Services:
    """A long-running server passes the parts that it embeds. The others are made from the settings."""

    def __init__(
        self,
        environ: Environ,
        redis: Link | None = None,
        publisher: Publisher | None = None,
        bucket: Bucket | None = None,
        embedded: Embedded = NOTHING_EMBEDDED,
    ) -> None:
        normalize_no_proxy()
        report_every_fault(environ, *([] if redis else [RedisSettings]), PusherSettings)
        self.settings = ChatSettings.load(environ)
        self.embedded = embedded
        self.origins = allowed_origins(environ)
        self.pusher_settings = replace(
            PusherSettings.load(environ), path=embedded.path if embedded.sockets else ""
        )
        self.publisher = publisher or Publisher(self.pusher_settings)
        self.redis = redis or connect(RedisSettings.load(environ))
        self.jwts = Jwts(jwt) if (jwt := JwtSettings.load(environ)) else None
        self.operators = Operators(keys) if (keys := self.settings.server_keys) else None
        self.webhook = Webhook(hook) if (hook := WebhookSettings.load(environ)) else None
        self.push = Push(push) if (push := PushSettings.load(environ)) else None
        self.checker = Checker(check) if (check := CheckSettings.load(environ)) else None
        self.bucket = bucket or (Bucket(s3) if (s3 := BucketSettings.load(environ)) else None)
        self.gemini = Gemini(GeminiSettings.load(environ))


def report_every_fault(environ: Environ, *needed: Any) -> None:
    """Names every wrong setting at once, since each round of mending costs a deployment."""
    faults = []
    for kind in (
        *needed,
        ChatSettings,
        JwtSettings,
        WebhookSettings,
        CheckSettings,
        PushSettings,
        BucketSettings,
    ):
        try:
            kind.load(environ)
        except SettingsError as error:
            faults.append(error.text)
    if faults:
        raise SettingsError(". ".join(dict.fromkeys(faults)))
