"""A read that has not been sent yet, so that several can share one call."""

from collections.abc import Callable, Sequence
from itertools import islice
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
    """The reads are parsed in order, so the first to raise decides the error."""
    return Read(
        [command for read in reads for command in read.commands], lambda *replies: parse_each(reads, replies)
    )


def parse_each(reads: Sequence[Read[T]], replies: Sequence[Any]) -> list[T]:
    remaining = iter(replies)
    return [read.parse(*islice(remaining, len(read.commands))) for read in reads]


def both(one: Read[T], other: Read[U]) -> Read[tuple[T, U]]:
    split = len(one.commands)
    return Read(
        [*one.commands, *other.commands],
        lambda *replies: (one.parse(*replies[:split]), other.parse(*replies[split:])),
    )


def with_all(use: Callable[..., U], *reads: Read[Any]) -> Read[U]:
    """Calls `use` with one argument for each read."""
    return Read(
        [command for read in reads for command in read.commands],
        lambda *replies: use(*parse_each(reads, replies)),
    )


def with_one_mget(reads: Sequence[Read[Any]]) -> tuple[list[Command], list[tuple[int, int | slice | None]]]:
    """Bills less: between one script and the next, every GET and MGET becomes one MGET.

    Returns the commands to send. For each original command, it also returns which of the replies is for it,
    and which part of that reply.
    """
    commands: list[Command] = []
    places: list[tuple[int, int | slice | None]] = []
    mget: list[str | int] = []
    for read in reads:
        for command in read.commands:
            if command[0] not in ("GET", "MGET"):
                mget = [] if command[0] == "EVAL" else mget  # a script may write what is read after it
                places.append((len(commands), None))
                commands.append(command)
                continue
            if not mget:
                mget, position = ["MGET"], len(commands)
                commands.append(mget)
            start = len(mget) - 1
            mget += command[1:]
            places.append((position, start if command[0] == "GET" else slice(start, len(mget) - 1)))
    return commands, places
