"""Reads request bodies, within a budget for all the large ones that a process holds at once."""

from collections import Counter
from collections.abc import Callable

from starlette.requests import Request

from lib.base.errors import ApiError
from lib.edge.action import SMALL_BODY_BYTES

MB = 2**20
MOST_IN_ALL, MOST_BY_ADDRESS = 32 * MB, 12 * MB


class Bodies:
    """Use it only from the event loop's thread."""

    def __init__(self) -> None:
        self._held: Counter[str] = Counter()

    async def read(self, http: Request, most_mb: int, owner: Callable[[], str]) -> bytes | ApiError:
        """`owner` gives the address whose share a large body counts against, or "" for none."""
        too_large = ApiError(413, f"Request body is larger than {most_mb} MB")
        declared = http.headers.get("content-length", "")
        if declared.isdecimal() and float(declared) > most_mb * MB:
            return too_large
        chunks, size, counted, address = [], 0, 0, ""
        try:
            async for chunk in http.stream():
                chunks.append(chunk)
                if (size := size + len(chunk)) > most_mb * MB:
                    return too_large
                if size > SMALL_BODY_BYTES and (address := address or owner()):
                    self._held[address] += size - counted
                    counted = size
                    if self._held[address] > MOST_BY_ADDRESS or self._held.total() > MOST_IN_ALL:
                        return ApiError(503, "Too many large requests at once. Try again.", retry_after=2)
        finally:
            if counted:
                self._held -= Counter({address: counted})
        return b"".join(chunks)
