"""The time a request has left, and calls to other services that cannot overrun it."""

import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from lib.base.waiting import blocking, result_of

T = TypeVar("T")

# The deadline of the call that this thread is making. HttpPool ends every read and write by it.
current: ContextVar["Deadline | None"] = ContextVar("deadline", default=None)


class Busy(Exception):
    """The service's share is full, so the call was not made."""


class Share:
    """Holds the threads that one outside service may use, so that a slow service holds up only its own
    callers.

    Calls wait in line for a thread. With `most_calls` running or waiting, more are refused at once.
    """

    def __init__(self, name: str, threads: int, most_calls: int = sys.maxsize) -> None:
        self._threads = ThreadPoolExecutor(threads, name)
        self._places = threading.Semaphore(most_calls)

    def submit(self, work: Callable[[], T]) -> Future[T]:
        if not self._places.acquire(blocking=False):
            refused: Future[T] = Future()
            refused.set_exception(Busy())
            return refused
        future = self._threads.submit(work)
        future.add_done_callback(lambda _: self._places.release())
        return future


_OTHER_CALLS = Share("service-call", 128)


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    def within(self, seconds: float, reserve: float = 0) -> "Deadline":
        """Returns a deadline at most `seconds` from now, and at least `reserve` seconds before this one."""
        return Deadline(min(seconds, self.left - reserve))

    def start(self, work: Callable[[], T], share: Share = _OTHER_CALLS) -> Future[T]:
        """Runs the work on another thread, because no socket timeout covers a DNS lookup."""

        def bounded() -> T:
            current.set(self)
            return work()

        return share.submit(bounded)

    def results(self, futures: Sequence[Future[T]]) -> list[T | BaseException]:
        """Returns what each returned or raised. One that is not done in time counts as a TimeoutError."""
        done, late = blocking(partial(wait, futures, max(self.left, 0)))
        for future in late:
            future.cancel()
        return [
            future.exception() or future.result() if future in done else TimeoutError() for future in futures
        ]

    def run(self, work: Callable[[], T], share: Share = _OTHER_CALLS) -> T:
        if self.left <= 0:
            raise TimeoutError
        future = self.start(work, share)
        try:
            return result_of(future, self.left)
        finally:
            future.cancel()
