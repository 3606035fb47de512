"""`chat-rooms console`: prints a link that lets one of the staff into the console."""

import getpass
import os
import time
from contextlib import suppress
from pathlib import Path

from lib.base import settings
from lib.base.settings.environ import http_url, read
from lib.clients import operators
from lib.server import embedding
from lib.server.errors import CommandError


def run(name: str | None, url: str | None, data: Path) -> None:
    label, given = ("--url", url) if url else ("CHAT_PUBLIC_URL", read(os.environ, "CHAT_PUBLIC_URL"))
    given = given or f"http://127.0.0.1:{read(os.environ, 'PORT') or 3000}"
    base = http_url(given, label).geturl().rstrip("/").removesuffix("/api/chat-rooms")
    print(operators.console_link(base, _own_name() if name is None else name, _key(data), time.time()))


def _own_name() -> str:
    """Under sudo, that of the person and not of the account that they have become."""
    with suppress(OSError, KeyError):
        return os.environ.get("SUDO_USER") or getpass.getuser()
    raise CommandError("give your name with --name.")


def _key(data: Path) -> str:
    if keys := settings.server_keys(os.environ):
        return keys[0]
    file = data.expanduser() / embedding.SECRETS["CHAT_SERVER_KEY"]
    if not file.exists():
        raise CommandError(
            f"{data} has no key. Give the server's folder with --data, or set CHAT_SERVER_KEY."
        )
    return file.read_text().strip()
