"""Finds the database that the settings name, for the commands that open it themselves."""

from pathlib import Path

from lib.base import settings
from lib.base.deadline import Deadline
from lib.base.environ import Environ
from lib.base.log import Log
from lib.server import embedding, valkey_server
from lib.store.engine import database
from lib.store.engine.connection import Link
from lib.store.engine.direct import Direct

A_WEEK = 7 * 86_400


def outside_link(environ: Environ) -> Link | None:
    """Upstash's REST settings win over REDIS_URL."""
    if settings.names_redis(environ):
        return database.connect(settings.RedisSettings.load(environ))
    return Direct(url) if (url := embedding.redis_url(environ)) else None


def running_link(environ: Environ, data: Path) -> Link | None:
    """The outside database, or else the embedded one if a server is running on this folder."""
    path = valkey_server.socket_in_use(data.expanduser())
    return outside_link(environ) or (Direct(f"unix://{path}") if path else None)


def opened(link: Link, seconds: float = A_WEEK) -> database.Database:
    return database.Database(link, Deadline(seconds), Log())
