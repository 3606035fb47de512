"""One atomic step: checks that Redis makes in order, then writes that happen only if all of them pass."""

import json
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from lib.base.errors import ApiError, Conflict
from lib.base.text import Json, new_id, to_json
from lib.store.engine import keys
from lib.store.engine.read import Command, Read, with_all
from lib.store.engine.scripts import script

T = TypeVar("T", covariant=True)
U = TypeVar("U")

COMMIT = "engine/commit"
MOST_WORDS = 900  # that Upstash's Lua is sure to pass to one command


class Result(Generic[T]):
    """Holds what one write answers. It has a value once its Change is committed."""

    def __init__(self, get: Callable[[], T]) -> None:
        self._get = get

    @property
    def value(self) -> T:
        return self._get()

    def then(self, step: Callable[[T], U]) -> "Result[U]":
        return Result(lambda: step(self.value))


class Change:
    """A failed check raises the error given with it, or else `Conflict`. commit.lua does the work.

    Redis keeps a receipt of the outcome for a short while, so that a change which is sent twice runs once.
    A change that gives the same outcome when it runs twice can save that command with `is_repeatable`.
    """

    def __init__(self, is_repeatable: bool = False) -> None:
        self._is_repeatable = is_repeatable
        self.needs_space = False  # a full database then refuses it, even in an action that works when full
        # The checks without an error are keyed by their text, so that a repeat is sent once.
        self._conflicts: dict[str, Json] = {}
        self._refusals: list[tuple[Json, ApiError]] = []
        self._writes: list[Json] = []
        self._strings: list[str] = []
        self._keys: list[str] = []
        self._answers: Json = {}
        self._afterwards: list[Read[Any]] = []

    def expect(self, key: str, value: str | None, error: ApiError | None = None) -> None:
        self.check("one_of", error, strings=[key], key=key, values=[value or ""])

    def expect_one_of(self, key: str, values: Iterable[str | None], error: ApiError | None = None) -> None:
        self.check("one_of", error, strings=[key], key=key, values=[value or "" for value in values])

    def expect_present(self, key: str, error: ApiError | None = None) -> None:
        self.check("present", error, strings=[key], key=key)

    def expect_between(self, command: Command, least: int, most: int, error: ApiError | None = None) -> None:
        words = [str(word) for word in command]
        self.check("between", error, uses=words[1:2], command=words, least=least, most=most)

    def refuse(self, error: ApiError) -> None:
        self.check("never", error)

    def write(self, *command: str | int) -> None:
        for words in _in_parts([str(word) for word in command]):
            used = words[1:] if words[0] == "DEL" or words[0].endswith("STORE") else words[1:2]
            self.apply("command", used, command=words)

    def count(self, *command: str | int) -> Result[int]:
        """Runs a command on one key, among the writes, for the number that it answers."""
        words = [str(word) for word in command]
        return self.apply("count", words[1:2], command=words)

    def check(
        self,
        name: str,
        error: ApiError | None,
        *,
        strings: Iterable[str] = (),
        uses: Iterable[str] = (),
        **arguments: object,
    ) -> None:
        """Adds a check that commit.lua has by this name.

        `strings` are the keys that it reads with GET, and `uses` are its other keys.
        """
        self._strings += strings
        self._keys += uses
        check = {"name": name, **arguments}
        if error:
            self._refusals.append((check, error))
        else:
            self._conflicts[repr(check)] = check

    def apply(
        self, name: str, uses: Iterable[str], *, strings: Iterable[str] = (), **arguments: object
    ) -> Result[Any]:
        """Adds a write that commit.lua has by this name. Its answer is stored, so it must hold no message."""
        self._strings += strings
        self._keys += uses
        self._writes.append({"name": name, **arguments})
        answers, position = self._answers, str(len(self._writes))
        return Result(lambda: answers[position])

    def read_afterwards(self, read: Read[Any]) -> None:
        """Sends this in the same call, after the change. It is parsed only if the change was stored."""
        self._afterwards.append(read)

    def as_read(self) -> Read[None]:
        strings = list(dict.fromkeys([keys.receipt(new_id()), *self._strings]))
        plan = {
            "strings": len(strings),
            "repeatable": self._is_repeatable,
            # Conflicts come first, so that nothing is refused or counted on the strength of a stale load.
            "checks": [*self._conflicts.values(), *[check for check, _ in self._refusals]],
            "writes": self._writes,
        }

        commit = script(COMMIT, [*dict.fromkeys(strings + self._keys)], to_json(plan)).then(self._settle)
        return with_all(lambda *_: None, commit, *self._afterwards) if self._afterwards else commit

    def _settle(self, answer: str) -> None:
        outcome = json.loads(answer)
        if (refused := outcome["failed"] - len(self._conflicts)) > 0:
            raise self._refusals[refused - 1][1].after(outcome["wait"])
        if outcome["failed"]:
            raise Conflict
        self._answers.update(outcome)


def _in_parts(words: list[str]) -> list[list[str]]:
    """Each part of a long command repeats its name, its key and its options."""
    if len(words) <= MOST_WORDS:
        return [words]
    head = 1 if words[0] == "DEL" else 2
    while words[0] == "ZADD" and words[head].isalpha():
        head += 1
    return [words[:head] + words[start : start + MOST_WORDS] for start in range(head, len(words), MOST_WORDS)]
