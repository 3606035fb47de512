"""The settings of the features that reach an app's own services. Each is None while its feature is off."""

import base64
import re
from dataclasses import dataclass

from lib.base import text
from lib.base.errors import SettingsError
from lib.base.settings.environ import (
    Environ,
    choice,
    http_url,
    is_secure,
    is_vercel,
    listed,
    number,
    read,
    required,
)
from lib.base.webhook_shapes import TYPES

_P256_ORDER = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551


@dataclass(frozen=True, repr=False, eq=False)
class WebhookSettings:
    url: str
    secret: bytes
    types: tuple[str, ...]
    unread_seconds: int

    @classmethod
    def load(cls, environ: Environ) -> "WebhookSettings | None":
        if not read(environ, "CHAT_WEBHOOK_URL"):
            return None
        url, secret = _signed_endpoint(environ, "CHAT_WEBHOOK_URL")
        types = listed(environ, "CHAT_WEBHOOK_EVENTS") or ("message.unread", "report.created")
        if not TYPES.keys() >= set(types):
            raise SettingsError(f"CHAT_WEBHOOK_EVENTS must list some of {', '.join(TYPES)}")
        seconds = number(environ, "CHAT_UNREAD_SECONDS", 300, least=0)
        return cls(url, secret, types, seconds)


@dataclass(frozen=True, repr=False, eq=False)
class CheckSettings:
    url: str
    secret: bytes
    allows_on_failure: bool

    @classmethod
    def load(cls, environ: Environ) -> "CheckSettings | None":
        if not read(environ, "CHAT_CHECK_URL"):
            return None
        allows = choice(environ, "CHAT_CHECK_FAILURE", "refuse", "allow") == "allow"
        return cls(*_signed_endpoint(environ, "CHAT_CHECK_URL"), allows)


def _signed_endpoint(environ: Environ, setting: str) -> tuple[str, bytes]:
    url, secret = required({name: read(environ, name) for name in (setting, "CHAT_WEBHOOK_SECRET")})
    if not is_secure(http_url(url, setting)):
        raise SettingsError(f"{setting} must start https://, unless it is on this machine")
    encoded = re.fullmatch(r"whsec_([A-Za-z0-9+/]{32,86})={0,2}", secret)
    if not encoded or len(encoded[1]) % 4 == 1:
        raise SettingsError("CHAT_WEBHOOK_SECRET must be whsec_ and then 24 to 64 bytes in base64")
    return url, base64.b64decode(f"{encoded[1]}==")


@dataclass(frozen=True, repr=False, eq=False)
class PushSettings:
    contact: str
    key: int  # This is the VAPID private key.
    own_hosts: tuple[str, ...]  # Each is a host:port that is allowed beside the browsers' services.
    seconds: int
    shows_text: bool

    @classmethod
    def load(cls, environ: Environ) -> "PushSettings | None":
        if not (contact := read(environ, "CHAT_PUSH_CONTACT")):
            return None
        if not re.fullmatch(
            r"mailto:[\w.+'-]+@[\w-]+(\.[\w-]+)+|https://[\w-]+(\.[\w-]+)+([:/][!-~]*)?", contact
        ):
            raise SettingsError("CHAT_PUSH_CONTACT must be a mailto: or https:// address of yours")
        [given] = required({"CHAT_PUSH_KEY": read(environ, "CHAT_PUSH_KEY")})
        key = text.from_base64url(given)
        if len(key) != 32 or not 0 < int.from_bytes(key) < _P256_ORDER:
            raise SettingsError("CHAT_PUSH_KEY must be a VAPID private key: 32 bytes in base64url")
        hosts = tuple(host.lower() for host in listed(environ, "CHAT_PUSH_HOSTS"))
        if not all(re.fullmatch(r"([a-z0-9.-]+|\[::1\]):[0-9]{1,5}", host) for host in hosts):
            raise SettingsError(
                "CHAT_PUSH_HOSTS must list hosts with their ports, such as push.example.com:443"
            )
        seconds = number(environ, "CHAT_PUSH_SECONDS", 5, least=0)
        return cls(
            contact,
            int.from_bytes(key),
            hosts,
            seconds,
            choice(environ, "CHAT_PUSH_TEXT", "on", "off") == "on",
        )


@dataclass(frozen=True, repr=False, eq=False)
class BucketSettings:
    url: str
    name: str
    region: str
    key_id: str
    secret: str
    session_token: str
    most_bytes: int

    @classmethod
    def load(cls, environ: Environ) -> "BucketSettings | None":
        if not (given := read(environ, "CHAT_S3_URL").rstrip("/")):
            return None
        url = http_url(given, "CHAT_S3_URL")
        if not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w.-]+)*", given, re.ASCII):
            raise SettingsError("CHAT_S3_URL must be the bucket's plain URL, with no query or password")
        if not (name := url.path.rpartition("/")[2] or _bucket_in(url.hostname or "")):
            raise SettingsError("CHAT_S3_URL must name the bucket, in its path or at the start of its host")
        in_host = re.search(r"s3[.-](?:dualstack\.)?([a-z]+(?:-[a-z]+)+-\d+)\.", url.hostname or "")
        region = read(environ, "CHAT_S3_REGION") or (in_host[1] if in_host else "us-east-1")
        most_bytes = number(environ, "CHAT_FILE_MB", 25, most=5000) * 2**20
        return cls(given, name, region, *_bucket_credentials(environ), most_bytes)


def _bucket_in(host: str) -> str:
    """Gives the bucket's name, which is empty if the host is only a service's endpoint."""
    if dotted := re.match(r"(.+)\.s3[.-]", host):
        return dotted[1]
    is_endpoint = re.match(r"s3[.-].*amazonaws\.com$|[\d.:]+$|[^.]+(\.r2\.cloudflarestorage\.com)?$", host)
    return "" if is_endpoint else host.partition(".")[0]


def _bucket_credentials(environ: Environ) -> tuple[str, str, str]:
    """On Lambda, the function uses its own role. Vercel runs there too, but its role is of no use."""
    given = {name: read(environ, name) for name in ("CHAT_S3_KEY_ID", "CHAT_S3_SECRET")}
    role = [
        environ.get(f"AWS_{part}", "") for part in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN")
    ]
    if (
        not any(given.values())
        and role[0]
        and "AWS_LAMBDA_FUNCTION_NAME" in environ
        and not is_vercel(environ)
    ):
        return role[0], role[1], role[2]
    key_id, secret = required(given)
    return key_id, secret, ""
