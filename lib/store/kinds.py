"""Where each kind of room is kept, for code that takes a room of any kind."""

from collections.abc import Sequence
from typing import Protocol

from lib.store import ephemeral, groups, keys, rooms
from lib.store.change import Change
from lib.store.read import Read, both, known, reply_to, values_of
from lib.store.room import Kind, Room


class Layout(Protocol):
    def expect_unchanged(self, change: Change, room: Room) -> None:
        """The room is still there, as it was loaded."""

    def expect_access(self, change: Change, room: Room, name: str) -> None:
        """That, and this person is still in it."""

    def banned_members(self, room: Room) -> Read[list[str]]: ...

    def delete(self, change: Change, room: Room) -> None: ...


class LayoutWithMembers(Layout, Protocol):
    def remove_member(self, change: Change, room: Room, name: str) -> Read[Room]:
        """Returns a read of the room as it is afterwards."""


_WITH_MEMBERS: dict[Kind, LayoutWithMembers] = {Kind.PUBLIC: rooms, Kind.PRIVATE: rooms, Kind.GROUP: groups}


def of(room: Room) -> Layout:
    return _WITH_MEMBERS.get(room.kind, ephemeral)


def remove_member(change: Change, room: Room, name: str) -> Read[Room]:
    return _WITH_MEMBERS[room.kind].remove_member(change, room, name)


def read(room_id: str, group_members: bool) -> Read[Room | None]:
    members = reply_to("SMEMBERS", keys.group_members(room_id)) if group_members else known(())
    return both(values_of([keys.room(room_id), keys.group(room_id)]), members).then(
        lambda found: rooms.parse(room_id, found[0][0]) or groups.parse(found[0][1], found[1])
    )


def read_many(ids: Sequence[str], viewer: str | None = None) -> Read[list[Room | None]]:
    """Of a group's members these hold only the viewer, since all of them could be megabytes."""
    records = values_of([key for room_id in ids for key in (keys.room(room_id), keys.group(room_id))])
    joined: Read[list[float | None]] = known([None] * len(ids))
    if viewer and ids:
        joined = reply_to("ZMSCORE", keys.GROUPS_BY_MEMBER, *(f"{viewer}:{room_id}" for room_id in ids))

    def parse_each(found: tuple[list[str | None], list[float | None]]) -> list[Room | None]:
        rows = zip(ids, found[0][::2], found[0][1::2], found[1], strict=True)
        return [
            rooms.parse(room_id, room)
            or groups.parse(group, [viewer] if viewer and score is not None else [])
            for room_id, room, group, score in rows
        ]

    return both(records, joined).then(parse_each)
