"""HTTP clients that are each lent to one call at a time.

A shared httpx client polls all of its sockets under one lock at every request, and past twenty of them
closes each as it falls idle. Under load, that was most of a request's work.
"""

import logging
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any

import httpx

from lib.base import deadline

BRIEF_BYTES = 16_384

# At INFO, httpx logs each URL whole. Ours have signatures, and a webhook's may have a secret.
logging.getLogger("httpx").setLevel(logging.WARNING)


class HttpPool:
    """`seconds` is the longest silence. The whole call ends by the deadline of the thread that makes it."""

    def __init__(self, seconds: float, *spare: httpx.Client) -> None:
        self._limits: dict[str, Any] = {"timeout": seconds, "extensions": {"trace": _bound_new_stream}}
        self._idle = list(spare)

    def post(self, url: str, **options: Any) -> httpx.Response:
        with self._lent() as client:
            return client.post(url, **self._limits, **options)

    def briefly(
        self, method: str, url: str, most_bytes: int = BRIEF_BYTES, **options: Any
    ) -> tuple[httpx.Response, bytes]:
        """Reads only the start of the body, since the other side could send any amount."""
        # Some stores leave out the length of a body that they would compress.
        headers = {**(options.pop("headers", None) or {}), "accept-encoding": "identity"}
        with (
            self._lent() as client,
            client.stream(method, url, headers=headers, **self._limits, **options) as response,
        ):
            return response, b"".join(islice(response.iter_raw(most_bytes), 2))

    @contextmanager
    def _lent(self) -> Iterator[httpx.Client]:
        try:
            client = self._idle.pop()
        except IndexError:
            client = httpx.Client(verify=certificates())
        try:
            yield client
        finally:
            self._idle.append(client)


def _bound_new_stream(event: str, details: dict[str, Any]) -> None:
    """httpx starts its timeout anew at each read, so a peer that drips bytes could hold a thread for good."""
    if event.endswith(("connect_tcp.complete", "start_tls.complete")):
        stream = details["return_value"]
        stream.read, stream.write = partial(_in_time, stream.read), partial(_in_time, stream.write)


def _in_time(operation: Callable[..., object], data: object, timeout: float) -> object:
    left = ends.left if (ends := deadline.current.get()) else timeout
    if left <= 0:
        raise httpx.ReadTimeout("The deadline has passed")
    return operation(data, min(timeout, left))


@cache
def certificates() -> ssl.SSLContext:
    return httpx.create_ssl_context()
