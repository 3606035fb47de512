"""Runs a request's synchronous code on the event loop, pausing it whenever it waits for the database.

With a thread for each request, two thirds of the CPU time went into switching between threads.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from greenlet import getcurrent, greenlet

from lib.base import waiting

T = TypeVar("T")


async def run(work: Callable[[], T]) -> T:
    loop = getcurrent()

    def start() -> T:
        waiting.pause_for.set(loop.switch)
        return work()

    fiber = greenlet(start)
    handed: Any = fiber.switch()
    while not fiber.dead:
        try:
            value = await handed
        except BaseException as error:
            handed = fiber.throw(error)
        else:
            handed = fiber.switch(value)
    return cast(T, handed)
