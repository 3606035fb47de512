"""The local stack's services and stand-ins for Gemini and a key server on loopback, watched and breakable."""

import asyncio
import base64
import json
import threading
from collections import Counter
from contextlib import contextmanager

import valkey
from standardwebhooks import Webhook
from starlette.responses import HTMLResponse, JSONResponse
from starlette.routing import Route, Router

from lib.server import http, valkey_server
from lib.server.pusher_api import PusherServer
from lib.server.upstash_gateway import UpstashGateway
from tests.support.kvrocks import Kvrocks

REDIS_TOKEN, PUSHER_KEY, PUSHER_SECRET, GEMINI_KEY = "redis-token", "pusherkey", "pusher-secret", "gemini-key"
SERVICES = {"upstash": "redis", "apps": "pusher", "v1": "gemini", "jwks": "keys", "hook": "webhook"}
HOOK_SECRET = "whsec_" + base64.b64encode(b"a webhook secret of 32 bytes, ok").decode()
BROKEN = {
    "down": HTMLResponse("<h1>Unavailable</h1>", 503),
    "html": HTMLResponse("<h1>Please sign in to this network</h1>"),
    "quota": JSONResponse({"error": {"code": 429, "message": "Quota exceeded"}}, 429),
    "spent": JSONResponse([{"error": "ERR max requests limit exceeded. Limit: 500000, Usage: 500000"}] * 9),
    "full": JSONResponse({"error": "ERR DB capacity quota exceeded"}, 400),
    "flag": JSONResponse([{"error": "ERR Unexpected flag in script shebang: allow-key-locking"}], 400),
    "moved": HTMLResponse("", 307, {"Location": "/hook"}),
    "forbidden": HTMLResponse("Over quota", 403),
    "refused": JSONResponse({"error": "The event data should be less than 1 KB.", "code": 413}),
}


class RecordingPusher(PusherServer):
    def __init__(self, events):
        super().__init__("1", PUSHER_KEY, PUSHER_SECRET)
        self.events = events

    def deliver(self, channel, name, data):
        self.events.append((channel, name, json.loads(data)))
        super().deliver(channel, name, data)


class RecordingGateway(UpstashGateway):
    """With `is_plain`, scripts reach Valkey as they were sent. Without `knows_oom`, allow-oom fails."""

    def __init__(self, socket_path):
        super().__init__(socket_path, REDIS_TOKEN)
        self.is_plain, self.knows_oom, self.shebangs = False, True, set()

    def for_valkey(self, words):
        if words[0] == "EVAL":
            self.shebangs.add(words[1].partition("\n")[0])
            if "allow-oom" in words[1] and not self.knows_oom:
                return ["NONSENSE"]
        return words if self.is_plain else super().for_valkey(words)


