"""How plain synchronous code waits.

On a thread it simply blocks. Under `serve`, requests share the event loop's thread (see
lib/server/fibers.py), so whatever would block has to go through here.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar, cast

T = TypeVar("T")

# More than the app's services and Gemini can keep waiting between them, so others still find a thread.
MOST_THREADS = 448

# Set only in a request that runs on the event loop. It pauses that request until the awaitable is done.
pause_for: ContextVar[Callable[[Awaitable[Any]], Any] | None] = ContextVar("pause_for", default=None)
_threads = ThreadPoolExecutor(MOST_THREADS, "waiting")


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
