"""The settings and clients of one process."""

from lib.base.app_settings import BucketSettings, WebhookSettings
from lib.base.environ import Environ
from lib.base.errors import SettingsError
from lib.base.settings import (
    ChatSettings,
    GeminiSettings,
    JwtSettings,
    PusherSettings,
    RedisSettings,
    allowed_origins,
)
from lib.clients.bucket import Bucket
from lib.clients.gemini import Gemini
from lib.clients.jwts import Jwts
from lib.clients.publisher import Publisher
from lib.clients.webhook import Webhook
from lib.store.engine.database import connect


class Services:
    def __init__(self, environ: Environ) -> None:
        _report_every_fault(environ)
        self.settings = ChatSettings.load(environ)
        self.origins = allowed_origins(environ)
        self.pusher_settings = PusherSettings.load(environ)
        self.publisher = Publisher(self.pusher_settings)
        self.redis = connect(RedisSettings.load(environ))
        self.jwts = Jwts(jwt) if (jwt := JwtSettings.load(environ)) else None
        self.webhook = Webhook(hook) if (hook := WebhookSettings.load(environ)) else None
        self.bucket = Bucket(bucket) if (bucket := BucketSettings.load(environ)) else None
        self.gemini = Gemini(GeminiSettings.load(environ))


def _report_every_fault(environ: Environ) -> None:
    """All at once, since each round of mending costs a deployment."""
    faults = []
    for kind in (RedisSettings, PusherSettings, ChatSettings, JwtSettings, WebhookSettings, BucketSettings):
        try:
            kind.load(environ)
        except SettingsError as error:
            faults.append(error.text)
    if faults:
        raise SettingsError(". ".join(dict.fromkeys(faults)))
