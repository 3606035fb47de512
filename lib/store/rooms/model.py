"""A room of any kind, as it was loaded."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import cast

from lib.base import shapes
from lib.base.text import Json


class Kind(Enum):
    PUBLIC = auto()
    PRIVATE = auto()
    GROUP = auto()
    EPHEMERAL = auto()


@dataclass(frozen=True)
class Room:
    id: str
    kind: Kind
    record: Json
    members: tuple[str, ...] = ()  # names, or in an ephemeral room the digests of its seat tokens
    stored: str = ""  # the exact text in Redis, for a Change to check against

    @property
    def is_locked(self) -> bool:
        return "passwordHash" in self.record

    def shown(self, user_count: int) -> shapes.Room:
        record = self.record
        if self.kind is Kind.GROUP:  # without its creator and its password's hash
            record = {field: record[field] for field in ("id", "name", "type", "createdAt")}
            record["locked"] = self.is_locked
        return cast(shapes.Room, record | {"userCount": user_count})
