"""Public and private rooms, in syaOS's layout."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from lib.base.text import Json, json_object, new_id, to_json
from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to
from lib.store.messages import stamps
from lib.store.rooms import catalogue
from lib.store.rooms.common import clear_out, expect_unchanged, see_out
from lib.store.rooms.model import RoomKind, StoredRoom, as_members

EVERYONE = ""  # the viewer that public rooms are indexed under
OPENING_SECONDS = 30  # longer than any request


def parse(room_id: str, stored: str | None) -> StoredRoom | None:
    record = json_object(stored)
    if stored is None or record is None:
        return None
    if (record.get("type") or "public") == "public":
        return StoredRoom(room_id, RoomKind.PUBLIC, record, stored=stored)
    listed = record.get("members")
    members = [name for name in listed if isinstance(name, str) and name] if isinstance(listed, list) else []
    return StoredRoom(room_id, RoomKind.PRIVATE, record, stored, as_members(members))


def index_entries(room: StoredRoom) -> list[str]:
    return [
        f"{viewer}:{room.id}" for viewer in ([EVERYONE] if room.kind is RoomKind.PUBLIC else room.members)
    ]


def create(change: Change, record: Json) -> StoredRoom:
    kind = RoomKind.PRIVATE if record["type"] == "private" else RoomKind.PUBLIC
    room = StoredRoom(record["id"], kind, record, to_json(record), as_members(record.get("members", ())))
    change.write("SET", keys.room(room.id), room.stored)
    change.write("SADD", keys.ROOMS, room.id)
    change.write("SADD", keys.INDEXED_ROOMS, room.id)
    stamps.start(change, room.id)
    change.write(*pairs.adding(keys.ROOMS_BY_VIEWER, index_entries(room)))
    catalogue.add(change, room)
    return room


def remove_member(change: Change, room: StoredRoom, name: str) -> StoredRoom:
    smaller = room.without(name)
    record = room.record | {"members": smaller.members, "userCount": len(smaller.members)}
    expect_unchanged(change, room)
    change.write("SET", keys.room(room.id), to_json(record))
    unindex(change, name, room.id)
    see_out(change, room.id, [name])
    return replace(smaller, record=record)


def unindex(change: Change, name: str, room_id: str) -> None:
    change.write("ZREM", keys.ROOMS_BY_VIEWER, f"{name}:{room_id}")


def delete(change: Change, room: StoredRoom) -> None:
    clear_out(change, room, keys.old_room_users(room.id))
    change.write("SREM", keys.ROOMS, room.id)
    change.write("SREM", keys.INDEXED_ROOMS, room.id)
    change.write("ZREM", keys.ROOMS_BY_VIEWER, *index_entries(room))


def last_opening(members: Sequence[str]) -> Read[str | None]:
    return reply_to("GET", _opening_key(members))


def expect_sole_opening(change: Change, members: Sequence[str], seen: str | None) -> None:
    """Of the requests that each found no room for these members, only one may create it."""
    change.expect(_opening_key(members), seen)
    change.write("SET", _opening_key(members), new_id(), "EX", OPENING_SECONDS)


def _opening_key(members: Sequence[str]) -> str:
    return keys.opening(hashlib.sha256(" ".join(sorted(members)).encode()).hexdigest())
