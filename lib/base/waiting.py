"""How plain synchronous code waits.

On a thread it simply blocks. Under `serve`, requests share the event loop's thread (see
lib/server/fibers.py), so whatever would block has to go through here.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar, cast

T = TypeVar("T")

# More than the app's services and Gemini can keep waiting between them, so others still find a thread.
MOST_THREADS = 448
TURN_SECONDS, BREAK_SECONDS = 0.002, 0.001

# Set only in a request that runs on the event loop. It pauses that request until the awaitable is done.
pause_for: ContextVar[Callable[[Awaitable[Any]], Any] | None] = ContextVar("pause_for", default=None)
_threads = ThreadPoolExecutor(MOST_THREADS, "waiting")
_next_turn_at = 0.0


async def on_thread(work: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_threads, work)


def blocking(work: Callable[[], T]) -> T:
    pause = pause_for.get()
    return cast(T, pause(on_thread(work))) if pause else work()


def sleep(seconds: float) -> None:
    if pause := pause_for.get():
        pause(asyncio.sleep(seconds))
    else:
        time.sleep(seconds)


def result_of(future: Future[T], seconds: float) -> T:
    pause = pause_for.get()
    if not pause:
        return future.result(seconds)
    return cast(T, pause(asyncio.wait_for(asyncio.wrap_future(future), seconds)))


def in_turns(items: Iterable[T]) -> Iterator[T]:
    """Lets other requests have the event loop every few milliseconds of a long computation.

    All such loops share one timetable, so many at once hold the others up no longer than one does.
    """
    global _next_turn_at
    ends_at = time.monotonic() + TURN_SECONDS
    for item in items:
        if pause_for.get() and (now := time.monotonic()) > ends_at:
            _next_turn_at = max(_next_turn_at + TURN_SECONDS, now) + BREAK_SECONDS
            sleep(_next_turn_at - now)
            ends_at = time.monotonic() + TURN_SECONDS
        yield item
