"""`chat-rooms serve`: the whole chat in production, from one port and one folder."""

import os
import re
import resource
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from lib.base import settings
from lib.base.errors import ServiceError, SettingsError
from lib.cli import first_start, mismatches, places
from lib.clients.services import Services, report_every_fault
from lib.server import disk, embedding, http, relay, running, supervisor, valkey_server, worker
from lib.server.errors import CommandError, say
from lib.server.folder import Folder
from lib.store.engine.direct import Direct
from lib.store.upgrades import format_number

MOST_WORKERS_BY_DEFAULT = 4


def run(host: str, port: int, url: str | None, data: Path, workers: int | None) -> None:
    _check_settings()
    url = embedding.public_url(os.environ, url)
    os.umask(0o077)
    _allow_many_sockets()
    stopping = supervisor.stop_signal()
    with ExitStack() as stack:
        listener = stack.enter_context(http.listen(port, host))
        url = url or f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        data, redis_url, valkey = embedding.data_folder(data), embedding.redis_url(os.environ), None
        if settings.names_redis(os.environ):
            redis_url = ""
        elif not redis_url:
            mismatches.refuse_missing_database(data)
            valkey = stack.enter_context(valkey_server.started(data, embedding.memory_bytes(os.environ)))
            redis_url = f"unix://{valkey.path}"
        if not valkey and (unused := data / disk.LOG_FOLDER).is_dir():
            say(f"{unused} is an unused database, which no erasure reaches. Delete it if its data has moved.")
        kept = embedding.fill_in_secrets(os.environ, data)
        plan = worker.Plan(url, str(data), redis_url, listener.fileno(), embeds_database=valkey is not None)
        services = worker.services_for(plan, os.environ)
        if isinstance(services.bucket, Folder):
            services.bucket.remove_abandoned_parts()
        if isinstance(services.redis, Direct) and not _wait_for_database(services, services.redis, stopping):
            return
        stack.enter_context(running.announced(data, running.Address(url, running.local_url(listener))))
        banner = first_start.welcome(services, url, data, kept, shows_secrets=sys.stdout.isatty())
        if not valkey:
            mismatches.note_outside_database(data)
        with suppress(OSError):
            print(banner, flush=True)
        supervisor.run(
            plan, workers or min(_cores(), MOST_WORKERS_BY_DEFAULT), valkey, services.bucket, stopping
        )


def _wait_for_database(services: Services, redis: Direct, stopping: threading.Event) -> bool:
    """Waits while it is loading or busy. Returns False if the server is told to stop meanwhile."""
    has_said = False
    while True:
        try:
            format_number.check(places.opened(redis, 6))
            if services.embedded.sockets:
                relay.try_channel(redis)
            return True
        except ServiceError as error:
            if not re.search("LOADING|BUSY|MASTERDOWN", str(error)):
                raise CommandError(f"cannot use the database ({error}). Check REDIS_URL.") from None
            if not has_said:
                say(f"waiting for the database ({error})")
            has_said = True
        if stopping.wait(0.2):
            return False


def _check_settings() -> None:
    environ = embedding.with_any_push_key(os.environ)
    is_rest, has_pusher = settings.names_redis(environ), settings.names_pusher(environ)
    if is_rest and not has_pusher:
        raise SettingsError(
            f"Upstash's REST API cannot feed sockets. Set {', '.join(settings.PUSHER_NAMES)}."
        )
    report_every_fault(environ, *[settings.RedisSettings] * is_rest, *[settings.PusherSettings] * has_pusher)
    embedding.memory_bytes(environ)
    embedding.redis_url(environ)


def _allow_many_sockets() -> None:
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (65_536 if hard == resource.RLIM_INFINITY else hard, hard))


def _cores() -> int:
    """Counts the usable cores. A container can be held to fewer than it sees."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return min(cores, -(-quota // period))
    return cores
