"""The two ways to wait, which are all that Chat and AsyncChat differ in.

The logic is written once, as coroutines. With `Blocking` they never suspend, so `finish` can run them without
an event loop, also in a thread that has one.
"""

import asyncio
import time
from collections.abc import (
    AsyncGenerator,
    AsyncIterable,
    AsyncIterator,
    Awaitable,
    Callable,
    Coroutine,
    Iterable,
)
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import httpx

from ._draft import Draft

T = TypeVar("T")
Chunks = Iterable[str] | AsyncIterable[str]


def finish(work: Awaitable[T]) -> T:
    try:
        next(work.__await__())
    except StopIteration as end:
        result: T = end.value
        return result
    raise AssertionError("Chat has no event loop to wait in")


def _not_async(items: Iterable[T] | AsyncIterable[T]) -> Iterable[T]:
    """Some are both, such as Django's QuerySet."""
    if not isinstance(items, Iterable):
        raise TypeError(f"Chat needs an ordinary iterable, not a {type(items).__name__}")
    return items


class Blocking:
    def __init__(self, http: httpx.Client) -> None:
        self._http = http

    async def request(self, method: str, url: str, **parts: Any) -> httpx.Response:
        return self._http.request(method, url, **parts)

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def run(self, slow: Callable[[], T]) -> T:
        return slow()

    async def each(self, items: Iterable[T] | AsyncIterable[T]) -> AsyncIterator[T]:
        for item in _not_async(items):
            yield item

    async def feed(self, draft: Draft, chunks: Chunks, show: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """The source stays in the caller's thread, which may hold its database connection."""
        source = _not_async(chunks)
        with ThreadPoolExecutor(1) as thread:
            showing = thread.submit(lambda: finish(show()))
            try:
                draft.read(source)
                return showing.result()
            finally:
                draft.abandon()


class Awaiting:
    """A connection works only in the event loop that opened it. Under WSGI, each request has a new loop."""

    def __init__(self, connect: Callable[[], httpx.AsyncClient]) -> None:
        self._connect = connect
        self._by_loop: dict[object, tuple[httpx.AsyncClient, AsyncGenerator[None, None]]] = {}

    async def request(self, method: str, url: str, **parts: Any) -> httpx.Response:
        if (loop := asyncio.get_running_loop()) not in self._by_loop:
            self._by_loop[loop] = self._connect(), self._closing_with(loop)
            await anext(self._by_loop[loop][1])
        return await self._by_loop[loop][0].request(method, url, **parts)

    async def close(self) -> None:
        if found := self._by_loop.get(asyncio.get_running_loop()):
            await found[1].aclose()

    async def _closing_with(self, loop: object) -> AsyncGenerator[None, None]:
        """A loop closes its async generators as it ends, which is its only hook for that."""
        try:
            yield
        finally:
            await self._by_loop.pop(loop)[0].aclose()

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def run(self, slow: Callable[[], T]) -> T:
        return await asyncio.to_thread(slow)

    async def each(self, items: Iterable[T] | AsyncIterable[T]) -> AsyncIterator[T]:
        if isinstance(items, AsyncIterable):
            async for item in items:
                yield item
        else:
            for item in items:
                yield item

    async def feed(self, draft: Draft, chunks: Chunks, show: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """If the caller is cancelled, the text so far is still sent."""
        reading = asyncio.create_task(
            draft.read_async(chunks)
            if isinstance(chunks, AsyncIterable)
            else asyncio.to_thread(draft.read, chunks)
        )
        draft.on_cut_short = reading.cancel
        showing = asyncio.create_task(show())
        try:
            return await asyncio.shield(showing)
        finally:
            draft.abandon()
            await asyncio.gather(reading, showing, return_exceptions=True)
