"""Finds the rooms that will soon refuse new messages. A send notes such a room, so nothing has to search."""

from lib.base.settings import MOST_HISTORY
from lib.rules.callers.call import Call
from lib.rules.rooms import kinds
from lib.store.engine.change import Change
from lib.store.rooms import layouts, long_rooms
from lib.store.rooms.model import Outline

NEARLY_FULL = MOST_HISTORY * 9 // 10
MOST_TO_READ = 20


def note_length(call: Call, room: Outline, length: int) -> None:
    if _is_nearly_full(call, room, length):
        call.db.add_chore(long_rooms.note(room.id))


def note_length_after(call: Call, change: Change, room: Outline) -> None:
    """Reads the room's length after a change that does not answer with it."""
    change.read_afterwards(long_rooms.lengths([room.id]).then(lambda found: note_length(call, room, *found)))


def nearly_full(call: Call) -> list[Outline]:
    """Forgets each room that has been archived, deleted or shortened, until a send notes it again."""
    ids, found = call.db.load(long_rooms.ids())[:MOST_TO_READ], []
    rooms, lengths = call.db.load(layouts.read_outlines(ids), long_rooms.lengths(ids))
    for room_id, room, length in zip(ids, rooms, lengths, strict=True):
        if room and _is_nearly_full(call, room, length):
            found.append(room)
        else:
            call.db.add_chore(long_rooms.forget(room_id))
    return found


def _is_nearly_full(call: Call, room: Outline, length: int) -> bool:
    return length >= NEARLY_FULL and kinds.traits(call, room).keeps_all and not room.record.get("frozen")
