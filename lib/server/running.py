"""A running server notes its address in its data folder, so that other commands can find it."""

import fcntl
import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

FILE = "address"


class Address(NamedTuple):
    public_url: str  # Links that people open start with this.
    local_url: str  # Calls from this machine use this, and so pass no proxy.


def local_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def announced(data: Path, address: Address) -> Iterator[None]:
    """The lock on the file shows that the server is alive, since even `kill -9` ends it."""
    with (data / FILE).open("a") as file:
        fcntl.flock(file, fcntl.LOCK_SH)
        file.truncate(0)
        with suppress(OSError):  # The disk may be full.
            os.write(file.fileno(), json.dumps(address).encode())
        yield


def address_of(data: Path) -> Address | None:
    """Returns None unless `dev` or `serve` is running on this folder."""
    with suppress(FileNotFoundError, ValueError), (data.expanduser() / FILE).open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return Address(*json.load(file))
    return None
