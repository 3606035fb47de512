"""A read that has not been sent yet, so that several can share one call."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, Generic, TypeVar

T = TypeVar("T", covariant=True)
V = TypeVar("V")
U = TypeVar("U")

Command = Sequence[str | int]


class Read(Generic[T]):
    """`parse` takes one argument for each command's reply."""

    __slots__ = ("commands", "parse")

    def __init__(self, commands: Sequence[Command], parse: Callable[..., T]) -> None:
        self.commands, self.parse = commands, parse

    def then(self, step: Callable[[T], U]) -> "Read[U]":
        return Read(self.commands, lambda *replies: step(self.parse(*replies)))

    def ignoring(self, kind: type[Exception]) -> "Read[T | None]":
        def parse(*replies: Any) -> T | None:
            try:
                return self.parse(*replies)
            except kind:
                return None

        return Read(self.commands, parse)


def reply_to(*command: str | int) -> Read[Any]:
    return Read([command], lambda reply: reply)


def known(value: V) -> Read[V]:
    return Read([], lambda: value)


NOTHING = known(None)


def values_of(keys: Sequence[str]) -> Read[list[str | None]]:
    return reply_to("MGET", *keys) if keys else known([])


def together(reads: Sequence[Read[T]]) -> Read[list[T]]:
    """Parsed in order, so the first read to raise decides the error."""

    def parse(*replies: Any) -> list[T]:
        values, start = [], 0
        for read in reads:
            end = start + len(read.commands)
            values.append(read.parse(*replies[start:end]))
            start = end
        return values

    return Read([command for read in reads for command in read.commands], parse)


def both(one: Read[T], other: Read[U]) -> Read[tuple[T, U]]:
    split = len(one.commands)
    return Read(
        [*one.commands, *other.commands],
        lambda *replies: (one.parse(*replies[:split]), other.parse(*replies[split:])),
    )


def with_all(use: Callable[..., U], *reads: Read[Any]) -> Read[U]:
    """Calls `use` with one argument for each read."""
    return together(reads).then(lambda values: use(*values))


def with_one_mget(read: Read[T]) -> Read[T]:
    """The same read, billed less: between one script and the next, every GET and MGET becomes one MGET."""
    commands: list[Command] = []
    pickers: list[Callable[[Sequence[Any]], Any]] = []
    mget: list[str | int] = []
    for command in read.commands:
        if command[0] not in ("GET", "MGET"):
            mget = [] if command[0] == "EVAL" else mget  # a script may write what is read after it
            pickers.append(itemgetter(len(commands)))
            commands.append(command)
            continue
        if not mget:
            mget, position = ["MGET"], len(commands)
            commands.append(mget)
        start = len(mget) - 1
        part = start if command[0] == "GET" else slice(start, start + len(command) - 1)
        pickers.append(partial(_pick, position, part))
        mget += command[1:]
    return Read(commands, lambda *replies: read.parse(*(pick(replies) for pick in pickers)))


def _pick(position: int, part: int | slice, replies: Sequence[Any]) -> Any:
    return replies[position][part]
