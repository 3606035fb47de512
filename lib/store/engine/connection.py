"""One process's link to Upstash, or to a plain Redis behind the same REST protocol."""

import re
from collections.abc import Sequence
from typing import Any, cast

import httpx
from upstash_redis import Redis
from upstash_redis.errors import UpstashError

from lib.base.http_pool import HttpPool
from lib.base.settings import RedisSettings
from lib.store.engine.read import Command

_SCRIPT_FLAG = re.compile(r"flag.*?\b(allow-key-locking|allow-oom)\b")
_QUOTA = re.compile(r"quota|limit exceeded|\bOOM\b")


class Connection:
    def __init__(self, settings: RedisSettings, seconds: float) -> None:
        self._redis = Redis(
            settings.url, settings.token, rest_encoding=None, rest_retries=0, allow_telemetry=False
        )
        self._refused_flags: set[str] = set()
        # The SDK has no option for a timeout, and ignores the HTTP status.
        self._redis._http._client = cast(httpx.Client, _CheckedPool(seconds, self._redis._http._client))

    def send(self, commands: Sequence[Command], atomic: bool) -> list[Any]:
        """A script flag that this server does not know is left out from then on."""
        while True:
            left_out = set(self._refused_flags)
            pipeline = self._redis.multi() if atomic else self._redis.pipeline()
            for command in commands:
                pipeline.execute(_without_flags(command, left_out))
            try:
                return pipeline.exec()
            except UpstashError as error:
                refused = _SCRIPT_FLAG.search(str(error))
                if not refused or refused[1] in left_out:
                    raise
                self._refused_flags.add(refused[1])


def is_over_quota(error: UpstashError) -> bool:
    return _QUOTA.search(str(error)) is not None


def _without_flags(command: Command, flags: set[str]) -> list[str | int]:
    if command[0] != "EVAL" or not flags:
        return list(command)
    shebang, _, body = str(command[1]).partition("\n")
    kept = [flag for flag in shebang.partition("=")[2].split(",") if flag not in flags]
    return ["EVAL", f"#!lua flags={','.join(kept)}\n{body}", *command[2:]]


class _CheckedPool(HttpPool):
    def post(self, url: str, **options: Any) -> httpx.Response:
        response = super().post(url, **options)
        # A refusal of the whole call can say what its status does not.
        is_refusal = response.is_error or response.content.startswith(b"{")
        if is_refusal and (_QUOTA.search(response.text) or _SCRIPT_FLAG.search(response.text)):
            raise UpstashError(response.text)
        return response.raise_for_status()
