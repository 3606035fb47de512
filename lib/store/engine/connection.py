"""One process's link to Redis: it sends scripts by their digest, with the flags that the server takes."""

import re
from collections.abc import Sequence
from typing import Any, cast

import httpx
from upstash_redis import Redis
from upstash_redis.errors import UpstashError

from lib.base.deadline import Deadline
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.settings import RedisSettings
from lib.store.engine import scripts
from lib.store.engine.read import Command

KEY_LOCKING = "allow-key-locking"
# A database that takes no writes refuses any script that might make one, unless the script has such a flag.
EVEN_WHEN_FULL = "allow-oom"  # Upstash does not document this one.
READ_ONLY = "no-writes"

_NO_KEY_LOCKING = re.compile(f"flag.*{KEY_LOCKING}")
_NO_SCRIPT = "NOSCRIPT"
_FULL = re.compile(r"capacity quota|\bOOM\b|No space left|max-db-size")
_READ_ONLY = re.compile("(READONLY|MISCONF|NOREPLICAS) ")
_QUOTA = re.compile(r"quota|limit exceeded|\bOOM\b")
_KNOWN_REFUSAL = re.compile(f"{_QUOTA.pattern}|{_NO_KEY_LOCKING.pattern}|{_NO_SCRIPT}|{scripts.UNFINISHED}")


class Refusal(Exception):
    """Redis answered with an error, and would answer the same again."""

    @property
    def is_full(self) -> bool:
        return _FULL.search(str(self)) is not None

    @property
    def is_read_only(self) -> bool:
        return _READ_ONLY.match(str(self)) is not None

    @property
    def flags_to_try(self) -> tuple[str, ...]:
        """With one of these, the same scripts may run all the same."""
        return (EVEN_WHEN_FULL, READ_ONLY) if self.is_full else (READ_ONLY,) if self.is_read_only else ()


class Link:
    """A subclass carries the commands: over Upstash's REST protocol, or directly."""

    def __init__(self, refused_flags: frozenset[str] = frozenset()) -> None:
        self._refused_flags = refused_flags
        self._cached_digests: set[str] = set()  # This process has sent these scripts.

    def failure(self, error: Exception) -> ServiceError:
        if isinstance(error, httpx.HTTPStatusError):
            return ServiceError("Redis", error.response.status_code)
        is_over_quota = isinstance(error, Refusal) and _QUOTA.search(str(error)) is not None
        return ServiceError("Redis", error, is_over_quota)

    def recover(self, deadline: Deadline) -> None:
        """Waits between two attempts, where that can help."""

    def send(
        self, commands: Sequence[Command], atomic: bool, deadline: Deadline, flag: str = ""
    ) -> list[Any]:
        """`flag` is added to each script.

        It sends again if the server has forgotten a script, or does not know Upstash's key-locking flag. So
        each command must be safe to repeat.
        """
        cached = frozenset(self._cached_digests)
        while True:
            refused, ready, digests = self._refused_flags, [], set()
            for command in commands:
                if command[0] == "EVAL":
                    script = scripts.prepared(str(command[1]), flag, refused)
                    is_known = script.digest in cached or script.digest in digests
                    digests.add(script.digest)
                    command = [
                        *(("EVALSHA", script.digest) if is_known else ("EVAL", script.source)),
                        *command[2:],
                    ]
                ready.append(command)
            try:
                replies = self._execute(ready, atomic, deadline)
            except Refusal as refusal:
                if cached and _NO_SCRIPT in str(refusal):
                    cached = frozenset()
                    self._cached_digests.clear()
                elif not refused and _NO_KEY_LOCKING.search(str(refusal)):
                    self._refused_flags = frozenset([KEY_LOCKING])
                else:
                    raise
            else:
                self._cached_digests |= digests
                return replies

    def _execute(self, commands: list[Command], atomic: bool, deadline: Deadline) -> list[Any]:
        raise NotImplementedError


class Connection(Link):
    """Connects to Upstash, or to a plain Redis behind the same REST protocol."""

    def __init__(self, settings: RedisSettings, seconds: float) -> None:
        super().__init__()
        self._redis = Redis(
            settings.url, settings.token, rest_encoding=None, rest_retries=0, allow_telemetry=False
        )
        # The SDK has no option for a timeout, and ignores the HTTP status.
        self._redis._http._client = cast(httpx.Client, _CheckedPool(seconds, self._redis._http._client))

    def _execute(self, commands: list[Command], atomic: bool, deadline: Deadline) -> list[Any]:
        pipeline = self._redis.multi() if atomic else self._redis.pipeline()
        for command in commands:
            pipeline.execute(list(command))
        try:
            return deadline.run(pipeline.exec)
        except UpstashError as error:
            raise Refusal(str(error)) from None


class _CheckedPool(HttpPool):
    def post(self, url: str, **options: Any) -> httpx.Response:
        response = super().post(url, **options)
        # When a whole call is refused, the body can give a reason that the status does not.
        is_refusal = response.is_error or response.content.startswith(b"{")
        if is_refusal and _KNOWN_REFUSAL.search(response.text):
            raise UpstashError(response.text)
        return response.raise_for_status()
