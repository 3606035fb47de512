"""Where each kind of room is kept, for code that takes a room of any kind."""

from collections.abc import Sequence
from typing import Protocol

from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, both, known, reply_to, values_of
from lib.store.rooms import ephemeral, groups, syaos_rooms
from lib.store.rooms.model import Kind, Room


class Layout(Protocol):
    def expect_unchanged(self, change: Change, room: Room) -> None:
        """The room is still there, as it was loaded."""

    def expect_access(self, change: Change, room: Room, name: str) -> None:
        """That, and this person is still in it."""

    def audience(self, change: Change, room: Room) -> Result[list[str]]:
        """The members who are not banned, as the change finds them before its writes."""

    def delete(self, change: Change, room: Room) -> None: ...


class LayoutWithMembers(Layout, Protocol):
    def remove_member(self, change: Change, room: Room, name: str) -> Room:
        """Returns the room as it is afterwards."""


_WITH_MEMBERS: dict[Kind, LayoutWithMembers] = {
    Kind.PUBLIC: syaos_rooms,
    Kind.PRIVATE: syaos_rooms,
    Kind.GROUP: groups,
}


def of(room: Room) -> Layout:
    return _WITH_MEMBERS.get(room.kind, ephemeral)


def remove_member(change: Change, room: Room, name: str) -> Room:
    return _WITH_MEMBERS[room.kind].remove_member(change, room, name)


def read(room_id: str, group_members: bool) -> Read[Room | None]:
    members = reply_to("SMEMBERS", keys.group_members(room_id))

    def parse(found: tuple[list[str | None], Sequence[str]]) -> Room | None:
        (room, group), names = found
        return syaos_rooms.parse(room_id, room) or groups.parse(group, names)

    records = values_of([keys.room(room_id), keys.group(room_id)])
    return both(records, members if group_members and groups.may_be(room_id) else known(())).then(parse)


def read_many(ids: Sequence[str], viewer: str | None = None) -> Read[list[Room | None]]:
    """Of a group's members these hold only the viewer, since all of them could be megabytes."""
    records = values_of([key for room_id in ids for key in (keys.room(room_id), keys.group(room_id))])
    joined: Read[list[float | None]] = known([None] * len(ids))
    if viewer and any(map(groups.may_be, ids)):
        joined = reply_to("ZMSCORE", keys.GROUPS_BY_MEMBER, *(f"{viewer}:{room_id}" for room_id in ids))

    def parse_each(found: tuple[list[str | None], list[float | None]]) -> list[Room | None]:
        rows = zip(ids, found[0][::2], found[0][1::2], found[1], strict=True)
        return [
            syaos_rooms.parse(room_id, room)
            or groups.parse(group, [viewer] if viewer and score is not None else [])
            for room_id, room, group, score in rows
        ]

    return both(records, joined).then(parse_each)
