"""Group rooms. They stay outside syaOS's room keys, where the original function would show them to anyone."""

import sys
from collections.abc import Sequence

from lib.base.errors import ApiError
from lib.base.text import Json, to_json
from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to
from lib.store.messages import stamps
from lib.store.rooms import catalogue, common, group_names
from lib.store.rooms.common import clear_out, expect_unchanged, see_out
from lib.store.rooms.model import Outline, RoomKind, StoredRoom, as_members


def parse(stored: str | None, members: Sequence[str]) -> StoredRoom | None:
    return common.parse(StoredRoom, RoomKind.GROUP, stored, as_members(sorted(members)))


def outline(stored: str | None, known_members: Sequence[str] = ()) -> Outline | None:
    return common.parse(Outline, RoomKind.GROUP, stored, as_members(known_members))


def may_be(room_id: str) -> bool:
    """Every group's id is one that `new_id` made, so other ids need no look-up."""
    return len(room_id) == 32


def named(name: str) -> Read[Outline | None]:
    return reply_to("GET", group_names.key(name)).then(outline)


def open_ids() -> Read[list[str]]:
    return reply_to("SMEMBERS", keys.OPEN_GROUPS)


def ids_of(member: str) -> Read[list[str]]:
    return pairs.items_of(keys.GROUPS_BY_MEMBER, member)


def size(room_id: str) -> Read[int]:
    return reply_to("SCARD", keys.group_members(room_id))


def expect_member(change: Change, room: Outline, name: str) -> None:
    """Members are kept beside the record, so that joins do not conflict. An empty name only has them read."""
    key = keys.group_members(room.id)
    change.check("member", None, uses=[key], members=key, including=name)


def expect_fewer_open(change: Change, most: int, error: ApiError) -> None:
    change.expect_between(("SCARD", keys.OPEN_GROUPS), 0, most - 1, error)


def expect_space(change: Change, room: Outline, name: str, most: int, full: ApiError) -> None:
    change.expect_between(("SISMEMBER", keys.group_members(room.id), name), 0, 0)
    change.expect_between(("SCARD", keys.group_members(room.id)), 0, most - 1, full)


def is_barred(room_id: str, name: str) -> Read[bool]:
    return reply_to("SISMEMBER", keys.barred(room_id), name)


def barred(room_id: str) -> Read[list[str]]:
    return reply_to("SMEMBERS", keys.barred(room_id)).then(sorted)


def expect_not_barred(change: Change, room: Outline, name: str, error: ApiError | None = None) -> None:
    change.expect_between(("SISMEMBER", keys.barred(room.id), name), 0, 0, error)


def set_barred(change: Change, room: StoredRoom, name: str, barred: bool) -> None:
    expect_unchanged(change, room)
    if barred and not room.has_member(name):  # or a join that races with this would stand
        change.expect_between(("SISMEMBER", keys.group_members(room.id), name), 0, 0)
    change.write("SADD" if barred else "SREM", keys.barred(room.id), name)


def create(change: Change, record: Json) -> StoredRoom:
    room = StoredRoom(record["id"], RoomKind.GROUP, record, to_json(record), as_members([record["creator"]]))
    # The record never changes, so a copy under its name lets joinGroup load it in one call.
    change.write("SET", keys.group(room.id), room.stored)
    change.write("SET", group_names.key(record["name"]), room.stored)
    if "passwordHash" not in record:
        change.write("SADD", keys.OPEN_GROUPS, room.id)
    stamps.start(change, room.id)
    catalogue.add(change, room)
    add_member(change, room, record["creator"])
    return room


def add_member(change: Change, room: Outline, name: str) -> None:
    stamps.revise(change, room.id, "SADD", keys.group_members(room.id), name)
    change.write("ZADD", keys.GROUPS_BY_MEMBER, 0, f"{name}:{room.id}")


def remove_member(change: Change, room: StoredRoom, name: str) -> StoredRoom:
    """Removes a member who is not the last one."""
    expect_unchanged(change, room)
    expect_member(change, room, name)
    change.expect_between(("SCARD", keys.group_members(room.id)), 2, sys.maxsize)
    change.write("SREM", keys.group_members(room.id), name)
    change.write("ZREM", keys.GROUPS_BY_MEMBER, f"{name}:{room.id}")
    see_out(change, room.id, [name])
    return room.without(name)


def delete(change: Change, room: StoredRoom) -> None:
    size = len(room.members)
    change.expect_between(("SCARD", keys.group_members(room.id)), size, size)
    for name in room.members:
        expect_member(change, room, name)
    clear_out(change, room, keys.group_members(room.id), keys.barred(room.id))
    group_names.release(change, room.record["name"])
    change.write("SREM", keys.OPEN_GROUPS, room.id)
    change.write("ZREM", keys.GROUPS_BY_MEMBER, *(f"{name}:{room.id}" for name in room.members))
