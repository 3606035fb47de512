"""The one way in which messages leave a room: deleted, erased, trimmed, too old or cleared.

This is all that hangs on a message, and how it goes:

- Its reactions are inside its entry, and its place is dropped with that entry.
- Its pin is dropped by the next read of the room's pins.
- Its files go when `sweep` has had the room looked through.
- A waiting reminder or notice holds only its id, and is skipped when that finds nothing.
- The note by which a retry is known has no text, and ends within minutes.
- A report keeps its own copy, on purpose.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lib.store.engine.change import Change, Result
from lib.store.engine.read import Command
from lib.store.messages import steps


class Keeping(NamedTuple):
    """Holds which of its messages a room keeps when new ones come."""

    most: int
    seconds: int = 0  # or 0, for as long as they are among the newest
    now: int = 0
    sweep: Command = ()
    most_if_longer: int = 0  # for a room that had more than `most` already, which is then not cut down


class Aged(NamedTuple):
    """Holds what one step through a room has done."""

    version: int  # or 0 if it removed nothing
    last_id: str
    oldest_kept: int  # a timestamp, or 0
    next_place: str  # empty at the end of the room


def trim(change: Change, room_id: str, keeping: Keeping) -> None:
    """Trims the room for a writer that does not go through `writing.append`, which trims by itself."""
    steps.apply(change, "trim", room_id, keeping.sweep, keeping=keeping._asdict())


def remove(change: Change, room_id: str, ids: Sequence[str], sweep: Command) -> Result[int]:
    """Answers the new version. It shifts the list, so add it after any other write to the room's messages."""
    steps.check(change, "held", room_id, ids=ids, to_remove=True)
    return steps.apply(change, "remove", room_id, sweep, ids=ids, sweep=sweep)


def remove_older(
    change: Change, room_id: str, before: int, place: str, most: int, sweep: Command
) -> Result[Aged]:
    """Looks at up to `most` messages after this place, oldest first. A change can have only one of these."""
    steps.check(change, "aged", room_id, before=before, after=place, most=most)
    removed = steps.apply(change, "remove_aged", room_id, sweep, sweep=sweep)
    return removed.then(lambda answer: Aged(**answer | {"oldest_kept": int(answer["oldest_kept"])}))


def clear(change: Change, room_id: str, sweep: Command) -> None:
    steps.apply(change, "clear", room_id, sweep, sweep=sweep)
