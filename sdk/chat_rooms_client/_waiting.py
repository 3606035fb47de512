"""Chat and AsyncChat differ only in how they wait, and this module has both ways.

The logic is written once, as coroutines. With `Blocking` they never suspend, so `finish` can run them without
an event loop, also in a thread that has one.
"""

import asyncio
import os
import threading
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
from urllib.request import getproxies

import httpx

from ._draft import Draft
from ._proxies import proxy_for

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
    """Some iterables are of both kinds, such as Django's QuerySet."""
    if not isinstance(items, Iterable):
        raise TypeError(f"Chat needs an ordinary iterable, not a {type(items).__name__}")
    return items


class Blocking:
    """Each process has its own connections. Processes that shared one would read each other's answers."""

    def __init__(self, timeout: float, transport: httpx.BaseTransport | None) -> None:
        self._timeout, self._transport, self._first_pid = timeout, transport, os.getpid()
        self._proxies = {} if transport else getproxies()
        self._by_process: dict[int, tuple[threading.Lock, dict[str | None, httpx.Client]]] = {}

    async def request(self, method: str, url: str, **parts: Any) -> httpx.Response:
        proxy = proxy_for(url, self._proxies)
        lock, by_proxy = self._own_clients()
        with lock:
            if not (client := by_proxy.get(proxy)):
                client = by_proxy[proxy] = self._connect(proxy)
        return client.request(method, url, **parts)

    def close(self) -> None:
        _, by_proxy = self._own_clients()
        while by_proxy:
            by_proxy.popitem()[1].close()

    def _own_clients(self) -> tuple[threading.Lock, dict[str | None, httpx.Client]]:
        return self._by_process.setdefault(os.getpid(), (threading.Lock(), {}))

    def _connect(self, proxy: str | None) -> httpx.Client:
        if self._transport and os.getpid() != self._first_pid:
            self._transport.close()  # This drops the connections that were inherited, and it opens new ones.
        transport = self._transport or httpx.HTTPTransport(proxy=httpx.Proxy(proxy) if proxy else None)
        return httpx.Client(timeout=self._timeout, transport=transport)

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def run(self, slow: Callable[[], T]) -> T:
        return slow()

    async def result_of(self, work: Awaitable[T]) -> T:
        raise TypeError("Chat needs an ordinary function, not an async one")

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


def _own_loop() -> object:
    """A loop can outlive a fork, so the process is part of its name."""
    return os.getpid(), asyncio.get_running_loop()


class Awaiting:
    """A connection works only in the event loop that opened it. Under WSGI, each request has a new loop."""

    def __init__(self, timeout: float, transport: httpx.AsyncBaseTransport | None) -> None:
        self._timeout, self._transport = timeout, transport
        self._proxies = {} if transport else getproxies()
        self._trust = httpx.create_ssl_context()  # Reading the certificates would hold up each new loop.
        self._by_loop: dict[
            object, tuple[dict[str | None, httpx.AsyncClient], AsyncGenerator[None, None]]
        ] = {}

    async def request(self, method: str, url: str, **parts: Any) -> httpx.Response:
        if (loop := _own_loop()) not in self._by_loop:
            self._by_loop[loop] = {}, self._closing_with(loop)
            await anext(self._by_loop[loop][1])
        by_proxy, proxy = self._by_loop[loop][0], proxy_for(url, self._proxies)
        if proxy not in by_proxy:
            by_proxy[proxy] = self._connect(proxy)
        return await by_proxy[proxy].request(method, url, **parts)

    async def close(self) -> None:
        if found := self._by_loop.get(_own_loop()):
            await found[1].aclose()

    def _connect(self, proxy: str | None) -> httpx.AsyncClient:
        transport = self._transport or httpx.AsyncHTTPTransport(
            verify=self._trust, proxy=httpx.Proxy(proxy) if proxy else None
        )
        return httpx.AsyncClient(timeout=self._timeout, transport=transport)

    async def _closing_with(self, loop: object) -> AsyncGenerator[None, None]:
        """A loop closes its async generators as it ends, which is its only hook for that."""
        try:
            yield
        finally:
            for client in self._by_loop.pop(loop)[0].values():
                await client.aclose()

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def run(self, slow: Callable[[], T]) -> T:
        return await asyncio.to_thread(slow)

    async def result_of(self, work: Awaitable[T]) -> T:
        return await work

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
