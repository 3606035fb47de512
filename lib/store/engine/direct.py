"""A direct link to Valkey, Redis or Kvrocks, for a long-running server. The function never imports this."""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from socket import socket
from typing import Any, cast

import libvalkey
import valkey
import valkey.asyncio
from upstash_redis.format import cast_response
from valkey.connection import AbstractConnection

from lib.base import waiting
from lib.base.deadline import Deadline
from lib.base.errors import DatabaseFull, DatabaseUnavailable, ServiceError
from lib.store.engine import kvrocks
from lib.store.engine.connection import EVEN_WHEN_FULL, KEY_LOCKING, Link, Refusal
from lib.store.engine.read import Command

_OPTIONS: dict[str, Any] = {
    "decode_responses": True,
    "encoding_errors": "replace",
    "socket_connect_timeout": 2,
}
RESTART_SECONDS = 2  # A request waits this long while the embedded database is replaced.

# The client takes these words off the start of an error, and they are how a refusal is known.
_PREFIXES: dict[type, str] = {
    valkey.exceptions.NoScriptError: "NOSCRIPT ",
    valkey.exceptions.OutOfMemoryError: "OOM ",
    valkey.exceptions.ReadOnlyError: "READONLY ",
    valkey.exceptions.NoPermissionError: "NOPERM ",
    valkey.exceptions.BusyLoadingError: "LOADING ",
    valkey.exceptions.AuthenticationError: "WRONGPASS ",
}
# Maps the start of each passing error to what the log says. The error itself could quote a key.
_CAUSES = {
    "LOADING ": "LOADING, it is still reading its data",
    "BUSY ": "BUSY, a script is taking too long",
    "READONLY ": "READONLY, it is a replica",
    "MASTERDOWN ": "MASTERDOWN, it is a replica whose primary is away",
    "MISCONF ": "MISCONF, it cannot write to its disk",
    "NOREPLICAS ": "NOREPLICAS, it takes no writes for now",
    "NOPERM |ACL failure|The user executing": "NOPERM, its user lacks a command, a key or a channel",
    "WRONGPASS ": "WRONGPASS, it refuses the user or the password",
    "max number of clients": "it has too many clients",
    ".*CERTIFICATE_VERIFY_FAILED": "its certificate is not trusted, or is for another host",
}


def connection_options(url: str) -> dict[str, Any]:
    """The client checks a certificate's host name only when it is told to."""
    is_verified = url.startswith(("rediss:", "valkeys:")) and "ssl_cert_reqs=none" not in url
    return _OPTIONS | ({"ssl_check_hostname": True} if is_verified else {})


