"""One atomic step: checks that Redis makes in order, then writes that happen only if all of them pass."""

from collections.abc import Iterable

from lib.base.errors import ApiError, Conflict
from lib.base.text import Json, new_id, to_json
from lib.store.engine import keys
from lib.store.engine.read import Command, Read
from lib.store.engine.scripts import script

COMMIT = "engine/commit"


class Change:
    """A failed check raises the error given with it, or else `Conflict`. commit.lua does the work."""

    def __init__(self) -> None:
        self.answers: list[int] = []  # what the writes answered, once it is committed
        self._checks: list[tuple[Json, ApiError | None]] = []
        self._writes: list[Json] = []
        self._strings: list[str] = []
        self._keys: list[str] = []

    def expect(self, key: str, value: str | None, error: ApiError | None = None) -> None:
        self.check("equal", error, strings=[key], key=key, value=value or "")

    def expect_present(self, key: str, error: ApiError | None = None) -> None:
        self.check("present", error, strings=[key], key=key)

    def expect_between(self, command: Command, least: int, most: int, error: ApiError | None = None) -> None:
        words = [str(word) for word in command]
        self.check("between", error, uses=words[1:2], command=words, least=least, most=most)

    def refuse(self, error: ApiError) -> None:
        self.check("never", error)

    def write(self, *command: str | int) -> None:
        words = [str(word) for word in command]
        self.apply("command", words[1:] if words[0] in ("DEL", "SUNIONSTORE") else words[1:2], command=words)

    def check(
        self,
        name: str,
        error: ApiError | None,
        *,
        strings: Iterable[str] = (),
        uses: Iterable[str] = (),
        **arguments: object,
    ) -> None:
        """Add one of the script's tests. One MGET fetches all `strings`; `uses` are any other keys."""
        self._strings += strings
        self._keys += uses
        self._checks.append(({"name": name, **arguments}, error))

    def apply(
        self, name: str, uses: Iterable[str], *, strings: Iterable[str] = (), **arguments: object
    ) -> None:
        """Add one of the script's writes."""
        self._strings += strings
        self._keys += uses
        self._writes.append({"name": name, **arguments})

    def as_read(self) -> Read[None]:
        # Conflicts come first, so that nothing is refused or counted on the strength of a stale load.
        checks = sorted(self._checks, key=lambda check: check[1] is not None)
        reads = list(dict.fromkeys([keys.receipt(new_id()), *self._strings]))
        plan = {"reads": reads, "checks": [check for check, _ in checks], "writes": self._writes}

        def settle(outcome: str) -> None:
            failed, *numbers = map(int, outcome.split())
            if failed:
                error = checks[failed - 1][1]
                raise error.after(numbers[0]) if error else Conflict()
            self.answers = numbers

        return script(COMMIT, list(dict.fromkeys(reads + self._keys)), to_json(plan)).then(settle)
