"""Holds the text that has come from an answer's source and has not been sent yet."""

import asyncio
import threading
import time
from collections.abc import AsyncIterable, Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from . import _text, _values
from ._splitting import split

POLL_SECONDS = 0.02
# The chat shows this many characters of an answer. The source is read no further ahead than that.
MOST_HELD = 50_000


class Draft:
    """One thread or task reads the source into it, while another shows and sends it."""

    def __init__(self) -> None:
        self.text = ""
        self.is_over = False
        self.is_whole = False  # The source came to its own end.
        self.is_abandoned = False  # The caller was cancelled or interrupted, and must not be kept waiting.
        self.failure: Exception | None = None
        self.on_cut_short: Callable[[], object] = lambda: None
        self._heard_at = time.monotonic()
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return self._is_longer_than(MOST_HELD)

    @property
    def silent_seconds(self) -> float:
        return time.monotonic() - self._heard_at

    def read(self, chunks: Iterable[str]) -> None:
        with self._noting_failure():
            for chunk in chunks:
                self._add(chunk)
                while self._must_wait():
                    time.sleep(POLL_SECONDS)
                if self.is_over:
                    break
            self._end(is_whole=True)
        with suppress(Exception):  # Not every source can be closed.
            chunks.close()  # type: ignore[attr-defined]

    async def read_async(self, chunks: AsyncIterable[str]) -> None:
        try:
            with self._noting_failure():
                async for chunk in chunks:
                    self._add(chunk)
                    await asyncio.sleep(0)  # A source that never waits would hold up the event loop.
                    while self._must_wait():
                        await asyncio.sleep(POLL_SECONDS)
                    if self.is_over:
                        break
                self._end(is_whole=True)
        finally:
            self._end()
            with suppress(Exception):
                await (getattr(chunks, "aclose", None) or chunks.close)()  # type: ignore[attr-defined]

    def take_full_parts(self, most: int) -> list[str]:
        """Leaves only what fits into one message of `most` characters."""
        parts = []
        with self._lock:
            while self._is_longer_than(most):
                part, self.text = split(self.text, most)
                parts.append(part)
        return [part for part in parts if part.strip()]

    def cut_short(self, failure: Exception | None = None) -> None:
        if self._end(failure=failure):
            self.on_cut_short()

    def abandon(self) -> None:
        self.is_abandoned = True
        self.cut_short()

    def _is_longer_than(self, most: int) -> bool:
        return len(self.text) > most // 2 and _text.length(self.text.rstrip()) > most

    def _add(self, chunk: str) -> None:
        if not _values.is_text(chunk):
            raise TypeError(f"chunks must give strings, not {type(chunk).__name__}")
        with self._lock:
            if not self.is_over:
                self.text += _values.plain(chunk, "chunks")

    def _must_wait(self) -> bool:
        self._heard_at = time.monotonic()
        return self.is_full and not self.is_over

    def _end(self, is_whole: bool = False, failure: Exception | None = None) -> bool:
        """Only the first end counts. Returns whether this was it."""
        with self._lock:
            if self.is_over:
                return False
            self.is_whole, self.failure, self.is_over = is_whole, failure, True
        return True

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._end(failure=error)
