"""`chat-rooms console`: prints a link that lets one of the staff into the console."""

import getpass
import os
import time
from contextlib import suppress
from pathlib import Path

from lib.base.settings.environ import http_url, read
from lib.cli import places
from lib.clients import operators
from lib.server import running
from lib.server.errors import CommandError


def run(name: str | None, url: str | None, data: Path) -> None:
    key = places.server_key(os.environ, data)
    print(
        operators.console_link(_address(url, data), _own_name() if name is None else name, key, time.time())
    )


def _address(flag: str | None, data: Path) -> str:
    label, given = ("--url", flag) if flag else ("CHAT_PUBLIC_URL", read(os.environ, "CHAT_PUBLIC_URL"))
    if given:
        return http_url(given, label).geturl().rstrip("/").removesuffix("/api/chat-rooms")
    server = running.address_of(data)
    return server.public_url if server else f"http://127.0.0.1:{read(os.environ, 'PORT') or 3000}"


def _own_name() -> str:
    """Under sudo, this is the name of the person and not of the account that they have become."""
    with suppress(OSError, KeyError):
        return os.environ.get("SUDO_USER") or getpass.getuser()
    raise CommandError("give your name with --name.")
