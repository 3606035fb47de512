"""A room of any kind, as it was loaded."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, cast

from lib.base import shapes
from lib.base.text import Json

CROWD = 100


class RoomKind(Enum):
    PUBLIC = auto()
    PRIVATE = auto()
    GROUP = auto()
    MANAGED = auto()
    EPHEMERAL = auto()


@dataclass(frozen=True)
class Outline:
    """Holds a room without its list of members, since those of many rooms could be megabytes."""

    id: str
    kind: RoomKind
    record: Json
    stored: str = ""  # the exact text in Redis, for a Change to check against
    # Of those members whom the load asked about. Only a managed room has a role other than "member".
    roles: Mapping[str, shapes.Role] = field(default_factory=dict)

    @property
    def is_locked(self) -> bool:
        return "passwordHash" in self.record

    @property
    def tags(self) -> list[str]:
        return self.record.get("tags", []) if self.kind is RoomKind.MANAGED else []

    @property
    def is_deserted(self) -> bool:
        return self.kind is RoomKind.PRIVATE and is_deserted(self.record)

    @property
    def is_held(self) -> bool:
        """Says whether its messages are kept for good."""
        return self.record.get("retentionDays") == 0

    @property
    def channel(self) -> shapes.Channel | None:
        return self.record.get("channel") if self.kind is RoomKind.MANAGED else None

    @property
    def is_open_channel(self) -> bool:
        return self.channel is not None and not self.channel["private"]

    @property
    def is_direct(self) -> bool:
        """Says whether it is a managed room that stands for a private one, as an import makes."""
        return self.kind is RoomKind.MANAGED and "direct" in self.record

    @property
    def takes_pins(self) -> bool:
        return self.kind is RoomKind.PRIVATE or self.is_direct or self.channel is not None

    def has_member(self, name: str | None) -> bool:
        return name in self.roles

    def changed(self, details: Json) -> Json:
        """Returns its record with these fields. One that is None is taken out."""
        return {name: value for name, value in (self.record | details).items() if value is not None}

    def has_held(self, message: shapes.Message) -> bool:
        """Says whether the message was this room's, and not that of a deleted room with the same id."""
        return self.kind is not RoomKind.MANAGED or message.get("seq", 0) > int(self.record["since"])

    def named(self) -> shapes.RoomName:
        name = str(self.record.get("name", self.id))
        return {"id": self.id, "name": name, "type": cast(shapes.RoomType, self.kind.name.lower())}

    def shown(self, user_count: int, viewer: str = "", shows_hold: bool = False) -> shapes.Room:
        record = self.record
        if self.kind is RoomKind.GROUP:  # without its creator and its password's hash
            record = {name: record[name] for name in ("id", "name", "type", "createdAt")}
            record["locked"] = self.is_locked
        if self.kind is RoomKind.MANAGED:
            record = {name: value for name, value in record.items() if name not in ("since", "edits", "tags")}
            if self.is_held and not shows_hold:  # or whoever is being investigated would learn of it
                del record["retentionDays"]
            record |= {"role": self.roles[viewer]} if viewer in self.roles else {}
        return cast(shapes.Room, record | {"userCount": user_count})


class StoredRoom(Outline):
    """Holds a room with all of its members. A public one has none."""

    @property
    def members(self) -> list[str]:
        return list(self.roles)

    @property
    def is_crowded(self) -> bool:
        """Says whether it has too many members to tell them all of each one's typing and reading."""
        return len(self.roles) > CROWD

    def without(self, name: str) -> "StoredRoom":
        return replace(self, roles={other: role for other, role in self.roles.items() if other != name})


@dataclass(frozen=True)
class SeatedRoom(StoredRoom):
    """Holds a self-destructing room, which has seats in place of members."""

    seats: Sequence[str] = ()  # the digests of their tokens


def is_deserted(private_room: Mapping[str, Any]) -> bool:
    """Says whether all but one have left.

    A private room keeps the name that lists all of its first members.
    """
    return ", @" in str(private_room.get("name")) and len(private_room.get("members") or ()) == 1


def as_members(names: Iterable[str]) -> dict[str, shapes.Role]:
    return dict.fromkeys(names, "member")
