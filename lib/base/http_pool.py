"""HTTP clients that are each lent to one call at a time.

A shared httpx client polls all of its sockets under one lock at every request, and past twenty of them
closes each as it falls idle. Under load, that was most of a request's work.
"""

import ssl
from functools import cache
from typing import Any

import httpx


class HttpPool:
    def __init__(self, seconds: float, *spare: httpx.Client) -> None:
        self._seconds = seconds
        self._idle = list(spare)

    def post(self, url: str, **options: Any) -> httpx.Response:
        try:
            client = self._idle.pop()
        except IndexError:
            client = httpx.Client(verify=_certificates())
        try:
            return client.post(url, timeout=self._seconds, **options)
        finally:
            self._idle.append(client)


@cache
def _certificates() -> ssl.SSLContext:
    return httpx.create_ssl_context()
