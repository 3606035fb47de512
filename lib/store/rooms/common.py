"""What the layouts share: checking a room's record, and what follows when a member or the room goes."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from lib.base.shapes import Role
from lib.base.text import json_object
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.messages import read_marks, stamps
from lib.store.rooms import catalogue, former
from lib.store.rooms.model import Outline, RoomKind, StoredRoom

Loaded = TypeVar("Loaded", bound=Outline)

RECORD_KEYS = {
    RoomKind.PUBLIC: keys.room,
    RoomKind.PRIVATE: keys.room,
    RoomKind.GROUP: keys.group,
    RoomKind.MANAGED: keys.managed,
}


def parse(
    loaded_as: type[Loaded], kind: RoomKind, stored: str | None, roles: Mapping[str, Role]
) -> Loaded | None:
    record = json_object(stored)
    return loaded_as(record["id"], kind, record, stored, roles) if stored and record else None


def expect_unchanged(change: Change, room: Outline) -> None:
    """Has the change fail unless the room is still there, as it was loaded."""
    if room.kind is RoomKind.EPHEMERAL:
        change.expect_between(("EXISTS", keys.ephemeral(room.id)), 1, 1)
    else:
        change.expect(RECORD_KEYS[room.kind](room.id), room.stored)


def see_out(change: Change, room_id: str, names: Sequence[str]) -> None:
    """Cleans up after people who leave a room that stays. Their messages stay too."""
    if names:
        change.write("ZREM", keys.presence(room_id), *names)
    read_marks.forget(change, room_id, names)
    former.note(change, room_id, names)
    stamps.revise(change, room_id)


def clear_out(change: Change, room: StoredRoom, *own_keys: str, keeps_stamp: bool = False) -> None:
    """Deletes the room's record, the layout's other keys, and all that a room of any kind holds."""
    expect_unchanged(change, room)
    read_marks.forget(change, room.id, room.members)
    former.forget_room(change, room.id)
    catalogue.remove(change, room)
    clear_contents(change, room, *own_keys, keeps_stamp=keeps_stamp)


def clear_contents(change: Change, room: StoredRoom, *own_keys: str, keeps_stamp: bool) -> None:
    contents = [key for key in keys.contents(room.id) if not (keeps_stamp and key == keys.stamp(room.id))]
    change.write("DEL", RECORD_KEYS[room.kind](room.id), *own_keys, *contents)
