"""As much of Mozilla's push service as one Firefox needs. It passes each push on unread."""

import json
import threading
import uuid
from contextlib import contextmanager

from starlette.responses import Response
from starlette.routing import Route, Router
from websockets.sync.server import serve

from lib.base.text import to_base64url
from tests.support.stack import serving


class Mozilla:
    def __init__(self):
        self.url, self.socket_url, self.channels, self._socket = "", "", set(), None

    def talk(self, socket):
        self._socket = socket
        for request in map(json.loads, socket):
            kind, channel = request.get("messageType"), request.get("channelID")
            if kind == "hello":
                self._send(kind, status=200, uaid=request.get("uaid") or uuid.uuid4().hex, use_webpush=True)
            elif kind == "register":
                self.channels.add(channel)
                self._send(kind, status=200, channelID=channel, pushEndpoint=f"{self.url}/{channel}")
            elif kind == "unregister":
                self.channels.discard(channel)
                self._send(kind, status=200, channelID=channel)

    async def pass_on(self, request):
        self._send(
            "notification",
            channelID=request.path_params["channel"],
            version=uuid.uuid4().hex,
            data=to_base64url(await request.body()),
            headers={"encoding": request.headers["content-encoding"]},
        )
        return Response(status_code=201)

    def _send(self, kind, **fields):
        self._socket.send(json.dumps({"messageType": kind, **fields}))


@contextmanager
def running_mozilla():
    service = Mozilla()
    with (
        serving(Router([Route("/{channel}", service.pass_on, methods=["POST"])])) as service.url,
        serve(service.talk, "127.0.0.1", 0, subprotocols=["push-notification"]) as sockets,
    ):
        service.socket_url = f"ws://127.0.0.1:{sockets.socket.getsockname()[1]}/"
        threading.Thread(target=sockets.serve_forever, daemon=True).start()
        yield service
