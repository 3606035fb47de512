"""`chat-rooms dev`: the app as Vercel runs it, with a stand-in for each service that is not set."""

import asyncio
import os
import secrets
import socket
from collections.abc import Awaitable, Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from starlette.responses import Response
from starlette.routing import BaseRoute, Router
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn import Server

from api.chat_rooms import build_app
from lib.base import settings
from lib.cli import first_start
from lib.clients.services import Embedded, Services
from lib.server import disk, embedding, http, running, ticker, upstash_gateway, valkey_server
from lib.server.caretaker import LOOK_SECONDS, Caretaker
from lib.server.http import listen
from lib.server.pusher_api import PusherServer
from lib.server.valkey_server import Valkey

HOST = "127.0.0.1"
TICK_SECONDS = 2


def run(port: int, data: Path) -> None:
    with ExitStack() as stack:
        listener = stack.enter_context(listen(port, HOST))
        url, data = running.local_url(listener), embedding.data_folder(data)
        valkey = (
            None if settings.names_redis(os.environ) else stack.enter_context(valkey_server.started(data))
        )
        routes = _embed_redis(url, valkey) if valkey else []
        kept = embedding.fill_in_secrets(os.environ, data)
        if pusher := _embed_pusher(url):
            routes += pusher.routes
        if folder := embedding.folder(os.environ, url, data):
            folder.remove_abandoned_parts()
            routes += embedding.file_routes(os.environ, folder)
        # A proxy that the environment names must not get the calls to the stand-ins.
        os.environ["no_proxy"] = f"{HOST},{os.environ.get('no_proxy') or os.environ.get('NO_PROXY', '')}"
        services = Services(
            os.environ,
            bucket=folder,
            embedded=Embedded(bool(valkey), bool(pusher), disk=partial(disk.usage, data)),
        )
        api = _Held(build_app(os.environ, services=services))
        server = http.server(
            Router(routes, default=api), pusher, proxy_headers=False, timeout_graceful_shutdown=2
        )
        stack.enter_context(running.announced(data, running.Address(url, url)))
        welcome = partial(first_start.welcome, services, url, data, kept, shows_secrets=True)
        asyncio.run(_serve(server, listener, services, partial(api.open_after, welcome), valkey))


class _Held:
    """Keeps requests waiting during the first start, which needs the stand-ins on the same port."""

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._is_decided = app, asyncio.Event()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._is_decided.wait()
        await self._app(scope, receive, send)

    async def open_after(self, welcome: Callable[[], str]) -> None:
        try:
            print(await asyncio.to_thread(welcome), flush=True)
        except Exception:
            self._app = Response(status_code=503)
            raise
        finally:
            self._is_decided.set()


def _embed_redis(url: str, valkey: Valkey) -> list[BaseRoute]:
    token = secrets.token_hex(16)
    os.environ.update(REDIS_KV_REST_API_URL=url + upstash_gateway.PREFIX, REDIS_KV_REST_API_TOKEN=token)
    return [*upstash_gateway.UpstashGateway(valkey.path, token).routes]


def _embed_pusher(url: str) -> PusherServer | None:
    if settings.names_pusher(os.environ):
        return None
    os.environ.update(embedding.socket_settings(os.environ, url))
    pusher = settings.PusherSettings.load(os.environ)
    return PusherServer(pusher.app_id, pusher.key, pusher.secret)


async def _serve(
    server: Server,
    listener: socket.socket,
    services: Services,
    start: Callable[[], Awaitable[None]],
    valkey: Valkey | None,
) -> None:
    serving = asyncio.create_task(server.serve([listener]))
    # After SIGTERM this task ends with SystemExit, which asyncio would print unless someone has looked at it.
    serving.add_done_callback(lambda task: task.cancelled() or task.exception())
    try:
        await start()
    except Exception:
        server.should_exit = True
        await serving
        raise
    ticking = asyncio.create_task(ticker.run(services, ticker.seconds_for(os.environ, TICK_SECONDS)))
    caretaker = valkey and Caretaker(valkey)
    while not (await asyncio.wait([serving], timeout=LOOK_SECONDS))[0]:
        if caretaker:
            await asyncio.to_thread(caretaker.look)
    ticking.cancel()
    await serving
