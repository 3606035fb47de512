"""Makes an import's calls, and counts each one that is refused. In a dry run it makes none."""

from collections.abc import Iterator
from typing import Any

from lib.base.text import Json
from lib.cli.moving.api import Api, Refused
from lib.cli.moving.tally import Tally
from lib.server.errors import CommandError


class NameTaken(Exception):
    """Whoever made the call can try it again under another name."""


class Calls:
    def __init__(self, api: Api | None, tally: Tally) -> None:
        self.api, self.tally = api, tally
        self.config = api.get("getConfig") if api else {}

    def post(
        self,
        action: str,
        acting_as: str = "",
        /,
        weight: int = 1,
        expected: Json | None = None,
        **fields: Any,
    ) -> Json | None:
        """Returns None if it was refused. `expected` says what to count for each code that is no failure."""
        try:
            return self.api.post(action, acting_as, **fields) if self.api else {}
        except Refused as refusal:
            if refusal.code == "name_taken":
                raise NameTaken from None
            if reason := (expected or {}).get(refusal.code):
                self.tally.changed(reason, weight)
            else:
                self.tally.failed(str(refusal), weight, fields.get("roomId") or fields.get("userId", ""))
            return None


def numbered(name: str, longest: int) -> Iterator[str]:
    """Yields the name, and then `name-2`, `name-3` and so on."""
    yield name
    for number in range(2, 1000):
        yield f"{name[: longest - len(str(number)) - 1].rstrip('-_')}-{number}"
    raise CommandError(f"the server has no free name like {name}.")


def differs(saved: Json, given: Json) -> bool:
    return any(saved.get(name) != value for name, value in given.items() if value is not None)
