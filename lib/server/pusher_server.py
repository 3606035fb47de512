"""Pusher's HTTP API and WebSocket protocol 7, for public and private channels. For development only."""

import asyncio
import hashlib
import hmac
import json
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, field

from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from lib.base.text import Json, json_object
from lib.clients.publisher import CHANNELS_PER_TRIGGER, EVENTS_PER_BATCH

MAX_EVENT_BYTES = 10_240
_CHANNEL = re.compile(r"[A-Za-z0-9_\-=@,.;]{1,164}")


@dataclass(eq=False)
class _Connection:
    id: str = field(default_factory=lambda: f"{secrets.randbelow(10**9)}.{secrets.randbelow(10**9)}")
    channels: set[str] = field(default_factory=set)
    outbox: asyncio.Queue[Json] = field(default_factory=asyncio.Queue)  # so a slow reader holds nobody up

    def send(self, event: str, data: Json | str, channel: str | None = None) -> None:
        self.outbox.put_nowait({"event": event, "data": data} | ({"channel": channel} if channel else {}))


class PusherServer:
    def __init__(self, app_id: str, key: str, secret: str) -> None:
        self._key = key
        self._secret = secret
        self._connections: set[_Connection] = set()
        self.routes: list[BaseRoute] = [
            Route(f"/apps/{app_id}/events", self._trigger, methods=["POST"]),
            Route(f"/apps/{app_id}/batch_events", self._trigger, methods=["POST"]),
            WebSocketRoute("/app/{key}", self._connect),
        ]

    def deliver(self, channel: str, name: str, data: str) -> None:
        for connection in self._connections:
            if channel in connection.channels:
                connection.send(name, data, channel)

    async def _trigger(self, request: Request) -> Response:
        raw, query = await request.body(), dict(request.query_params)
        signature = query.pop("auth_signature", "")
        signed = f"POST\n{request.scope['path']}\n" + "&".join(f"{k}={v}" for k, v in sorted(query.items()))
        if not self._is_signed(signed, signature) or query.get("body_md5") != hashlib.md5(raw).hexdigest():
            return PlainTextResponse("Invalid signature", 401)
        body = json.loads(raw)
        if "batch" in body:
            events, most = body["batch"], EVENTS_PER_BATCH
        else:
            channels = body.get("channels") or [body["channel"]]
            events, most = [body | {"channel": channel} for channel in channels], CHANNELS_PER_TRIGGER
        if len(events) > most or not all(_CHANNEL.fullmatch(event["channel"]) for event in events):
            return PlainTextResponse("Too many events, or an invalid channel name", 400)
        if any(len(event["data"].encode()) > MAX_EVENT_BYTES for event in events):
            return PlainTextResponse("Event data is larger than 10 KB", 413)
        for event in events:
            self.deliver(event["channel"], event["name"], event["data"])
        return JSONResponse({})

    async def _connect(self, socket: WebSocket) -> None:
        await socket.accept()
        if socket.path_params["key"] != self._key:
            await socket.send_json(
                {"event": "pusher:error", "data": {"code": 4001, "message": "Unknown app key"}}
            )
            await socket.close(4001)
            return
        connection = _Connection()
        connection.send(
            "pusher:connection_established", json.dumps({"socket_id": connection.id, "activity_timeout": 120})
        )
        self._connections.add(connection)
        writer = asyncio.create_task(_write(socket, connection))
        try:
            while (frame := await socket.receive())["type"] == "websocket.receive":
                self._handle(connection, json_object(frame.get("text")))
        finally:
            self._connections.remove(connection)
            writer.cancel()

    def _handle(self, connection: _Connection, frame: Json | None) -> None:
        match frame:
            case {"event": "pusher:ping"}:
                connection.send("pusher:pong", "{}")
            case {"event": "pusher:unsubscribe", "data": {"channel": str(channel)}}:
                connection.channels.discard(channel)
            case {"event": "pusher:subscribe", "data": {"channel": str(channel), **data}}:
                if self._may_subscribe(connection, channel, str(data.get("auth"))):
                    connection.channels.add(channel)
                    connection.send("pusher_internal:subscription_succeeded", "{}", channel)
                else:
                    refusal = {"type": "AuthError", "error": "Invalid channel or signature", "status": 401}
                    connection.send("pusher:subscription_error", refusal, channel)

    def _may_subscribe(self, connection: _Connection, channel: str, auth: str) -> bool:
        if not _CHANNEL.fullmatch(channel) or channel.startswith("presence-"):
            return False
        key, _, signature = auth.partition(":")
        signed = key == self._key and self._is_signed(f"{connection.id}:{channel}", signature)
        return signed or not channel.startswith("private-")

    def _is_signed(self, text: str, signature: str) -> bool:
        expected = hmac.new(self._secret.encode(), text.encode(), "sha256").hexdigest()
        return signature.isascii() and hmac.compare_digest(expected, signature)


async def _write(socket: WebSocket, connection: _Connection) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):
        while True:
            await socket.send_text(json.dumps(await connection.outbox.get()))
