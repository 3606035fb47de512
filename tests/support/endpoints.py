"""An app's own endpoint, which answers as a test tells it to."""

import asyncio
import json
from contextlib import contextmanager

from standardwebhooks import Webhook
from starlette.requests import Request
from starlette.responses import Response

from tests.support.stack import HOOK_SECRET, serving


class Endpoint:
    """`answer` turns what was posted into a status, a Response, a JSON body, or "drip"."""

    def __init__(self):
        self.answer, self.posted, self.dripping, self.seconds = lambda _: 200, [], 0, 0

    async def __call__(self, scope, receive, send):
        request = Request(scope, receive)
        self.posted.append(posted := Webhook(HOOK_SECRET).verify(await request.body(), dict(request.headers)))
        await asyncio.sleep(self.seconds)
        match self.answer(posted):
            case "drip":
                await self._drip(request, send)
            case int(status):
                await Response(status_code=status)(scope, receive, send)
            case Response() as response:
                await response(scope, receive, send)
            case body:
                await Response(json.dumps(body))(scope, receive, send)

    async def _drip(self, request, send):
        self.dripping += 1
        await send({"type": "http.response.start", "status": 200})
        while not await request.is_disconnected():
            await send({"type": "http.response.body", "body": b".", "more_body": True})
            await asyncio.sleep(0.05)
        self.dripping -= 1


@contextmanager
def running_endpoint():
    endpoint = Endpoint()
    with serving(endpoint, waits_for_the_end=False) as endpoint.url:
        yield endpoint
