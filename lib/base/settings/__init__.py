"""Every setting, with its default. The classes have no repr, so that no secret can be printed."""

from lib.base.settings.chat import (
    FORBIDDABLE,
    MOST_HISTORY,
    PRESETS,
    Access,
    ChatSettings,
    SignUp,
    allowed_origins,
)
from lib.base.settings.credentials import OPERATOR_ISSUER, OWN_ISSUER, JwtSettings, server_keys
from lib.base.settings.features import BucketSettings, CheckSettings, PushSettings, WebhookSettings
from lib.base.settings.names import misspelt
from lib.base.settings.services import (
    GEMINI_KEY_NAMES,
    PUSHER_NAMES,
    REDIS_NAMES,
    GeminiSettings,
    PusherSettings,
    RedisSettings,
    names_pusher,
    names_redis,
    redis_names,
)
