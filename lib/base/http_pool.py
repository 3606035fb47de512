"""HTTP clients that are each lent to one call at a time.

A shared httpx client polls all of its sockets under one lock at every request, and past twenty of them
closes each as it falls idle. Under load, that was most of a request's work.
"""

import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any

import httpx

BRIEF_BYTES = 16_384

# At INFO, httpx logs each URL whole. Ours have signatures, and a webhook's may have a secret.
logging.getLogger("httpx").setLevel(logging.WARNING)


class HttpPool:
    def __init__(self, seconds: float, *spare: httpx.Client) -> None:
        self._seconds = seconds
        self._idle = list(spare)

    def post(self, url: str, **options: Any) -> httpx.Response:
        with self._lent() as client:
            return client.post(url, timeout=self._seconds, **options)

    def briefly(self, method: str, url: str, **options: Any) -> tuple[httpx.Response, bytes]:
        """Reads only the start of the body, since the other side could send any amount."""
        with self._lent() as client, client.stream(method, url, timeout=self._seconds, **options) as response:
            return response, b"".join(islice(response.iter_raw(BRIEF_BYTES), 2))

    @contextmanager
    def _lent(self) -> Iterator[httpx.Client]:
        try:
            client = self._idle.pop()
        except IndexError:
            client = httpx.Client(verify=_certificates())
        try:
            yield client
        finally:
            self._idle.append(client)


@cache
def _certificates() -> ssl.SSLContext:
    return httpx.create_ssl_context()
