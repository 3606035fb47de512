"""Keeps the count that a command ends with: what it did, what it left out or changed, and what failed."""

import json
import threading
from collections import Counter
from collections.abc import Mapping, Sequence

from lib.cli import progress

MOST_NAMED = 100


def first_reason(reasons: Mapping[str, object]) -> str | None:
    """Something that is left out for several reasons is counted once, under the first that holds."""
    return next((reason for reason, holds in reasons.items() if holds), None)


class Tally:
    def __init__(self) -> None:
        self._done, self._changed, self._failed = Counter[str](), Counter[str](), Counter[str]()
        self._counting = threading.Lock()

    def did(self, what: str, count: int = 1) -> None:
        with self._counting:
            self._done[what] += count

    def changed(self, reason: str, count: int = 1) -> None:
        with self._counting:
            self._changed[reason] += count

    def named(self, reason: str, names: Sequence[str]) -> None:
        listed = ", ".join(names[:MOST_NAMED]) + " and others" * (len(names) > MOST_NAMED)
        self.changed(f"{reason}: {listed}", len(names))

    def failed(self, reason: str, count: int = 1, which: str = "") -> None:
        """`which` is printed at once, since there may be too many to keep."""
        if which:
            progress.say(f"FAILED {json.dumps(which, ensure_ascii=False)}: {reason}")
        with self._counting:
            self._failed[reason] += count

    def report(self, done: str) -> int:
        """Prints it, and returns the command's exit status."""
        sections = {done: self._done, "Left out or changed": self._changed, "FAILED": self._failed}
        for title, counts in sections.items():
            if lines := [f"{count:>11,}  {what}" for what, count in counts.items() if count]:
                print(f"{title}:", *lines, sep="\n")
        return int(any(self._failed.values()))
