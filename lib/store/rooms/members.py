"""What follows from a member going, or a room, in every layout."""

from collections.abc import Sequence

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.messages import read_marks, stamps
from lib.store.rooms import former
from lib.store.rooms.model import Room


def see_out(change: Change, room_id: str, names: Sequence[str]) -> None:
    """For people who leave a room that stays. Their messages stay too."""
    if names:
        change.write("ZREM", keys.presence(room_id), *names)
    read_marks.forget(change, room_id, names)
    former.note(change, room_id, names)
    stamps.revise(change, room_id)


def clear_out(change: Change, room: Room, *own_keys: str, keeps_stamp: bool = False) -> None:
    """Deletes the layout's own keys, and all that a room of any kind holds."""
    read_marks.forget(change, room.id, room.members)
    former.forget_room(change, room.id)
    contents = [key for key in keys.contents(room.id) if not (keeps_stamp and key == keys.stamp(room.id))]
    change.write("DEL", *own_keys, *contents)
