"""`chat-rooms dev`: the deployed app, and a stand-in for each service that the settings do not name."""

import asyncio
import errno
import json
import os
import secrets
import socket
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn
import websockets  # noqa: F401 - uvicorn would start without it, and then refuse every subscriber
from starlette.routing import BaseRoute, Router

from api.chat_rooms import app
from lib.base import settings
from lib.base.app_settings import BucketSettings
from lib.base.environ import read
from lib.base.errors import ApiError, ServiceError
from lib.cli import first_start
from lib.clients.bucket import Bucket
from lib.clients.services import Services
from lib.server import bucket_server, ticker, upstash_gateway, valkey_server
from lib.server.errors import CommandError
from lib.server.pusher_server import PusherServer

HOST = "127.0.0.1"


def run(port: int, data: Path) -> None:
    with ExitStack() as stack:
        listener = stack.enter_context(listen(port))
        url = f"http://{HOST}:{listener.getsockname()[1]}"
        data = data.expanduser().resolve()
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        routes = [*_embed_redis(stack, url, data), *_embed_pusher(url), *_embed_bucket(url, data)]
        password = _secret("CHAT_ADMIN_PASSWORD", data / "admin-password", 8)
        key = _secret("CHAT_SERVER_KEY", data / "server-key", 32)
        # A proxy that the environment names must not get the calls to the stand-ins.
        os.environ["no_proxy"] = f"{HOST},{os.environ.get('no_proxy') or os.environ.get('NO_PROXY', '')}"
        asyncio.run(_serve(Router(routes, default=app), listener, Services(os.environ), url, password, key))


def listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        raise CommandError(f"port {port} is already in use. Pick another with --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _embed_redis(stack: ExitStack, url: str, data: Path) -> list[BaseRoute]:
    if settings.names_redis(os.environ):
        return []
    token = secrets.token_hex(16)
    os.environ.update(REDIS_KV_REST_API_URL=url + upstash_gateway.PREFIX, REDIS_KV_REST_API_TOKEN=token)
    return [*upstash_gateway.UpstashGateway(stack.enter_context(valkey_server.running(data)), token).routes]


def _embed_pusher(url: str) -> list[BaseRoute]:
    if settings.names_pusher(os.environ):
        return []
    app_id, key, secret = "1", "local", secrets.token_hex(16)
    os.environ.update(PUSHER_URL=url, PUSHER_APP_ID=app_id, PUSHER_KEY=key, PUSHER_SECRET=secret)
    return PusherServer(app_id, key, secret).routes


def _embed_bucket(url: str, data: Path) -> list[BaseRoute]:
    if read(os.environ, "CHAT_S3_URL"):
        return []
    os.environ.update(
        CHAT_S3_URL=url + bucket_server.PREFIX, CHAT_S3_KEY_ID="local", CHAT_S3_SECRET=secrets.token_hex(16)
    )
    bucket = BucketSettings.load(os.environ)
    return [*bucket_server.BucketServer(data / "files", Bucket(bucket)).routes] if bucket else []


def _secret(name: str, file: Path, size: int) -> str:
    """Makes one if it is not set, and keeps it for the next start. Returns what the banner should show."""
    if read(os.environ, name):
        return f"the one in {name}"
    if not file.exists() or not file.read_text().strip():
        file.touch(mode=0o600)
        file.write_text(secrets.token_hex(size))
    os.environ[name] = file.read_text().strip()
    return os.environ[name]


async def _serve(
    router: Router, listener: socket.socket, services: Services, url: str, password: str, key: str
) -> None:
    config = uvicorn.Config(
        router, log_level="warning", lifespan="off", proxy_headers=False, timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)
    serving = asyncio.create_task(server.serve([listener]))
    try:
        password_holds = await asyncio.to_thread(first_start.prepare, services)
    except (ApiError, ServiceError) as error:
        server.should_exit = True
        await serving
        raise CommandError(
            f"could not set up the admin ({error}). `chat-rooms check` tests the settings."
        ) from None
    print(
        _banner(services, url, password if password_holds else "the one already set in this database", key),
        flush=True,
    )
    # A hosted database bills for each tick.
    is_hosted = urlsplit(settings.RedisSettings.load(os.environ).url).scheme == "https"
    ticking = asyncio.create_task(ticker.run(services, 60 if is_hosted else 2))
    await serving
    ticking.cancel()


def _banner(services: Services, url: str, password: str, server_key: str) -> str:
    options = dict(services.pusher_settings.for_browser())
    key = options.pop("key")
    ryo = "ready" if services.gemini.is_set_up else f"off until {settings.GEMINI_KEY_NAMES[0]} is set"
    access = (
        "strict"
        if services.settings.strict
        else 'anyone can read "private" rooms until CHAT_ACCESS=strict is set'
    )
    return f"""
  Chat       {url}/
  API        {url}/api/chat-rooms
  Admin      {services.settings.admin}, password: {password}
  Backend    key: {server_key}
  Access     {access}
  pusher-js  new Pusher({json.dumps(key)}, {json.dumps(options)})
  Ryo        {ryo}
"""
