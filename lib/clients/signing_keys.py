"""The public keys that an app's JWTs are signed with, from the one URL that the settings name."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from lib.base.deadline import Deadline, Share
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.waiting import blocking

if TYPE_CHECKING:
    from jwt import PyJWK

SECONDS = 3
REFETCH_SECONDS = 60
FRESH_SECONDS = 600
USABLE_SECONDS = 3600  # Keys are used this long while the key server is down.
ALGORITHMS = {"RSA": "RS256", "EC": "ES256", "OKP": "EdDSA"}
MOST_BYTES = 500_000
_SHARE = Share("key-server", threads=4, most_calls=16)


class SigningKeys:
    def __init__(self, url: str) -> None:
        self._url = url
        self._http = HttpPool(SECONDS)
        self._keys: list[PyJWK] = []
        self._fetched_at = float("-inf")
        # A routine refresh and a search for an unknown key each wait for their own turn.
        self._tried_at = {"routine": float("-inf"), "unknown key": float("-inf")}
        self._failure: ServiceError | None = None
        self._fetching = threading.Lock()

    def matching(self, key_id: str | None, clock: Callable[[], float], deadline: Deadline) -> "list[PyJWK]":
        """Returns the issuer's keys with this id. Raises ServiceError if they cannot be fetched."""

        def known(seconds: float) -> "list[PyJWK]":
            is_recent = abs(clock() - self._fetched_at) < seconds  # The clock may have been set back.
            return [key for key in self._keys if is_recent and key_id in (None, key.key_id)]

        def refresh_once() -> None:
            with self._fetching:
                if not known(FRESH_SECONDS):
                    self._refresh(clock(), deadline)

        deadline = deadline.within(SECONDS)
        if not known(FRESH_SECONDS):
            blocking(refresh_once)
        if not known(USABLE_SECONDS) and self._failure:
            raise self._failure.with_traceback(None)
        return known(USABLE_SECONDS)

    def fetch(self, deadline: Deadline) -> "list[PyJWK]":
        try:
            response, body = deadline.run(partial(self._http.briefly, "GET", self._url, MOST_BYTES), _SHARE)
            if not response.is_success:
                raise ServiceError("Key server", response.status_code)
            return _usable(json.loads(body)["keys"])
        except ServiceError:
            raise
        except Exception as error:
            raise ServiceError("Key server", error) from None

    def _refresh(self, now: float, deadline: Deadline) -> None:
        """Made-up key ids must not become a flood of fetches."""
        if (age := abs(now - self._fetched_at)) < USABLE_SECONDS:
            reason = "unknown key" if age < FRESH_SECONDS else "routine"
            if abs(now - self._tried_at[reason]) < REFETCH_SECONDS:
                return
            self._tried_at[reason] = now
        try:
            self._keys, self._fetched_at, self._failure = self.fetch(deadline), now, None
        except ServiceError as error:
            self._failure = error


class NoUsableKey(Exception):
    pass


def _usable(listed: list[dict[str, str]]) -> "list[PyJWK]":
    from jwt import PyJWK, PyJWTError

    keys = []
    for key in listed:
        algorithm = ALGORITHMS.get(key.get("kty", ""))
        if algorithm and key.get("alg", algorithm) == algorithm and key.get("use", "sig") == "sig":
            with suppress(PyJWTError, ValueError):
                keys.append(PyJWK(key, algorithm))
    if not keys:
        raise NoUsableKey
    return keys
