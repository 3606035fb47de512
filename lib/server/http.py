"""The HTTP server that `dev` and `serve` share."""

import asyncio
import errno
import socket
import sys
import time
from functools import partial
from typing import Any, cast

import httptools
import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from lib.server.errors import CommandError
from lib.server.hub import Hub
from lib.server.sockets import PusherSocket

PATIENCE_SECONDS = 20
SLOWEST_BYTES_PER_SECOND = 5000
# This is longer than a proxy keeps an idle connection, so that the proxy is the one to close it.
KEEP_ALIVE_SECONDS = 130
MOST_HEAD_BYTES = 65_536
STALLED_READER_MS = 90_000
BACKLOG = 4096


def listen(port: int, host: str = "127.0.0.1") -> socket.socket:
    address, family = (host, port), socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server(address, family=family, backlog=BACKLOG, dualstack_ipv6=host == "::")
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise CommandError(f"cannot listen on {host} port {port}: {error.strerror}") from None
        raise CommandError(f"port {port} is already in use. Pick another with --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, STALLED_READER_MS)
    return listener


def server(app: ASGIApp, hub: Hub | None, **options: Any) -> uvicorn.Server:
    usual: dict[str, Any] = {
        "log_level": "warning",
        "lifespan": "off",
        "interface": "asgi3",
        "access_log": False,
    }
    sockets: Any = partial(PusherSocket, hub) if hub else "none"
    config = uvicorn.Config(
        app, http=_Http, ws=sockets, timeout_keep_alive=KEEP_ALIVE_SECONDS, backlog=BACKLOG, **usual | options
    )
    return uvicorn.Server(config)


class _Http(HttpToolsProtocol):
    """uvicorn would wait for ever for the rest of a request. Here each byte earns only a little more time."""

    _due: float | None = None
    _declined_head = b""  # This holds the head of a request that offered an upgrade, without that offer.
    _head_bytes = 0  # This is -1 while the body is coming.

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._joining = _JoiningWriter(transport)
        self._due = time.monotonic() + PATIENCE_SECONDS
        self._watch()

    def connection_lost(self, error: Exception | None) -> None:
        self._watching.cancel()
        super().connection_lost(error)

    def handle_websocket_upgrade(self) -> None:
        self._watching.cancel()
        super().handle_websocket_upgrade()

    def data_received(self, data: bytes) -> None:
        latest = time.monotonic() + PATIENCE_SECONDS
        self._due = min((self._due or latest) + len(data) / SLOWEST_BYTES_PER_SECOND, latest)
        self._head_bytes += len(data) if self._head_bytes >= 0 else 0
        self._received = data
        super().data_received(data)
        self._received = b""
        if self._head_bytes > MOST_HEAD_BYTES:
            self.transport.abort()

    def on_headers_complete(self) -> None:
        self._head_bytes = -1
        if (
            self.parser.should_upgrade()
            and not self._should_upgrade()
            and self.parser.get_method() != b"CONNECT"
        ):
            lines = [b"%s %s HTTP/1.1" % (self.parser.get_method(), self.url)]
            lines += [b"%s: %s" % header for header in self.headers if header[0] != b"upgrade"]
            self._declined_head = b"\r\n".join([*lines, b"", b""])
        else:
            super().on_headers_complete()
            if self.cycle:
                self.cycle.transport = cast(asyncio.Transport, self._joining)

    def _unsupported_upgrade_warning(self) -> None:
        """The parser takes the body after an offer such as `Upgrade: h2c` for the other protocol.

        So the request is parsed again without the offer. uvicorn calls this while it handles the parser's
        error, which says where the head ended.
        """
        head, self._declined_head = self._declined_head, b""
        if head and (offer := sys.exception()):
            self.parser = httptools.HttpRequestParser(self)
            self.data_received(head + self._received[offer.args[0] :])

    def on_message_complete(self) -> None:
        if self._declined_head:
            return
        self._due, self._head_bytes = None, 0
        super().on_message_complete()

    def _watch(self) -> None:
        self._watching = self.loop.call_later(PATIENCE_SECONDS / 4, self._watch)
        if self._due and time.monotonic() > self._due:
            self.transport.abort()


class _JoiningWriter:
    """Joins an answer's head and body, which uvicorn writes apart, to save a system call and a packet."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._held = transport, b""

    def write(self, data: bytes) -> None:
        if self._held or not data.startswith(b"HTTP/"):
            self._flush(data)
        else:
            self._held = data
            asyncio.get_running_loop().call_soon(self._flush)  # A body may not follow at once.

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self, more: bytes = b"") -> None:
        data, self._held = self._held + more, b""
        if data and not self._transport.is_closing():
            self._transport.write(data)