class Stack:
    """`faults[service]` is "stall", "lose", a name in BROKEN, or a function from a call's number to one."""

    def __init__(self, socket_path, redis_url=""):
        self.socket_path, self.redis_url = socket_path, redis_url or f"unix://{socket_path}"
        self.db = valkey.Valkey.from_url(self.redis_url, decode_responses=True)
        self.events, self.prompts, self.faults, self.calls = [], [], {}, Counter()
        self.notices = []  # as the webhook got them, each with its id
        self.url, self.peers, self.redis_bytes = None, set(), 0
        self.gateway = RecordingGateway(socket_path)
        self.pusher = RecordingPusher(self.events)
        routes = [*self.gateway.routes, *self.pusher.routes]
        self._router = Router(
            [
                *routes,
                Route("/v1/models/{model}:{_}", self._gemini, methods=["POST"]),
                Route("/jwks", lambda _: JSONResponse({"keys": self.keys})),
                Route("/hook", self._hook, methods=["POST"]),
            ]
        )
        self.reset()

    def reset(self):
        if self.socket_path:
            self.db.flushall()
        elif keys := self.db.keys():  # many FLUSHALLs slow Kvrocks down
            self.db.delete(*keys)
        for record in (
            self.events,
            self.notices,
            self.prompts,
            self.faults,
            self.calls,
            self.peers,
            self.gateway.shebangs,
        ):
            record.clear()
        self.gateway.is_plain, self.gateway.knows_oom, self.keys = False, True, []
        self.answer, self.retired_models, self.delay, self.largest_transfer = "sounds good", [], 0, 0

    def environ(self):
        return {
            "CHAT_PRESET": "syaos",
            "REDIS_KV_REST_API_URL": f"{self.url}/upstash",
            "REDIS_KV_REST_API_TOKEN": REDIS_TOKEN,
            "PUSHER_URL": self.url,
            "PUSHER_APP_ID": "1",
            "PUSHER_KEY": PUSHER_KEY,
            "PUSHER_SECRET": PUSHER_SECRET,
            "GOOGLE_GENERATIVE_AI_API_KEY": GEMINI_KEY,
            "GOOGLE_GEMINI_BASE_URL": self.url,
        }

    def webhook(self, *types):
        settings = {"CHAT_WEBHOOK_URL": f"{self.url}/hook?token=hush", "CHAT_WEBHOOK_SECRET": HOOK_SECRET}
        return settings | {"CHAT_WEBHOOK_EVENTS": ",".join(types)}

    def commands_run(self):
        stats = self.db.info("commandstats")
        return Counter({name.removeprefix("cmdstat_"): row["calls"] for name, row in stats.items()})

    async def __call__(self, scope, receive, send):
        service = SERVICES.get(scope["path"].split("/")[1])
        if service is None:
            return await self._router(scope, receive, send)
        self.calls[service] += 1
        self.peers.add(scope["client"])
        fault = self.faults.get(service)
        if callable(fault):
            fault = await asyncio.to_thread(fault, self.calls[service])
        if self.delay:
            await asyncio.sleep(self.delay)
        if fault == "stall":
            while (await receive())["type"] != "http.disconnect":
                pass
            return None
        if fault in BROKEN:
            return await BROKEN[fault](scope, receive, send)

        async def watched(message):
            sizes = len(message.get("body", b"")), int(dict(scope["headers"]).get(b"content-length", 0))
            self.largest_transfer = max(self.largest_transfer, *sizes)
            self.redis_bytes += sum(sizes) if service == "redis" and "body" in message else 0
            if not (fault == "lose" and "body" in message):  # with no body, uvicorn drops the connection
                await send(message)

        return await self._router(scope, receive, watched)

    async def _hook(self, request):
        notice = Webhook(HOOK_SECRET).verify(await request.body(), dict(request.headers))
        self.notices.append(notice | {"id": request.headers["webhook-id"]})
        return JSONResponse({})

    async def _gemini(self, request):
        model = request.path_params["model"]
        self.prompts.append({"model": model, **await request.json()})
        if request.headers["x-goog-api-key"] != GEMINI_KEY:
            return JSONResponse({"error": {"code": 400, "message": "API key not valid"}}, 400)
        if model in self.retired_models:
            return JSONResponse({"error": {"code": 404, "message": "Not found"}}, 404)
        if self.answer is None:
            return JSONResponse({"promptFeedback": {"blockReason": "SAFETY"}})
        return JSONResponse(
            {"candidates": [{"content": {"role": "model", "parts": [{"text": self.answer}]}}]}
        )


@contextmanager
def serving(app, hub=None, waits_for_the_end=True):
    """Serves an ASGI app from a thread, and yields its URL. uvicorn takes a fifth of a second to end."""
    server = http.server(app, hub, log_level="critical", loop="asyncio", timeout_graceful_shutdown=1)
    listener = http.listen(0)  # which the server closes
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
    finally:
        server.should_exit = True
        if waits_for_the_end:
            thread.join()


@contextmanager
def running_stack(folder):
    with valkey_server.running(folder) as socket_path:
        stack = Stack(socket_path)
        stack.db.config_set("appendonly", "no")
        with serving(stack, stack.pusher) as stack.url:
            yield stack


@contextmanager
def stack_on_kvrocks(folder):
    """Without the REST gateway."""
    with Kvrocks(folder, "--rocksdb.write_options.sync", "no") as kvrocks:
        stack = Stack(None, kvrocks.url)
        with serving(stack, stack.pusher) as stack.url:
            yield stack
