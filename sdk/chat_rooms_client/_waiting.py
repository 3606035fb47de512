"""The two ways to wait, which are all that Chat and AsyncChat differ in.

The logic is written once, as coroutines. With `Blocking` they never suspend, so `finish` can run them without
an event loop, also in a thread that has one.
"""

import asyncio
import time
from collections.abc import AsyncIterable, AsyncIterator, Awaitable, Callable, Coroutine, Iterable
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
        self.http = http

    async def send(self, request: httpx.Request) -> httpx.Response:
        return self.http.send(request)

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
    def __init__(self, http: httpx.AsyncClient) -> None:
        self.http = http

    async def send(self, request: httpx.Request) -> httpx.Response:
        return await self.http.send(request)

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
