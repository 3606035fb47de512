"""A room of any kind, as it was loaded."""

from dataclasses import dataclass
from enum import Enum, auto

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

    def shown(self, user_count: int) -> Json:
        if self.kind is Kind.GROUP:
            public = {field: self.record[field] for field in ("id", "name", "type", "createdAt")}
            return public | {"userCount": user_count, "locked": self.is_locked}
        return self.record | {"userCount": user_count}
