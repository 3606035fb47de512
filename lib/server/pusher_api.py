"""Pusher's HTTP API in front of the socket server, so that `dev` publishes through Pusher's own SDK."""

import hashlib
import json

from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from lib.clients.publisher import CHANNELS_PER_TRIGGER, EVENTS_PER_BATCH
from lib.server.hub import CHANNEL, Hub

MAX_EVENT_BYTES = 10_240


class PusherServer(Hub):
    def __init__(self, app_id: str, key: str, secret: str) -> None:
        super().__init__(key, [secret])
        paths = f"/apps/{app_id}/events", f"/apps/{app_id}/batch_events"
        self.routes: list[BaseRoute] = [Route(path, self._trigger, methods=["POST"]) for path in paths]

    async def _trigger(self, request: Request) -> Response:
        raw, query = await request.body(), dict(request.query_params)
        signature = query.pop("auth_signature", "")
        signed = f"POST\n{request.scope['path']}\n" + "&".join(f"{k}={v}" for k, v in sorted(query.items()))
        if not self.is_signed(signed, signature) or query.get("body_md5") != hashlib.md5(raw).hexdigest():
            return PlainTextResponse("Invalid signature", 401)
        body = json.loads(raw)
        if "batch" in body:
            events, most = body["batch"], EVENTS_PER_BATCH
        else:
            channels = body.get("channels") or [body["channel"]]
            events, most = [body | {"channel": channel} for channel in channels], CHANNELS_PER_TRIGGER
        if len(events) > most or not all(CHANNEL.fullmatch(event["channel"]) for event in events):
            return PlainTextResponse("Too many events, or an invalid channel name", 400)
        if any(len(event["data"].encode()) > MAX_EVENT_BYTES for event in events):
            return PlainTextResponse("Event data is larger than 10 KB", 413)
        for event in events:
            self.deliver(event["channel"], event["name"], event["data"])
        return JSONResponse({})
