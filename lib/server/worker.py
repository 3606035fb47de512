"""One of `serve`'s processes. Each answers HTTP and holds sockets on the same port. One also runs jobs."""

import asyncio
import gc
import json
import os
import shutil
import signal
import socket
import sys
import threading
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import uvloop
from starlette.routing import Router

from api.chat_rooms import build_app
from lib.base import settings
from lib.base.deadline import Deadline
from lib.base.settings.environ import Environ, listed
from lib.clients.services import Embedded, Services
from lib.server import disk, embedding, fibers, http, mounting, relay, ticker
from lib.server.hub import Hub
from lib.server.meter import Meter
from lib.server.warming import warm_up
from lib.store.engine.direct import Direct

STOP_SECONDS = 6
TICK_SECONDS = 1
FEED_SECONDS = 1  # A worker waits this long for events, so that it need not turn the first sockets away.


class Plan(NamedTuple):
    url: str
    data: str
    redis_url: str  # This is empty with Upstash's REST.
    listener: int  # This is a file descriptor.
    embeds_database: bool = False
    runs_jobs: bool = True


def services_for(plan: Plan, environ: Environ, meter: Meter | None = None) -> Services:
    redis = Direct(plan.redis_url, is_embedded=plan.embeds_database) if plan.redis_url else None
    data, publisher = Path(plan.data), None
    files = embedding.folder(environ, plan.url, data)
    embedded = Embedded(
        database=plan.embeds_database,
        memory_bytes=embedding.memory_bytes(environ) if plan.embeds_database else 0,
        disk=partial(disk.usage, data) if plan.embeds_database or files else None,
        meter=meter,
        path=urlsplit(plan.url).path,
    )
    if redis and not settings.names_pusher(environ):
        environ = {**environ, **embedding.socket_settings(environ, plan.url.removesuffix(embedded.path))}
        publisher = relay.RelayPublisher(settings.PusherSettings.load(environ), redis)
        embedded = embedded._replace(sockets=True)
    return Services(environ, redis, publisher, files, embedded)


async def serve(plan: Plan) -> None:
    trusted = ["127.0.0.0/8", "::1", *listed(os.environ, "FORWARDED_ALLOW_IPS")]
    os.environ["FORWARDED_ALLOW_IPS"] = ",".join(trusted)
    meter = Meter()
    services, hub = services_for(plan, os.environ, meter), None
    tasks = [asyncio.create_task(meter.keep_days(services.redis))]
    warm_up(services)
    if isinstance(services.publisher, relay.RelayPublisher) and isinstance(services.redis, Direct):
        hub = Hub(embedding.SOCKET_KEY, embedding.derived_secrets(os.environ, "sockets"))
        hub.is_fed, hub.note_count = False, meter.sockets.set
        tasks.append(asyncio.create_task(relay.feed(hub, services.redis)))
    if plan.runs_jobs:
        tasks.append(asyncio.create_task(ticker.run(services, ticker.seconds_for(os.environ, TICK_SECONDS))))
    routes = embedding.file_routes(os.environ, services.bucket)
    # This skips Starlette's middleware, which the endpoint does not need and each request would pay for.
    api = build_app(os.environ, services=services, run=fibers.run).router.default
    app = mounting.under(services.embedded.path, Router(routes, redirect_slashes=False, default=api))
    proxies = "*" if "*" in trusted else trusted
    server = http.server(app, hub, forwarded_allow_ips=proxies, timeout_graceful_shutdown=STOP_SECONDS)
    waited = Deadline(FEED_SECONDS)
    while hub and not hub.is_fed and waited.left > 0:
        await asyncio.sleep(0.01)
    # The garbage collector would otherwise keep going through the imported modules and the waiting requests.
    gc.freeze()
    gc.set_threshold(50_000)
    sys.setswitchinterval(0.001)  # A job's thread then soon gives way to the requests.
    await server.serve([socket.socket(fileno=plan.listener)])


def _stop_with_parent() -> None:
    """The pipe closes when the parent ends, in whatever way."""
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(os.environ["PROMETHEUS_MULTIPROC_DIR"], ignore_errors=True)
    os.kill(os.getpid(), signal.SIGTERM)


def main() -> None:
    # uvicorn handles the signal first, and raises it again when it has finished the requests in hand.
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    # The plan is not an argument, since its URL may have a password.
    given = Plan(*json.loads(sys.stdin.readline()))
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    uvloop.run(serve(given))
