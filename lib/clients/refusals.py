"""Turns the answer of a webhook or a push service into an error, with the wait that it asks for."""

import time
from contextlib import suppress
from email.utils import parsedate_to_datetime

import httpx

from lib.base.errors import ServiceError

LONGEST_WAIT_MS = 86_400_000


class Throttled(ServiceError):
    def __init__(self, service: str, status: int, wait_ms: int) -> None:
        super().__init__(service, status)
        self.wait_ms = wait_ms


def raise_unless_taken(service: str, response: httpx.Response) -> None:
    if response.is_success:
        return
    if (wait_ms := _wait_ms(response.headers.get("retry-after", ""))) > 0:
        raise Throttled(service, response.status_code, min(wait_ms, LONGEST_WAIT_MS))
    raise ServiceError(service, response.status_code)


def _wait_ms(retry_after: str) -> int:
    """The header holds either seconds or a date."""
    with suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            return int(retry_after) * 1000
        return int((parsedate_to_datetime(retry_after).timestamp() - time.time()) * 1000)
    return 0
