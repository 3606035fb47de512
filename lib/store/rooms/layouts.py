"""Where each kind of room is kept, for code that takes a room of any kind."""

from collections.abc import Sequence

from lib.base.shapes import Role
from lib.base.text import json_object
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, both, known, reply_to, values_of
from lib.store.people import bans
from lib.store.rooms import common, ephemeral, groups, managed, syaos_rooms
from lib.store.rooms.model import Kind, Room

_LAYOUTS = {Kind.PUBLIC: syaos_rooms, Kind.PRIVATE: syaos_rooms, Kind.GROUP: groups, Kind.MANAGED: managed}

expect_unchanged = common.expect_unchanged


def expect_access(change: Change, room: Room, name: str) -> None:
    """Has the change fail unless the room is as it was loaded, and this person is still in it."""
    expect_unchanged(change, room)
    if room.kind is Kind.GROUP:
        groups.expect_member(change, room, name)


def audience(change: Change, room: Room) -> Result[list[str]]:
    """The members who are not banned, as the change finds them before its writes."""
    if room.kind is Kind.GROUP:
        groups.expect_member(change, room, "")
        return bans.unbanned(change, room.members, keys.group_members(room.id))
    return bans.unbanned(change, () if room.kind is Kind.EPHEMERAL else room.members)


def delete(change: Change, room: Room) -> None:
    change.frees_space = True
    _LAYOUTS.get(room.kind, ephemeral).delete(change, room)


def remove_member(change: Change, room: Room, name: str) -> Room:
    """Returns the room as it is afterwards."""
    smaller: Room = _LAYOUTS[room.kind].remove_member(change, room, name)
    return smaller


def read(room_id: str, group_members: bool) -> Read[Room | None]:
    members = reply_to("SMEMBERS", keys.group_members(room_id))

    def parse(found: tuple[list[str | None], Sequence[str]]) -> Room | None:
        (room, group, own, roles), names = found
        return (
            syaos_rooms.parse(room_id, room)
            or groups.parse(group, names)
            or managed.parse(own, json_object(roles))
        )

    records = values_of([key(room_id) for key in (keys.room, keys.group, keys.managed, keys.roles)])
    return both(records, members if group_members and groups.may_be(room_id) else known(())).then(parse)


def read_many(ids: Sequence[str], viewer: str = "", with_managed: bool = False) -> Read[list[Room | None]]:
    """A group or a managed room lists only the viewer as a member, since all of them could be megabytes."""
    records = values_of([key(room_id) for room_id in ids for key in (keys.room, keys.group, keys.managed)])
    joined: Read[list[float | None]] = known([None] * len(ids))
    if viewer and any(map(groups.may_be, ids)):
        joined = reply_to("ZMSCORE", keys.GROUPS_BY_MEMBER, *(f"{viewer}:{room_id}" for room_id in ids))
    roles: Read[list[Role | None]] = known([None] * len(ids))
    if viewer and with_managed:
        roles = managed.roles_of(viewer, ids)

    def parse_each(
        found: tuple[list[str | None], tuple[list[float | None], list[Role | None]]],
    ) -> list[Room | None]:
        stored, memberships = found
        rows = zip(ids, stored[::3], stored[1::3], stored[2::3], *memberships, strict=True)
        return [
            syaos_rooms.parse(room_id, room)
            or groups.parse(group, [] if score is None else [viewer])
            or managed.parse(own, role and {viewer: role})
            for room_id, room, group, own, score, role in rows
        ]

    return both(records, both(joined, roles)).then(parse_each)


def own_ids(name: str, with_managed: bool) -> Read[tuple[list[str], list[str]]]:
    """The groups and the managed rooms that this person is in. The room index has their private rooms."""
    return both(groups.ids_of(name), managed.ids_of(name) if with_managed else known([]))