class Direct(Link):
    """A thread uses a connection of its own, and requests on the event loop share one."""

    def __init__(
        self, url: str, seconds: float = 5, keeps_bytes: bool = False, is_embedded: bool = False
    ) -> None:
        """With `keeps_bytes`, a value that is not UTF-8 can be read and written back unchanged."""
        super().__init__(refused_flags=frozenset([KEY_LOCKING]))
        self.url, self._seconds, self._is_embedded = url, seconds, is_embedded
        self._pool = valkey.ConnectionPool.from_url(
            url,
            socket_timeout=seconds,
            **connection_options(url) | {"encoding_errors": "surrogateescape" if keeps_bytes else "replace"},
        )
        self._engine_is_kvrocks: bool | None = False if is_embedded else None  # None means not asked yet.
        self._kvrocks_disk = kvrocks.Disk()
        self._pipe = _Pipe(url, seconds)
        self._idle: list[AbstractConnection] = []

    @property
    def database_number(self) -> int:
        return int(self._pool.connection_kwargs.get("db", 0))

    @property
    def events_channel(self) -> str:
        """Pub/sub is shared by all the databases of one server, and each may be a chat of its own."""
        return f"chat-rooms-events-{self.database_number}"

    def failure(self, error: Exception) -> ServiceError:
        if isinstance(error, Refusal) and error.is_full:
            return DatabaseFull()
        for start, cause in _CAUSES.items():
            if re.match(start, _whole_text(error)):
                return DatabaseUnavailable(cause)
        if isinstance(error, TimeoutError | valkey.TimeoutError):
            return DatabaseUnavailable("it does not answer in time")
        if isinstance(error, OSError | valkey.ConnectionError):
            return DatabaseUnavailable("it cannot be reached")
        return super().failure(error)

    def recover(self, deadline: Deadline) -> None:
        deadline = deadline.within(RESTART_SECONDS)
        while self._is_embedded and deadline.left > 0:
            with suppress(OSError, valkey.ValkeyError):
                self._exchange([("PING",)], deadline)
                return
            waiting.sleep(0.05)

    def close(self) -> None:
        idle, self._idle = self._idle, []
        for connection in idle:
            connection.disconnect()

    def send(
        self, commands: Sequence[Command], atomic: bool, deadline: Deadline, flag: str = ""
    ) -> list[Any]:
        if self._is_kvrocks(deadline) and any(command[0] in ("EVAL", "SET") for command in commands):
            # Outside MULTI, Kvrocks stores each write of a script by itself, so a crash could leave half.
            atomic = True
            if not flag and self._kvrocks_disk.is_full(lambda: self._info("keyspace", deadline)):
                raise Refusal("OOM the disk is nearly full")  # Valkey says so when its memory is full.
            flag = "" if flag == EVEN_WHEN_FULL else flag  # Kvrocks does not know that one.
        return super().send(commands, atomic, deadline, flag)

    def _execute(self, commands: list[Command], atomic: bool, deadline: Deadline) -> list[Any]:
        sent = [("MULTI",), *commands, ("EXEC",)] if atomic else commands
        replies = self._exchange(sent, deadline)
        if any(isinstance(reply, valkey.ReadOnlyError) for reply in replies):
            # After a failover the old primary keeps its connections. Only a new one follows the name.
            self.close()
            self._pipe.is_stale = True
            replies = self._exchange(sent, deadline)
        if atomic and not isinstance(replies[-1], Exception):
            replies = replies[-1]
        for reply in replies:
            if isinstance(reply, Exception):
                raise Refusal(_whole_text(reply))
        # Replies get the forms that Upstash's SDK gives, so that the store need not know which link it has.
        return [
            cast_response(cast("list[str]", command), reply, None)
            for command, reply in zip(commands, replies, strict=True)
        ]

    def _is_kvrocks(self, deadline: Deadline) -> bool:
        if self._engine_is_kvrocks is None:
            self._engine_is_kvrocks = kvrocks.is_named_in(self._info("server", deadline))
        return self._engine_is_kvrocks

    def _info(self, section: str, deadline: Deadline) -> object:
        return self._exchange([("INFO", section)], deadline)[0]

    def _exchange(self, commands: Sequence[Command], deadline: Deadline) -> list[Any]:
        if (seconds := deadline.left) <= 0:
            raise TimeoutError
        if pause := waiting.pause_for.get():
            return cast("list[Any]", pause(self._pipe.send(commands, seconds)))
        return self._send_blocking(commands, min(seconds, self._seconds))

    def _send_blocking(self, commands: Sequence[Command], seconds: float) -> list[Any]:
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = self._pool.connection_class(**self._pool.connection_kwargs)
        replies = []
        try:
            connection.connect()
            cast(socket, connection._sock).settimeout(seconds)  # The client has no way to change it.
            connection.send_packed_command([_packed(commands)], check_health=False)
            for _ in commands:
                try:
                    replies.append(connection.read_response())
                except valkey.ResponseError as error:
                    replies.append(error)
        except Exception:
            connection.disconnect()
            self.close()  # If the server has restarted, the others are dead too.
            raise
        self._idle.append(connection)
        return replies


class _Pipe:
    """An event loop has one connection. Calls that come while a batch is out go together in the next.

    So under load, many requests share each system call here and each write to the database's disk.
    """

    def __init__(self, url: str, seconds: float) -> None:
        self._pool = valkey.asyncio.ConnectionPool.from_url(url, **connection_options(url))
        self._connection, self._seconds = self._pool.make_connection(), seconds
        self._waiting: list[tuple[bytes, int, asyncio.Future[list[Any]]]] = []
        self._pumping: asyncio.Task[None] | None = None
        self.is_stale = False  # When this is set, the next batch gets a new connection.

    async def send(self, commands: Sequence[Command], seconds: float) -> list[Any]:
        loop = asyncio.get_running_loop()
        replies: asyncio.Future[list[Any]] = loop.create_future()
        self._waiting.append((_packed(commands), len(commands), replies))
        self._pumping = self._pumping or asyncio.create_task(self._pump())
        timer = loop.call_later(seconds, _fail, replies, TimeoutError)
        try:
            return await replies
        finally:
            timer.cancel()

    async def _pump(self) -> None:
        while batch := [call for call in self._waiting if not call[2].done()]:
            self._waiting = []
            if self.is_stale:
                self.is_stale = False
                await self._connection.disconnect(nowait=True)
            try:
                async with asyncio.timeout(self._seconds):
                    packed = b"".join(call[0] for call in batch)
                    await self._connection.send_packed_command(packed, check_health=False)
                    for _, count, future in batch:
                        replies = [await self._reply() for _ in range(count)]
                        if not future.done():
                            future.set_result(replies)
            except Exception as error:
                await self._connection.disconnect(nowait=True)
                for *_, future in batch:
                    _fail(future, error)
            await asyncio.sleep(0)  # The requests just answered can then join the next batch.
        self._pumping, self._waiting = None, []

    async def _reply(self) -> Any:
        try:
            return await self._connection.read_response()
        except valkey.ResponseError as error:
            return error


def _fail(future: "asyncio.Future[list[Any]]", error: Exception | type[Exception]) -> None:
    if not future.done():
        future.set_exception(error)


def _whole_text(error: Exception) -> str:
    return f"{_PREFIXES.get(type(error), '')}{error}"


def _packed(commands: Sequence[Command]) -> bytes:
    try:
        return b"".join([libvalkey.pack_command(tuple(command)) for command in commands])
    except (UnicodeError, SystemError):
        raw = (tuple(str(word).encode(errors="surrogateescape") for word in command) for command in commands)
        return b"".join(map(libvalkey.pack_command, raw))
