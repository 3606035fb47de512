"""Where each kind of room is kept, for code that takes a room of any kind."""

from collections.abc import Sequence

from lib.base.shapes import Role
from lib.base.text import json_object
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known, reply_to, values_of, with_all
from lib.store.people import bans
from lib.store.rooms import common, ephemeral, groups, managed, syaos_rooms
from lib.store.rooms.model import Outline, RoomKind, StoredRoom

_LAYOUTS = {
    RoomKind.PUBLIC: syaos_rooms,
    RoomKind.PRIVATE: syaos_rooms,
    RoomKind.GROUP: groups,
    RoomKind.MANAGED: managed,
}

expect_unchanged = common.expect_unchanged


def expect_access(change: Change, room: Outline, name: str) -> None:
    """Has the change fail unless the room is as it was loaded, and this person is still in it."""
    expect_unchanged(change, room)
    if room.kind is RoomKind.GROUP:
        groups.expect_member(change, room, name)


def audience(change: Change, room: Outline) -> Result[list[str]]:
    """Reads the members who are not banned, as the change finds them before its writes."""
    if room.kind is RoomKind.GROUP:
        groups.expect_member(change, room, "")
        return bans.unbanned(change, [*room.roles], keys.group_members(room.id))
    assert isinstance(room, StoredRoom), "only a group's members can be read by the commit"
    return bans.unbanned(change, room.members)


def delete(change: Change, room: StoredRoom) -> None:
    _LAYOUTS.get(room.kind, ephemeral).delete(change, room)


def remove_member(change: Change, room: StoredRoom, name: str) -> StoredRoom:
    """Returns the room as it is afterwards."""
    smaller: StoredRoom = _LAYOUTS[room.kind].remove_member(change, room, name)
    return smaller


def read(room_id: str) -> Read[StoredRoom | None]:
    members = reply_to("SMEMBERS", keys.group_members(room_id)) if groups.may_be(room_id) else known(())
    return with_all(
        lambda found, names: _parse(room_id, found) or groups.parse(found[1], names),
        _records(room_id),
        members,
    )


def read_outline(room_id: str) -> Read[Outline | None]:
    """Bills one command less than `read`, by leaving out a group's members. Any other kind comes whole."""
    return _records(room_id).then(lambda found: _parse(room_id, found) or groups.outline(found[1]))


def read_outlines(
    ids: Sequence[str], viewer: str = "", with_managed: bool = False
) -> Read[list[Outline | None]]:
    """Reads rooms without their member lists, and marks the viewer's membership."""
    records = values_of([key(room_id) for room_id in ids for key in (keys.room, keys.group, keys.managed)])
    joined: Read[list[float | None]] = known([None] * len(ids))
    if viewer and any(map(groups.may_be, ids)):
        joined = reply_to("ZMSCORE", keys.GROUPS_BY_MEMBER, *(f"{viewer}:{room_id}" for room_id in ids))
    roles: Read[list[Role | None]] = known([None] * len(ids))
    if viewer and with_managed:
        roles = managed.roles_of(viewer, ids)

    def parse_each(
        stored: list[str | None], scores: list[float | None], own_roles: list[Role | None]
    ) -> list[Outline | None]:
        rows = zip(ids, stored[::3], stored[1::3], stored[2::3], scores, own_roles, strict=True)
        return [
            syaos_rooms.parse(room_id, room)
            or groups.outline(group, [] if score is None else [viewer])
            or managed.outline(own, {viewer: role} if role else {})
            for room_id, room, group, own, score, role in rows
        ]

    return with_all(parse_each, records, joined, roles)


def _records(room_id: str) -> Read[list[str | None]]:
    return values_of([key(room_id) for key in (keys.room, keys.group, keys.managed, keys.roles)])


def _parse(room_id: str, records: list[str | None]) -> StoredRoom | None:
    """Parses a room of any kind but a group."""
    room, _, own, roles = records
    return syaos_rooms.parse(room_id, room) or managed.parse(own, json_object(roles))
