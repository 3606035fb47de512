"""Sends Web Push messages, to the browsers' own services only."""

import hashlib
import re
import time
from concurrent.futures import Future
from functools import cache, cached_property, lru_cache, partial

from lib.base import text
from lib.base.deadline import Deadline, Share
from lib.base.http_pool import HttpPool
from lib.base.settings import PushSettings
from lib.clients.refusals import raise_unless_taken
from lib.store.people.push_devices import Device

SECONDS = 4
# Firefox on Android takes 2,744 bytes, and encryption adds 103.
MOST_PLAIN_BYTES = 2744 - 103
KEPT_SECONDS = 86_400  # The service keeps a push this long for a device that is offline.
HOUR = 3600

_SERVICES = re.compile(
    r"(fcm\.googleapis\.com|android\.googleapis\.com|jmt17\.google\.com"
    r"|updates\.push\.services\.mozilla\.com)|[a-z0-9.-]+\.(notify\.windows\.com|push\.apple\.com)"
)
# This is stricter than a URL parser, so that no other parser can find another host in it.
_ENDPOINT = re.compile(r"((https?)://([a-z0-9.-]+|\[::1\])(?::([0-9]{1,5}))?)(?:/[!-~]*)?")
_LOOPBACK = ("127.0.0.1", "[::1]", "localhost")


def contact_fault(contact: str) -> str | None:
    """Says what is wrong with a contact that only some push services take."""
    if re.match(r"(mailto:.*@|https://)[\w.-]*\.(local|localhost|invalid)([:/]|$)", contact, re.IGNORECASE):
        return "Apple refuses pushes unless CHAT_PUSH_CONTACT has a public domain. Give a real address."
    return None


class Push:
    def __init__(self, settings: PushSettings) -> None:
        self.settings = settings
        self._http = HttpPool(SECONDS)

    @cached_property
    def public_key(self) -> str:
        from lib.clients import push_crypto

        return text.to_base64url(push_crypto.public_bytes(push_crypto.private_key(self.settings.key)))

    @property
    def key_id(self) -> str:
        """A device notes this when it subscribes, since its subscription works with no other key."""
        return self.public_key[-12:]

    def service_of(self, endpoint: str) -> str | None:
        """Names the endpoint's push service. It gives None for any address that a user must not choose."""
        if not (parts := _ENDPOINT.fullmatch(endpoint)):
            return None
        _, scheme, host, port = parts.groups()
        if scheme == "http" and host not in _LOOPBACK:
            return None
        address = f"{host}:{port or (443 if scheme == 'https' else 80)}"
        if address in self.settings.own_hosts:
            return address
        known = _SERVICES.fullmatch(host) if address.endswith(":443") else None
        return (known[1] or known[2]) if known else None

    def start(self, device: Device, payload: str, topic: str, deadline: Deadline) -> Future[None]:
        """A push replaces an undelivered one of the same topic."""
        share = _share_of(self.service_of(device.endpoint))
        return deadline.start(partial(self._post, device, payload, topic), share)

    def _post(self, device: Device, payload: str, topic: str) -> None:
        from lib.clients import push_crypto

        origin = "/".join(device.endpoint.split("/")[:3]).removesuffix(":443")
        token = _token(self.settings, origin, int(time.time()) // HOUR)
        headers = {
            "authorization": f"vapid t={token}, k={self.public_key}",
            "content-encoding": "aes128gcm",
            "content-type": "application/octet-stream",
            "topic": text.to_base64url(hashlib.sha256(topic.encode()).digest()[:24]),
            "ttl": str(KEPT_SECONDS),
            "urgency": "high",
        }
        body = push_crypto.encrypt(
            payload.encode(), text.from_base64url(device.p256dh), text.from_base64url(device.auth)
        )
        response, _ = self._http.briefly("POST", device.endpoint, headers=headers, content=body)
        raise_unless_taken("Push", response)


@cache
def _share_of(service: str) -> Share:
    """Each service has its own threads, so one that hangs holds up only its own pushes."""
    return Share("push", threads=64, most_calls=256)


@lru_cache(maxsize=256)
def _token(settings: PushSettings, origin: str, hour: int) -> str:
    """Apple wants one token used for an hour."""
    from lib.clients import push_crypto

    return push_crypto.token(
        push_crypto.private_key(settings.key), origin, settings.contact, (hour + 12) * HOUR
    )
