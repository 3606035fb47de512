"""One process's link to Redis: it sends scripts by their digest, with the flags that the server takes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

import httpx
from upstash_redis import Redis
from upstash_redis.errors import UpstashError

from lib.base.deadline import Deadline
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.settings import RedisSettings
from lib.store.engine import scripts
from lib.store.engine.change import COMMIT, RUNS_WHEN_FULL
from lib.store.engine.read import Command

KEY_LOCKING = "allow-key-locking"
# A full database refuses any script that might write, unless the script has one of these flags.
# Upstash does not document the first. With the second, a script can read but not tidy up or delete.
FLAGS_WHEN_FULL = ("allow-oom", "no-writes")

_NO_KEY_LOCKING = re.compile(f"flag.*{KEY_LOCKING}")
_NO_SCRIPT = "NOSCRIPT"
_FULL = re.compile(r"capacity quota|\bOOM\b")
_QUOTA = re.compile(r"quota|limit exceeded|\bOOM\b")
_KNOWN_REFUSAL = re.compile(f"{_QUOTA.pattern}|{_NO_KEY_LOCKING.pattern}|{_NO_SCRIPT}|{scripts.UNFINISHED}")


class Refusal(Exception):
    """Redis answered with an error, and would answer the same again."""

    @property
    def is_full(self) -> bool:
        return _FULL.search(str(self)) is not None


class Link:
    """A subclass carries the commands: over Upstash's REST protocol, or directly."""

    def __init__(self, refused_flags: frozenset[str] = frozenset()) -> None:
        self._refused_flags = refused_flags
        self._cached_digests: set[str] = set()  # of the scripts that this process has sent

    def send(self, commands: Sequence[Command], atomic: bool, deadline: Deadline) -> list[Any]:
        """May send the commands more than once, so each of them must be safe to repeat."""
        try:
            return self._send_as_accepted(commands, atomic, deadline, frozenset())
        except Refusal as refusal:
            if refusal.is_full and any(map(_is_swap, commands)):
                reads = [("GET", command[1]) if _is_swap(command) else command for command in commands]
                return self.send(reads, atomic, deadline)
            if refusal.is_full and any(map(_runs_when_full, commands)):
                for flag in FLAGS_WHEN_FULL:
                    with suppress(Refusal, httpx.HTTPStatusError):
                        return self._send_as_accepted(commands, atomic, deadline, frozenset([flag]))
            raise

    def failure(self, refusal: Refusal) -> ServiceError:
        return ServiceError("Redis", refusal, over_quota=_QUOTA.search(str(refusal)) is not None)

    def _execute(self, commands: list[Command], atomic: bool, deadline: Deadline) -> list[Any]:
        raise NotImplementedError

    def _send_as_accepted(
        self, commands: Sequence[Command], atomic: bool, deadline: Deadline, flags_when_full: frozenset[str]
    ) -> list[Any]:
        """Sends again if the server has forgotten a script, or does not know Upstash's key-locking flag."""
        cached = frozenset(self._cached_digests)
        while True:
            refused, ready, digests = self._refused_flags, [], set()
            for command in commands:
                if command[0] == "EVAL":
                    added = flags_when_full if flags_when_full and _runs_when_full(command) else frozenset()
                    script = scripts.prepared(str(command[1]), added, refused)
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


class Connection(Link):
    """To Upstash, or to a plain Redis behind the same REST protocol."""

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


def _is_swap(command: Command) -> bool:
    """The last-seen time rides along with reads, which must go on working when the database is full."""
    return command[0] == "SET" and tuple(command[3:]) == ("GET",)


def _runs_when_full(command: Command) -> bool:
    """Every script but the commit reads, tidies up or deletes. A commit's plan says whether it may."""
    return command[0] == "EVAL" and (command[1] != COMMIT or str(command[-1]).startswith(RUNS_WHEN_FULL))


class _CheckedPool(HttpPool):
    def post(self, url: str, **options: Any) -> httpx.Response:
        response = super().post(url, **options)
        # When a whole call is refused, the body can give a reason that the status does not.
        is_refusal = response.is_error or response.content.startswith(b"{")
        if is_refusal and _KNOWN_REFUSAL.search(response.text):
            raise UpstashError(response.text)
        return response.raise_for_status()
