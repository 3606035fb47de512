"""A direct link to Valkey or Redis, for a long-running server. Vercel and Lambda never import this."""

import asyncio
from collections.abc import Sequence
from typing import Any, cast

import libvalkey
import valkey
import valkey.asyncio
from upstash_redis.format import cast_response
from valkey.connection import AbstractConnection

from lib.base import waiting
from lib.base.deadline import Deadline
from lib.base.errors import DatabaseFull, ServiceError
from lib.store.engine.connection import KEY_LOCKING, Link, Refusal
from lib.store.engine.read import Command

_OPTIONS: dict[str, Any] = {
    "decode_responses": True,
    "encoding_errors": "replace",
    "socket_connect_timeout": 2,
}
# The client takes these words off the start of an error, and they are how a refusal is known.
_PREFIXES: dict[type, str] = {
    valkey.exceptions.NoScriptError: "NOSCRIPT",
    valkey.exceptions.OutOfMemoryError: "OOM",
}


class Direct(Link):
    """A thread uses a connection of its own, and requests on the event loop share one."""

    def __init__(self, url: str, seconds: float = 5, keeps_bytes: bool = False) -> None:
        """With `keeps_bytes`, a value that is not UTF-8 can be read and written back unchanged."""
        super().__init__(refused_flags=frozenset([KEY_LOCKING]))
        self.url = url
        self._pool = valkey.ConnectionPool.from_url(
            url,
            socket_timeout=seconds,
            **_OPTIONS | {"encoding_errors": "surrogateescape" if keeps_bytes else "replace"},
        )
        self._pipe = _Pipe(url, seconds)
        self._idle: list[AbstractConnection] = []

    @property
    def events_channel(self) -> str:
        """Pub/sub is shared by all the databases of one server, and each may be a chat of its own."""
        return f"chat-rooms-events-{self._pool.connection_kwargs.get('db', 0)}"

    def failure(self, refusal: Refusal) -> ServiceError:
        return DatabaseFull() if refusal.is_full else super().failure(refusal)

    def close(self) -> None:
        idle, self._idle = self._idle, []
        for connection in idle:
            connection.disconnect()

    def _execute(self, commands: list[Command], atomic: bool, deadline: Deadline) -> list[Any]:
        if deadline.left <= 0:
            raise TimeoutError
        sent = [("MULTI",), *commands, ("EXEC",)] if atomic else commands
        pause = waiting.pause_for.get()
        replies = pause(self._pipe.send(sent)) if pause else self._send_blocking(sent)
        if atomic and not isinstance(replies[-1], Exception):
            replies = replies[-1]
        for reply in replies:
            if isinstance(reply, Exception):
                raise Refusal(f"{_PREFIXES.get(type(reply), '')} {reply}")
        # In the forms that Upstash's SDK gives, so that the store need not know which link it has.
        return [
            cast_response(cast("list[str]", command), reply, None)
            for command, reply in zip(commands, replies, strict=True)
        ]

    def _send_blocking(self, commands: Sequence[Command]) -> list[Any]:
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = self._pool.connection_class(**self._pool.connection_kwargs)
        replies = []
        try:
            connection.send_packed_command([_packed(commands)], check_health=False)
            for _ in commands:
                try:
                    replies.append(connection.read_response())
                except valkey.ResponseError as error:
                    replies.append(error)
        except Exception:
            connection.disconnect()
            self.close()  # if the server has restarted, the others are dead too
            raise
        self._idle.append(connection)
        return replies


class _Pipe:
    """The one connection of an event loop. Calls that come while a batch is out go together in the next.

    So under load, many requests share each system call here and each write to the database's disk.
    """

    def __init__(self, url: str, seconds: float) -> None:
        self._pool = valkey.asyncio.ConnectionPool.from_url(url, **_OPTIONS)
        self._connection, self._seconds = self._pool.make_connection(), seconds
        self._waiting: list[tuple[bytes, int, asyncio.Future[list[Any]]]] = []
        self._pumping: asyncio.Task[None] | None = None

    def send(self, commands: Sequence[Command]) -> "asyncio.Future[list[Any]]":
        replies = asyncio.get_running_loop().create_future()
        self._waiting.append((_packed(commands), len(commands), replies))
        self._pumping = self._pumping or asyncio.create_task(self._pump())
        return replies

    async def _pump(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting, []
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
                    if not future.done():
                        future.set_exception(error)
        self._pumping = None

    async def _reply(self) -> Any:
        try:
            return await self._connection.read_response()
        except valkey.ResponseError as error:
            return error


def _packed(commands: Sequence[Command]) -> bytes:
    try:
        return b"".join([libvalkey.pack_command(tuple(command)) for command in commands])
    except (UnicodeError, SystemError):
        raw = (tuple(str(word).encode(errors="surrogateescape") for word in command) for command in commands)
        return b"".join(map(libvalkey.pack_command, raw))
