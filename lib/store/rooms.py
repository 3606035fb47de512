"""Public and private rooms, and reading a room whose kind is not known yet."""

from collections.abc import Sequence
from dataclasses import replace

from lib.base.text import Json, json_object, to_json
from lib.store import keys, presence
from lib.store.change import Change
from lib.store.read import Read, both, known, reply_to, values_of
from lib.store.room import Kind, Room

EVERYONE = ""  # the viewer that public rooms are indexed under


def parse(room_id: str, stored: str | None) -> Room | None:
    record = json_object(stored)
    if stored is None or record is None:
        return None
    if (record.get("type") or "public") == "public":
        return Room(room_id, Kind.PUBLIC, record, stored=stored)
    listed = record.get("members")
    members = [name for name in listed if isinstance(name, str) and name] if isinstance(listed, list) else []
    return Room(room_id, Kind.PRIVATE, record, tuple(dict.fromkeys(members)), stored)


def parse_group(stored: str | None, members: Sequence[str] = ()) -> Room | None:
    record = json_object(stored)
    return (
        Room(record["id"], Kind.GROUP, record, tuple(sorted(members)), stored) if stored and record else None
    )


def read(room_id: str, group_members: bool) -> Read[Room | None]:
    members = reply_to("SMEMBERS", keys.group_members(room_id)) if group_members else known(())
    return both(values_of([keys.room(room_id), keys.group(room_id)]), members).then(
        lambda found: parse(room_id, found[0][0]) or parse_group(found[0][1], found[1])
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
            parse(room_id, room) or parse_group(group, [viewer] if viewer and score is not None else [])
            for room_id, room, group, score in rows
        ]

    return both(records, joined).then(parse_each)


def index_entries(room: Room) -> list[str]:
    return [f"{viewer}:{room.id}" for viewer in ([EVERYONE] if room.kind is Kind.PUBLIC else room.members)]


def expect_unchanged(change: Change, room: Room) -> None:
    """The room is still there, with the members that the decision rested on."""
    if room.kind is Kind.EPHEMERAL:
        change.expect_between(("EXISTS", keys.ephemeral(room.id)), 1, 1)
    else:
        key = keys.group(room.id) if room.kind is Kind.GROUP else keys.room(room.id)
        change.expect(key, room.stored)


def expect_access(change: Change, room: Room, name: str) -> None:
    expect_unchanged(change, room)
    if room.kind is Kind.GROUP:  # its members are kept beside the record, so that joins do not conflict
        change.expect_between(("SISMEMBER", keys.group_members(room.id), name), 1, 1)


def create(change: Change, record: Json) -> Room:
    kind = Kind.PRIVATE if record["type"] == "private" else Kind.PUBLIC
    room = Room(record["id"], kind, record, tuple(record.get("members", ())), to_json(record))
    change.write("SET", keys.room(room.id), room.stored)
    change.write("SADD", keys.ROOMS, room.id)
    change.write("SADD", keys.INDEXED_ROOMS, room.id)
    for entry in index_entries(room):
        change.write("ZADD", keys.ROOMS_BY_VIEWER, 0, entry)
    return room


def remove_member(change: Change, room: Room, name: str) -> Room:
    members = tuple(member for member in room.members if member != name)
    record = room.record | {"members": members, "userCount": len(members)}
    expect_unchanged(change, room)
    change.write("SET", keys.room(room.id), to_json(record))
    change.write("ZREM", keys.ROOMS_BY_VIEWER, f"{name}:{room.id}")
    presence.clear(change, room.id, name)
    return replace(room, record=record, members=members)


def delete(change: Change, room: Room) -> None:
    expect_unchanged(change, room)
    change.write(
        "DEL", *(key(room.id) for key in (keys.room, keys.messages, keys.presence, keys.old_room_users))
    )
    change.write("SREM", keys.ROOMS, room.id)
    change.write("SREM", keys.INDEXED_ROOMS, room.id)
    change.write("ZREM", keys.ROOMS_BY_VIEWER, *index_entries(room))
