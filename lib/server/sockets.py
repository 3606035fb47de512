"""One WebSocket that speaks Pusher's protocol 7.

uvicorn hands the connection over at the upgrade. An event is then written straight to each socket, with no
task or queue for it, which keeps a socket small and a large room cheap.
"""

import asyncio
import json
import random
import resource
import secrets
import time
from contextlib import suppress
from typing import Any, cast

from websockets.frames import Frame, Opcode
from websockets.http11 import Request
from websockets.protocol import State
from websockets.server import ServerProtocol

from lib.base.text import json_object
from lib.server.hub import COME_BACK_LATER, COME_BACK_NOW, Hub, frame_of

MOST_FRAME_BYTES = 16_384
MOST_BYTES_BEHIND = 2**20
MOST_CHANNELS = 500
QUIET_SECONDS = 30  # A socket is pinged after this, and has as long again to answer.
CLOSING_SECONDS = 10
# A signature is checked only at the subscription, so each socket is closed within an hour and has to sign
# again. They would all do so at once after a restart, unless each had a time of its own.
LIFE_SECONDS = (40 * 60, 59 * 60)
WRONG_KEY, NO_PONG = 4001, 4201


class PusherSocket(asyncio.Protocol):
    def __init__(self, hub: Hub, server_state: Any, **_: object) -> None:
        self.id = f"{secrets.randbelow(10**9)}.{secrets.randbelow(10**9)}"
        self.channels: set[str] = set()
        self.opened_at = self._heard_at = time.monotonic()
        self._ends_at = self.opened_at + random.uniform(*LIFE_SECONDS)
        self._hub, self._connections = hub, server_state.connections
        self._wire = ServerProtocol(max_size=MOST_FRAME_BYTES)
        self._parts = b""
        self._is_closing = self._owes_pong = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._connections.add(self)
        self._timer = asyncio.get_running_loop().call_later(QUIET_SECONDS, self._check_silence)

    def connection_lost(self, error: Exception | None) -> None:
        self._timer.cancel()
        self._connections.discard(self)
        self._hub.remove(self)

    def data_received(self, data: bytes) -> None:
        self._heard_at, self._owes_pong = time.monotonic(), False
        self._wire.receive_data(data)
        for event in self._wire.events_received():
            if isinstance(event, Request):
                self._open(event)
            elif isinstance(event, Frame) and event.opcode in (Opcode.TEXT, Opcode.CONT):
                self._parts += event.data
                if event.fin:
                    whole, self._parts = self._parts, b""
                    self._handle(whole)
        self._flush()

    def write(self, frame: bytes) -> None:
        if self._is_closing or self._transport.is_closing():
            return
        self._transport.write(frame)
        if self._transport.get_write_buffer_size() > MOST_BYTES_BEHIND:
            self.close(COME_BACK_LATER)

    def close(self, code: int) -> None:
        if self._wire.state is State.OPEN:
            self._wire.send_close(code)
        self._stop_listening()
        self._flush()

    def shutdown(self) -> None:
        """uvicorn calls this when the server stops. A peer that has stopped reading is not waited for."""
        self.close(COME_BACK_NOW)
        (self._transport.abort if self._transport.get_write_buffer_size() else self._transport.close)()

    def _open(self, request: Request) -> None:
        folder, _, key = request.path.partition("?")[0].rpartition("/")
        if not folder.endswith("/app"):  # The path of `--url` may come before it.
            return self._wire.send_response(self._wire.reject(404, "Not found\n"))
        if len(self._connections) > _most_connections():
            return self._wire.send_response(self._wire.reject(503, "No more sockets for now\n"))
        self._wire.send_response(self._wire.accept(request))
        self._flush()
        if key != self._hub.key:
            self.write(frame_of("pusher:error", {"code": WRONG_KEY, "message": "Unknown app key"}))
            return self.close(WRONG_KEY)
        if not self._hub.is_fed:  # After a refused handshake, pusher-js would wait for 15 seconds.
            return self.close(COME_BACK_LATER)
        if not self._is_closing:
            self._hub.add(self)
        greeting = json.dumps({"socket_id": self.id, "activity_timeout": 120})
        return self.write(frame_of("pusher:connection_established", greeting))

    def _handle(self, whole: bytes) -> None:
        message = None
        with suppress(RecursionError):
            message = None if self._is_closing else json_object(whole.decode(errors="replace"))
        match message:
            case {"event": "pusher:ping"}:
                self.write(frame_of("pusher:pong", "{}"))
            case {"event": "pusher:unsubscribe", "data": {"channel": str(channel)}}:
                self._hub.unsubscribe(self, channel)
            case {"event": "pusher:subscribe", "data": {"channel": str(channel), **data}}:
                self._subscribe(channel, str(data.get("auth")))

    def _subscribe(self, channel: str, auth: str) -> None:
        if len(self.channels) >= MOST_CHANNELS and channel not in self.channels:
            refusal = {"type": "LimitReached", "error": f"At most {MOST_CHANNELS} channels", "status": 429}
            self.write(frame_of("pusher:subscription_error", refusal, channel))
        elif not self._hub.may_subscribe(self, channel, auth):
            refusal = {"type": "AuthError", "error": "Invalid channel or signature", "status": 401}
            self.write(frame_of("pusher:subscription_error", refusal, channel))
        elif self._hub.may_have_old_signature(self, channel):
            self.close(COME_BACK_NOW)
        else:
            self._hub.subscribe(self, channel)
            self.write(frame_of("pusher_internal:subscription_succeeded", "{}", channel))

    def _flush(self) -> None:
        """Sends what the WebSocket protocol itself has to say: the handshake, pongs and closing."""
        for data in self._wire.data_to_send():
            if not data:
                self._stop_listening()
                self._transport.close()
            elif not self._transport.is_closing():
                self._transport.write(data)
        if self._transport.get_write_buffer_size() > 2 * MOST_BYTES_BEHIND:  # The peer never reads.
            self._transport.abort()

    def _stop_listening(self) -> None:
        if not self._is_closing:
            self._is_closing = True
            self._hub.remove(self)
            self._timer.cancel()
            self._timer = asyncio.get_running_loop().call_later(CLOSING_SECONDS, self._transport.abort)

    def _check_silence(self) -> None:
        if self._owes_pong or self._wire.state is not State.OPEN:
            return self.close(NO_PONG)
        if time.monotonic() >= self._ends_at:
            return self.close(COME_BACK_NOW)
        if time.monotonic() - self._heard_at >= QUIET_SECONDS:
            self._owes_pong = True
            self._wire.send_ping(b"")
        self._timer = asyncio.get_running_loop().call_later(QUIET_SECONDS, self._check_silence)
        return self._flush()


def _most_connections() -> int:
    """Leaves enough of the limit on open files for HTTP, the database and files."""
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return limit - min(limit // 2, 2000)
