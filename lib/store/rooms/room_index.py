"""Which rooms each user can see, without reading every room.

The index only narrows the search: a room's own record has the last word on who is in it.
"""

import re
from collections.abc import Sequence
from typing import TypeVar

from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.database import BATCH, Database
from lib.store.engine.read import Read, both, known, reply_to, values_of, with_all
from lib.store.engine.scripts import script
from lib.store.engine.sweep import DONE, sweep
from lib.store.rooms import catalogue, layouts, syaos_rooms
from lib.store.rooms.model import StoredRoom

T = TypeVar("T")
Ids = TypeVar("Ids")

ALWAYS_COMPARE_UP_TO = 2000
COMPARE_EVERY_SECONDS = 5


def read_ids(viewers: Sequence[str]) -> Read[list[str] | None]:
    """Reads the rooms of these viewers, or None while the index is behind. EVERYONE has the public ones."""
    return read_each(viewers).then(lambda found: None if found is None else sorted(set().union(*found)))


def read_shared_ids(viewers: Sequence[str]) -> Read[list[str] | None]:
    """Reads the rooms that all of these viewers are in."""
    return read_each(viewers).then(lambda found: None if found is None else sorted(set.intersection(*found)))


def read_each_cheaply(viewers: Sequence[str]) -> Read[list[set[str]] | None]:
    """Reads as `read_each` does, but takes the index to be current if it has as many rooms as syaOS's set."""

    def parse(listed: int, indexed: int, *found: list[str]) -> list[set[str]] | None:
        return [*map(_ids, found)] if listed == indexed else None

    sizes = reply_to("SCARD", keys.ROOMS), reply_to("SCARD", keys.INDEXED_ROOMS)
    return with_all(parse, *sizes, *(pairs.items_of(keys.ROOMS_BY_VIEWER, viewer) for viewer in viewers))


def read_each(viewers: Sequence[str]) -> Read[list[set[str]] | None]:
    wanted = [
        keys.ROOMS,
        keys.INDEXED_ROOMS,
        keys.ROOMS_BY_VIEWER,
        keys.ROOM_INDEX_COMPARED,
        keys.FOUND_ROOMS_CURSOR,
    ]
    return script("rooms/visible_rooms", wanted, ALWAYS_COMPARE_UP_TO, COMPARE_EVERY_SECONDS, *viewers).then(
        lambda found: None if found is None else [*map(_ids, found)]
    )


def _ids(entries: list[str]) -> set[str]:
    return {entry.rpartition(":")[2] for entry in entries}  # syaOS allowed ":" in a name


def visible_ids(db: Database, viewers: Sequence[str]) -> list[str]:
    return load_with(db, read_ids(viewers), known(None))[0]


def load_with(db: Database, ids: Read[Ids | None], other: Read[T]) -> tuple[Ids, T]:
    """Loads both, with `other` first, and brings the index up to date if it is behind."""
    value, found = db.load(other, ids)
    while found is None:
        catch_up(db)
        found = db.load(ids)
    return found, value


def each_is_listed(ids: Sequence[str]) -> Read[list[bool]]:
    return reply_to("SMISMEMBER", keys.ROOMS, *ids) if ids else known([])


def read_listed(ids: Sequence[str]) -> Read[list[StoredRoom | None]]:
    """Reads each room, or None where it is gone or no longer in syaOS's set of rooms."""
    return both(values_of([keys.room(room_id) for room_id in ids]), each_is_listed(ids)).then(
        lambda found: [
            syaos_rooms.parse(i, stored) if ok else None for i, stored, ok in zip(ids, *found, strict=True)
        ]
    )


def all_ids(db: Database) -> list[str]:
    ensure_listed(db)
    return db.members(keys.ROOMS)


def are_listed() -> Read[bool]:
    """Says whether the set of rooms exists. An early syaOS database has rooms but no such set."""
    return both(reply_to("EXISTS", keys.ROOMS), reply_to("GET", keys.FOUND_ROOMS_CURSOR)).then(
        lambda found: bool(found[0]) or found[1] == DONE
    )


def ensure_listed(db: Database) -> None:
    def keep(change: Change, ends: list[str]) -> None:
        if ids := [end for end in ends if end.isalnum()]:
            change.write("SADD", keys.FOUND_ROOMS, *ids)

    def finish(change: Change) -> None:
        change.write("SUNIONSTORE", keys.ROOMS, keys.ROOMS, keys.FOUND_ROOMS)
        change.write("DEL", keys.FOUND_ROOMS)

    if not db.load(are_listed()):
        sweep(db, keys.room("*"), keys.FOUND_ROOMS_CURSOR, keep, finish)


def load_from_catalogue(db: Database, read: Read[T]) -> T:
    """Brings the catalogue up to date first, if it is behind."""
    is_built, indexed, found = db.load(catalogue.is_built(), read_ids([]), read)
    if is_built and indexed is not None:
        return found
    visible_ids(db, [])
    _build_catalogue(db)
    return db.load(read)


def _build_catalogue(db: Database) -> None:
    """Adds the rooms that were made before there was a catalogue."""

    def keep(change: Change, ends: list[str]) -> None:
        ids = [found[1] for end in ends if (found := re.fullmatch(r"(?:room|group|managed):([^:]+)", end))]
        if rooms := [room for room in db.load(layouts.read_outlines(ids)) if room]:
            change.write(*catalogue.adding(rooms))

    sweep(db, keys.EVERY_CHAT_KEY, keys.CATALOGUE_CURSOR, keep)


def forget(db: Database) -> None:
    db.transact(("DEL", keys.INDEXED_ROOMS, keys.ROOMS_BY_VIEWER, keys.ROOM_INDEX_COMPARED))


def catch_up(db: Database) -> None:
    """Indexes the rooms that are missing, a batch at a time. Progress survives the request."""
    next_batch = reply_to("SRANDMEMBER", keys.ROOMS_TO_INDEX, BATCH)
    ensure_listed(db)
    db.require_time_to_index()
    change = Change(is_repeatable=True)
    change.write("DEL", keys.ROOM_INDEX_COMPARED)
    change.write("SINTERSTORE", keys.INDEXED_ROOMS, keys.INDEXED_ROOMS, keys.ROOMS)
    change.write("SDIFFSTORE", keys.ROOMS_TO_INDEX, keys.ROOMS, keys.INDEXED_ROOMS)
    while ids := db.commit(change, next_batch):
        db.require_time_to_index()
        stored = db.load(values_of([keys.room(room_id) for room_id in ids]))
        found = [room for room in map(syaos_rooms.parse, ids, stored) if room]
        change = Change(is_repeatable=True)
        change.write("SADD", keys.INDEXED_ROOMS, *ids)
        change.write("SREM", keys.ROOMS_TO_INDEX, *ids)
        if entries := [entry for room in found for entry in syaos_rooms.index_entries(room)]:
            change.write(*pairs.adding(keys.ROOMS_BY_VIEWER, entries))
            change.write(*catalogue.adding(found))
