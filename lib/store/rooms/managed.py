"""Managed rooms. They have keys of their own, so syaOS never sees one.

The record counts its `edits`, so checking that it is unchanged also checks the members and their roles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lib.base.errors import ApiError
from lib.base.shapes import Role
from lib.base.text import Json, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, reply_to, values_of, with_all
from lib.store.messages import read_marks, stamps
from lib.store.rooms import catalogue, common, directory
from lib.store.rooms.common import clear_contents, clear_out, expect_unchanged, see_out
from lib.store.rooms.model import Outline, RoomKind, StoredRoom

MEMBERS_SHOWN = 10


def parse(stored: str | None, roles: Mapping[str, Role] | None) -> StoredRoom | None:
    return common.parse(StoredRoom, RoomKind.MANAGED, stored, roles or {})


def outline(stored: str | None, known_roles: Mapping[str, Role]) -> Outline | None:
    return common.parse(Outline, RoomKind.MANAGED, stored, known_roles)


def ids_of(name: str) -> Read[list[str]]:
    return reply_to("HKEYS", keys.managed_rooms_of(name)).then(sorted)


def moderated_by(name: str) -> Read[list[str]]:
    found = reply_to("HGETALL", keys.managed_rooms_of(name))
    return found.then(lambda roles: [room_id for room_id, role in roles.items() if role == "moderator"])


def read_outlines(ids: Sequence[str], viewer: str) -> Read[list[Outline]]:
    """Reads those of these managed rooms that exist, and marks the viewer's role in each."""

    def parse_each(records: list[str | None], roles: list[Role | None]) -> list[Outline]:
        found = (
            outline(each, {viewer: role} if role else {}) for each, role in zip(records, roles, strict=True)
        )
        return [room for room in found if room]

    return with_all(parse_each, values_of([*map(keys.managed, ids)]), roles_of(viewer, ids))


def roles_of(name: str, ids: Sequence[str]) -> Read[list[Role | None]]:
    return reply_to("HMGET", keys.managed_rooms_of(name), *ids) if ids else known([])


def blank(room_id: str, created_at: int) -> Read[StoredRoom]:
    """Reads what a new room of this id starts as. Messages up to `since` were those of a deleted room."""

    def room(found: dict[str, stamps.Stamp]) -> StoredRoom:
        record = {"id": room_id, "type": "managed", "name": room_id, "frozen": False, "createdAt": created_at}
        return StoredRoom(room_id, RoomKind.MANAGED, record | {"since": found[room_id].version, "edits": 0})

    return stamps.read_many([room_id]).then(room)


def ever_existed(room_id: str) -> Read[bool]:
    return reply_to("GET", keys.stamp(room_id)).then(bool)


def expect_free_id(change: Change, room_id: str, taken: ApiError) -> None:
    for key in (keys.room, keys.group, keys.ephemeral):
        change.expect_between(("EXISTS", key(room_id)), 0, 0, taken)


def expect_fewer_rooms(change: Change, name: str, most: int, error: ApiError) -> None:
    change.expect_between(("HLEN", keys.managed_rooms_of(name)), 0, most - 1, error)


def save(change: Change, room: StoredRoom, details: Json, roles: Mapping[str, Role]) -> StoredRoom:
    """Stores the room with these details and exactly these members, and returns it as it is then."""
    record = room.changed(details) | {"edits": room.record["edits"] + 1}
    record |= {"memberCount": len(roles), "members": [*roles][:MEMBERS_SHOWN]}
    saved = replace(room, record=record, stored=to_json(record), roles=roles)
    expect_unchanged(change, room)
    if not room.stored:
        clear_contents(change, room, keeps_stamp=True)
        stamps.start(change, room.id)
    if room.stored and room.tags != saved.tags:
        catalogue.remove(change, room)
    if not room.stored or room.tags != saved.tags:
        catalogue.add(change, saved)
    change.write("SET", keys.managed(room.id), saved.stored)
    change.write("SET", keys.roles(room.id), to_json(roles))
    for name, role in roles.items():
        if role != room.roles.get(name):
            change.write("HSET", keys.managed_rooms_of(name), room.id, role)
    directory.update(change, room, saved)
    joining = [name for name in roles if name not in room.roles]
    read_marks.start(change, room.id, joining)
    if joining and room.channel:
        change.write("SREM", keys.barred(room.id), *joining)
    leaving = [name for name in room.members if name not in roles]
    _unlist(change, room.id, leaving)
    see_out(change, room.id, leaving)
    return saved


def remove_member(change: Change, room: StoredRoom, name: str) -> StoredRoom:
    return save(change, room, {}, room.without(name).roles)


def delete(change: Change, room: StoredRoom) -> None:
    """The stamp stays, so that a room made again under this id goes on from its version."""
    _unlist(change, room.id, room.members)
    directory.update(change, room, None)
    clear_out(change, room, keys.roles(room.id), keys.barred(room.id), keeps_stamp=True)


def _unlist(change: Change, room_id: str, names: Sequence[str]) -> None:
    for name in names:
        change.write("HDEL", keys.managed_rooms_of(name), room_id)
