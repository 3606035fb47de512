"""One process's link to Upstash, or to a plain Redis behind the same REST protocol."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

import httpx
from upstash_redis import Redis
from upstash_redis.errors import UpstashError

from lib.base.http_pool import HttpPool
from lib.base.settings import RedisSettings
from lib.store.engine import scripts
from lib.store.engine.change import COMMIT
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


class Connection:
    def __init__(self, settings: RedisSettings, seconds: float) -> None:
        self._redis = Redis(
            settings.url, settings.token, rest_encoding=None, rest_retries=0, allow_telemetry=False
        )
        self._refused_flags: frozenset[str] = frozenset()
        self._cached_digests: set[str] = set()  # of the scripts that this process has sent
        # The SDK has no option for a timeout, and ignores the HTTP status.
        self._redis._http._client = cast(httpx.Client, _CheckedPool(seconds, self._redis._http._client))

    def send(self, commands: Sequence[Command], atomic: bool) -> list[Any]:
        """May send the commands more than once, so each of them must be safe to repeat."""
        try:
            return self._send_as_accepted(commands, atomic, frozenset())
        except UpstashError as error:
            if _FULL.search(str(error)) and any(map(_runs_when_full, commands)):
                for flag in FLAGS_WHEN_FULL:
                    with suppress(UpstashError, httpx.HTTPStatusError):
                        return self._send_as_accepted(commands, atomic, frozenset([flag]))
            raise

    def _send_as_accepted(
        self, commands: Sequence[Command], atomic: bool, flags: frozenset[str]
    ) -> list[Any]:
        """Sends again if the server has forgotten a script, or does not know Upstash's key-locking flag."""
        cached = frozenset(self._cached_digests)
        while True:
            refused = self._refused_flags
            try:
                return self._execute(commands, atomic, flags, refused, cached)
            except UpstashError as error:
                if cached and _NO_SCRIPT in str(error):
                    cached = frozenset()
                    self._cached_digests.clear()
                elif not refused and _NO_KEY_LOCKING.search(str(error)):
                    self._refused_flags = frozenset([KEY_LOCKING])
                else:
                    raise

    def _execute(
        self,
        commands: Sequence[Command],
        atomic: bool,
        flags_when_full: frozenset[str],
        refused_flags: frozenset[str],
        cached: frozenset[str],
    ) -> list[Any]:
        pipeline, digests = self._redis.multi() if atomic else self._redis.pipeline(), set()
        for command in commands:
            if command[0] == "EVAL":
                added = flags_when_full if _runs_when_full(command) else frozenset()
                script = scripts.prepared(str(command[1]), added, refused_flags)
                digests.add(script.digest)
                start = ("EVALSHA", script.digest) if script.digest in cached else ("EVAL", script.source)
                command = [*start, *command[2:]]
            pipeline.execute(list(command))
        replies = pipeline.exec()
        self._cached_digests |= digests
        return replies


def is_over_quota(error: UpstashError) -> bool:
    return _QUOTA.search(str(error)) is not None


def _runs_when_full(command: Command) -> bool:
    """Every script but the commit reads, tidies up or deletes."""
    return command[0] == "EVAL" and command[1] != COMMIT


class _CheckedPool(HttpPool):
    def post(self, url: str, **options: Any) -> httpx.Response:
        response = super().post(url, **options)
        # When a whole call is refused, the body can give a reason that the status does not.
        is_refusal = response.is_error or response.content.startswith(b"{")
        if is_refusal and _KNOWN_REFUSAL.search(response.text):
            raise UpstashError(response.text)
        return response.raise_for_status()
