"""A room's stamp: one small string, so that one MGET tells which of many rooms have changed, and when."""

from collections.abc import Sequence
from typing import NamedTuple

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database, batches
from lib.store.engine.read import Read, together, values_of
from lib.store.engine.scripts import script


class Stamp(NamedTuple):
    version: int = 0  # rises with each change to the room's messages
    bulk: int = 0  # the version of the last change that a sync cannot describe, such as clearing the room
    revision: int = 0  # rises with each change to the room itself, its members or who is present
    sent_at: int | None = None  # the timestamp of its newest message, or 0. None until it is known

    @classmethod
    def parse(cls, stored: str | None) -> "Stamp":
        return cls(*map(int, (stored or "").split()))


def read_many(ids: Sequence[str]) -> Read[dict[str, Stamp]]:
    found = values_of([keys.stamp(room_id) for room_id in ids])
    return found.then(lambda stored: dict(zip(ids, map(Stamp.parse, stored), strict=True)))


def with_times(db: Database, stamps: dict[str, Stamp]) -> dict[str, Stamp]:
    """Fills in and stores each missing `sent_at`. That takes a call, but only once for each room."""
    unknown = [room_id for room_id, stamp in stamps.items() if stamp.sent_at is None]
    scripts = [
        script("messages/last_sent", [*map(keys.stamp, ids), *map(keys.messages, ids)])
        for ids in batches(unknown)
    ]
    filled = [Stamp.parse(stored) for batch in db.load(together(scripts)) for stored in batch]
    return stamps | dict(zip(unknown, filled, strict=True))


def expect_version(change: Change, room_id: str, version: int) -> None:
    key = keys.stamp(room_id)
    change.check("version", None, strings=[key], stamp=key, version=version)


def start(change: Change, room_id: str) -> None:
    """Starts the stamp of a new room.

    If a deleted one had the same id, nothing of it remains and its clients get a reset.
    """
    history = keys.history(room_id)
    change.apply(
        "start",
        history,
        strings=[keys.stamp(room_id), keys.VERSION_FLOOR],
        room=history,
        floor=keys.VERSION_FLOOR,
    )


def revise(change: Change, room_id: str, *command: str | int) -> None:
    """Raises the room's revision.

    With a command, it raises it only if that command adds or removes something.
    """
    stamp, words = keys.stamp(room_id), [str(word) for word in command]
    change.apply("revise", words[1:2], strings=[stamp], stamp=stamp, command=words)
