"""A room of any kind, as it was loaded."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import cast

from lib.base import shapes
from lib.base.text import Json

CROWD = 100


class Kind(Enum):
    PUBLIC = auto()
    PRIVATE = auto()
    GROUP = auto()
    MANAGED = auto()
    EPHEMERAL = auto()


@dataclass(frozen=True)
class Room:
    id: str
    kind: Kind
    record: Json
    members: tuple[str, ...] = ()  # names, or in an ephemeral room the digests of its seat tokens
    stored: str = ""  # the exact text in Redis, for a Change to check against
    roles: Mapping[str, shapes.Role] = field(default_factory=dict)  # in a managed room, of each of `members`

    @property
    def is_locked(self) -> bool:
        return "passwordHash" in self.record

    @property
    def tags(self) -> list[str]:
        return self.record.get("tags", []) if self.kind is Kind.MANAGED else []

    @property
    def is_crowded(self) -> bool:
        """Too many members to tell them all of each one's typing and reading, or to remind them all."""
        return len(self.members) > CROWD

    def has_held(self, message: shapes.Message) -> bool:
        """False for a message of a deleted room that had the same id."""
        return self.kind is not Kind.MANAGED or message.get("seq", 0) > int(self.record["since"])

    def shown(self, user_count: int, viewer: str = "") -> shapes.Room:
        record = self.record
        if self.kind is Kind.GROUP:  # without its creator and its password's hash
            record = {name: record[name] for name in ("id", "name", "type", "createdAt")}
            record["locked"] = self.is_locked
        if self.kind is Kind.MANAGED:
            record = {name: value for name, value in record.items() if name not in ("since", "edits", "tags")}
            record |= {"role": self.roles[viewer]} if viewer in self.roles else {}
        return cast(shapes.Room, record | {"userCount": user_count})
