"""The settings of the features that reach an app's own services. Each is None while its feature is off."""

import base64
import re
from dataclasses import dataclass, field

from lib.base.environ import Environ, http_url, is_secure, listed, number, read, required
from lib.base.errors import SettingsError
from lib.base.webhook_shapes import TYPES


@dataclass(frozen=True)
class WebhookSettings:
    url: str = field(repr=False)  # its query may hold a secret
    secret: bytes = field(repr=False)
    types: tuple[str, ...]
    unread_seconds: int

    @classmethod
    def load(cls, environ: Environ) -> "WebhookSettings | None":
        if not read(environ, "CHAT_WEBHOOK_URL"):
            return None
        url, secret = required(
            {name: read(environ, name) for name in ("CHAT_WEBHOOK_URL", "CHAT_WEBHOOK_SECRET")}
        )
        if not is_secure(http_url(url, "CHAT_WEBHOOK_URL")):
            raise SettingsError("CHAT_WEBHOOK_URL must start https://, unless it is on this machine")
        encoded = re.fullmatch(r"whsec_([A-Za-z0-9+/]{32,86})={0,2}", secret)
        if not encoded or len(encoded[1]) % 4 == 1:
            raise SettingsError("CHAT_WEBHOOK_SECRET must be whsec_ and then 24 to 64 bytes in base64")
        types = listed(environ, "CHAT_WEBHOOK_EVENTS") or ("message.unread", "report.created")
        if not TYPES.keys() >= set(types):
            raise SettingsError(f"CHAT_WEBHOOK_EVENTS must list some of {', '.join(TYPES)}")
        seconds = number(environ, "CHAT_UNREAD_SECONDS", 300, least=0)
        return cls(url, base64.b64decode(f"{encoded[1]}=="), types, seconds)
