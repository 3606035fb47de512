"""The time a request has left, and calls that cannot overrun it."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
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

    def start(self, work: Callable[[], T]) -> Future[T]:
        return _workers.submit(work)

    def results(self, futures: Sequence[Future[T]]) -> list[T | BaseException]:
        """What each returned or raised. One that is not done in time counts as a TimeoutError."""
        done, late = wait(futures, max(self.left, 0))
        for future in late:
            future.cancel()
        return [
            future.exception() or future.result() if future in done else TimeoutError() for future in futures
        ]

    def run(self, work: Callable[[], T]) -> T:
        if self.left <= 0:
            raise TimeoutError
        future = _workers.submit(work)
        try:
            return future.result(self.left)
        finally:
            future.cancel()
