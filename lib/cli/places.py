"""Finds the database and the files that the settings name, for the commands that open them directly."""

from pathlib import Path

from lib.base import settings
from lib.base.deadline import Deadline
from lib.base.errors import SettingsError
from lib.base.log import Log
from lib.base.settings import BucketSettings
from lib.base.settings.environ import Environ
from lib.clients.bucket import Bucket
from lib.server import embedding, valkey_server
from lib.server.errors import CommandError
from lib.store.engine import database, kvrocks
from lib.store.engine.connection import Link
from lib.store.engine.direct import Direct
from lib.store.upkeep import dump

A_WEEK = 7 * 86_400


def direct(url: str) -> Direct:
    return Direct(url, seconds=30, keeps_bytes=True)


def embedded(socket_path: str) -> Direct:
    return direct(f"unix://{socket_path}")


def outside_link(environ: Environ) -> Link | None:
    """Upstash's REST settings win over REDIS_URL."""
    if settings.names_redis(environ):
        return database.connect(settings.RedisSettings.load(environ))
    return direct(url) if (url := embedding.redis_url(environ)) else None


def running_link(environ: Environ, data: Path) -> Link | None:
    """Links to the outside database, or else the embedded one if a server is running on this folder."""
    path = valkey_server.socket_in_use(data.expanduser())
    return outside_link(environ) or (embedded(path) if path else None)


def server_key(environ: Environ, data: Path) -> str:
    """Returns the backend's key from the settings, or else the one that the server made in this folder."""
    if keys := settings.server_keys(environ):
        return keys[0]
    file = data.expanduser() / embedding.SECRETS["CHAT_SERVER_KEY"]
    if not file.exists():
        advice = "Give the server's folder with --data, or set CHAT_SERVER_KEY."
        raise CommandError(f"{data} has no key. {advice}")
    return file.read_text().strip()


def file_store(environ: Environ, data: Path) -> Bucket:
    if bucket := BucketSettings.load(environ):
        return Bucket(bucket)
    folder = embedding.folder(environ, "http://127.0.0.1", data)
    assert folder
    return folder


def is_for_function(environ: Environ) -> bool:
    return settings.names_redis(environ) or settings.names_pusher(environ)


def embedded_part(environ: Environ, what: str, needed: str) -> str:
    """Returns the line of `check` for a part that no setting names. Only a function cannot embed it."""
    return f"local   {what}" + f". Vercel and Lambda need {needed}" * is_for_function(environ)


def opened(link: Link, seconds: float = A_WEEK) -> database.Database:
    db = database.Database(link, Deadline(seconds), Log())
    if isinstance(link, Direct) and link.database_number and kvrocks.is_named_in(db.info("server")):
        raise SettingsError(
            f"REDIS_URL names database {link.database_number}, but Kvrocks has only database 0, which every"
            " number leads to. Take the number out, and give each chat a Kvrocks of its own."
        )
    return db


def refuse_half_restored(db: database.Database) -> None:
    if db.load(dump.unfinished_restore()):
        raise CommandError("a restore into this database was cut off. Run it again first.")
