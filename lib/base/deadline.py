"""The time a request has left, and calls that cannot overrun it."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

# Socket timeouts cover neither a DNS lookup nor a reply that trickles, so calls are awaited from outside.
_workers = ThreadPoolExecutor(max_workers=128, thread_name_prefix="service-call")


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    def within(self, seconds: float, reserve: float = 0) -> "Deadline":
        """At most `seconds` from now, ending at least `reserve` seconds before this deadline."""
        return Deadline(min(seconds, self.left - reserve))

    def run(self, work: Callable[[], T]) -> T:
        if self.left <= 0:
            raise TimeoutError
        future = _workers.submit(work)
        try:
            return future.result(self.left)
        finally:
            future.cancel()
