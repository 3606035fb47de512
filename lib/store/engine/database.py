"""One request's calls to Redis: batched, bounded in time, and resent when a reply is lost."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar, overload

from lib.base.deadline import Deadline
from lib.base.errors import ServiceError, StillIndexing
from lib.base.log import Log
from lib.base.settings import RedisSettings
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.connection import Connection, Link, Refusal
from lib.store.engine.read import NOTHING, Command, Read, parse_each, reply_to, together, with_one_mget
from lib.store.engine.scripts import UNFINISHED

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")
E = TypeVar("E")
F = TypeVar("F")

CALL_SECONDS = 6
ATTEMPTS = 2
# Keys or rooms handled in one call. A thousand of the largest rooms stay under Upstash's 10 MB.
BATCH = 1000
SCAN_PAGE = 5000  # a few milliseconds, in which Redis answers nobody else


def connect(settings: RedisSettings) -> Connection:
    return Connection(settings, CALL_SECONDS / ATTEMPTS)


def batches(items: Sequence[A], size: int = BATCH) -> Iterator[Sequence[A]]:
    return (items[start : start + size] for start in range(0, len(items), size))


class Database:
    def __init__(self, redis: Link, deadline: Deadline, log: Log) -> None:
        self._redis = redis
        self._deadline = deadline
        self._log = log
        self._checks: list[Read[Any]] = []
        self._chores: list[Read[Any]] = []
        self.works_when_full = True  # its scripts then run even if the database takes no new data

    def check_first(self, check: Read[Any]) -> None:
        """Sends this with the next load. If it raises, nothing else of that load is looked at."""
        self._checks.append(check)

    def run_checks(self) -> None:
        """Sends the waiting checks now, if there are any."""
        if self._checks:
            self.load(NOTHING)

    def add_chore(self, chore: Read[Any]) -> None:
        """Sends this with the next call, or else in `finish_chores`. It is dropped if writes are refused."""
        self._chores.append(chore)

    def finish_chores(self) -> None:
        try:
            if self._chores or self._checks:
                self.load(together(self._take_chores()))
        except ServiceError as error:
            self._log.note(error)

    @overload
    def load(self, a: Read[A], /) -> A: ...
    @overload
    def load(self, a: Read[A], b: Read[B], /) -> tuple[A, B]: ...
    @overload
    def load(self, a: Read[A], b: Read[B], c: Read[C], /) -> tuple[A, B, C]: ...
    @overload
    def load(self, a: Read[A], b: Read[B], c: Read[C], d: Read[D], /) -> tuple[A, B, C, D]: ...
    @overload
    def load(self, a: Read[A], b: Read[B], c: Read[C], d: Read[D], e: Read[E], /) -> tuple[A, B, C, D, E]: ...
    @overload
    def load(
        self, a: Read[A], b: Read[B], c: Read[C], d: Read[D], e: Read[E], f: Read[F], /
    ) -> tuple[A, B, C, D, E, F]: ...
    def load(self, *reads: Read[Any]) -> Any:
        """Sends the reads in one call. Returns the value of a single read, or a tuple of the values."""
        wanted, self._checks = [*self._checks, *reads], []
        chores = self._take_chores() if self._chores and any(read.commands for read in wanted) else []
        try:
            values = self._read([*chores, *wanted])[-len(reads) :]
        except Refusal as refusal:
            values = self._read_despite(refusal, wanted)[-len(reads) :]
        return values[0] if len(reads) == 1 else tuple(values)

    def load_each(self, read: Callable[[Sequence[str]], Read[list[A]]], ids: Sequence[str]) -> list[A]:
        """Loads a batch at a time, so that no reply from Upstash is too large."""
        return [item for batch in batches(ids) for item in self.load(read(batch))]

    @overload
    def commit(self, change: Change) -> None: ...
    @overload
    def commit(self, change: Change, then_load: Read[A]) -> A: ...
    def commit(self, change: Change, then_load: Read[Any] = NOTHING) -> Any:
        """Stores the change, and returns what `then_load` reads after it in the same call."""
        self.run_checks()
        self.works_when_full &= not change.needs_space
        return self.load(change.as_read(), then_load)[1]

    def transact(self, *commands: Command, attempts: int = ATTEMPTS) -> None:
        """Runs bulk writes that need no check. If they must not run twice, give one attempt."""
        self.run_checks()
        try:
            self._send(commands, atomic=True, attempts=attempts)
        except Refusal as refusal:
            raise self._redis.failure(refusal) from None

    def scan_until(self, seconds: float, pattern: str) -> tuple[list[str], bool]:
        """Returns the keys found before the request was this old, and whether they are all."""
        return self._pages(["SCAN"], ["MATCH", pattern], seconds)

    def members(self, key: str) -> list[str]:
        return self._pages(["SSCAN", key], [], math.inf)[0]

    def refusal_of_writes(self) -> Refusal | None:
        """Tries a write that changes nothing."""
        try:
            self._send([("SET", keys.NEVER_SET, 1, "XX")])
        except Refusal as refusal:
            if not refusal.flags_to_try:
                raise self._redis.failure(refusal) from None
            return refusal
        return None

    def info(self, section: str) -> dict[str, str]:
        """Returns the lines of INFO, or none where the server does not let this user ask."""
        try:
            return dict(re.findall(r"(\w+):(\S+)", str(self._send([("INFO", section)])[0])))
        except Refusal:
            return {}

    def memory(self) -> tuple[int, int]:
        """Returns the bytes in use and their limit. Either is 0 where the server does not say."""
        lines = self.info("memory")
        return int(lines.get("used_memory", 0)), int(lines.get("maxmemory", 0))

    def require_time_to_index(self) -> None:
        if self._deadline.left < 4:
            raise StillIndexing

    def _pages(self, command: Command, options: Command, seconds: float) -> tuple[list[str], bool]:
        found: set[str] = set()
        cursor = 0
        while True:
            cursor, page = self.load(reply_to(*command, cursor, *options, "COUNT", SCAN_PAGE))
            found.update(page)
            if cursor == 0 or self._log.seconds > seconds:
                return sorted(found), cursor == 0

    def _take_chores(self) -> list[Read[Any]]:
        chores, self._chores = self._chores, []
        return chores

    def _read(self, reads: Sequence[Read[Any]], flag: str = "") -> list[Any]:
        commands, places = with_one_mget(reads)
        replies = self._send(commands, flag=flag)
        return parse_each(reads, [replies[at] if part is None else replies[at][part] for at, part in places])

    def _read_despite(self, refusal: Refusal, reads: Sequence[Read[Any]]) -> list[Any]:
        for flag in refusal.flags_to_try if self.works_when_full else ():
            with suppress(Refusal, ServiceError):
                return self._read(reads, flag)
        raise self._redis.failure(refusal) from None

    def _send(
        self, commands: Sequence[Command], atomic: bool = False, attempts: int = ATTEMPTS, flag: str = ""
    ) -> list[Any]:
        """Raises Refusal if Redis answers with an error, and ServiceError if it does not answer."""
        if not commands:
            return []
        deadline = self._deadline.within(CALL_SECONDS)
        for attempt in range(attempts):
            if attempt:
                self._redis.recover(deadline)
            self._log.redis += 1
            try:
                return self._redis.send(commands, atomic, deadline, flag)
            except Refusal as refusal:
                if UNFINISHED not in str(refusal):
                    raise
                self.require_time_to_index()
                return self._send(commands, atomic, attempts, flag)
            except Exception as error:  # the SDK raises whatever a bad reply happens to trip over
                failure = self._redis.failure(error)
        raise failure
