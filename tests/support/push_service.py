"""A push service on loopback. It checks each VAPID token, and decrypts with a library that is not ours."""

import json
import os
import time
from contextlib import contextmanager

import http_ece
import jwt
from cryptography.hazmat.primitives.asymmetric import ec
from starlette.responses import Response
from starlette.routing import Route, Router

from lib.base.text import from_base64url, to_base64url
from lib.clients.push_crypto import CURVE, public_bytes
from tests.support.stack import serving

CONTACT, PUSH_KEY = "mailto:ops@example.com", to_base64url(bytes(range(1, 33)))
PAGE = "https://app.example/messages/{roomId}"


class PushService:
    """`answers[device]` is the status to give, or "never"."""

    def __init__(self):
        self.url, self.pushes, self.tries, self.answers, self._keys = "", [], [], {}, {}
        self.headers = {"Location": "/elsewhere"}
        self.app = Router([Route("/{device}", self._receive, methods=["POST"])])

    @property
    def settings(self):
        return {"CHAT_PUSH_CONTACT": CONTACT, "CHAT_PUSH_KEY": PUSH_KEY, "CHAT_PUSH_HOSTS": self.url[7:]}

    def subscription(self, device):
        key, auth = self._keys.setdefault(device, (ec.generate_private_key(CURVE), os.urandom(16)))
        keys = {"p256dh": to_base64url(public_bytes(key)), "auth": to_base64url(auth)}
        return {"endpoint": f"{self.url}/{device}", "keys": keys, "url": PAGE}

    def take(self):
        """The device and the body of each push since the last time."""
        taken, self.pushes = self.pushes, []
        return sorted((push["device"], push["body"]) for push in taken)

    async def _receive(self, request):
        device, body = request.path_params["device"], await request.body()
        self.tries.append(device)
        if (answer := self.answers.get(device, 201)) == "never":
            await request.receive()
        if answer != 201:
            return Response(status_code=500 if answer == "never" else answer, headers=self.headers)
        vapid = dict(
            part.split("=") for part in request.headers["authorization"].removeprefix("vapid ").split(", ")
        )
        sender = ec.EllipticCurvePublicKey.from_encoded_point(CURVE, from_base64url(vapid["k"]))
        claims = jwt.decode(vapid["t"], sender, ["ES256"], audience=self.url)
        assert claims["sub"] == CONTACT and claims["exp"] < time.time() + 86_400
        assert len(body) <= 2744 and int(request.headers["ttl"]) > 0 and len(request.headers["topic"]) <= 32
        key, auth = self._keys[device]
        payload = json.loads(
            http_ece.decrypt(
                body, private_key=key, auth_secret=auth, version=request.headers["content-encoding"]
            )
        )
        assert payload["web_push"] == 8030
        about = {"device": device, "topic": request.headers["topic"], "key": vapid["k"], "at": time.time()}
        self.pushes.append(payload["notification"] | about)
        return Response(status_code=201)


@contextmanager
def running_push_service():
    service = PushService()
    with serving(service.app, waits_for_the_end=False) as service.url:
        yield service
