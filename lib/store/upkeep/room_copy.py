"""Copies all the keys of one room as they were at one moment, while people go on writing to it.

A short room is read in one script. A long one would not fit in one reply, so its messages are paged through
from the oldest. Each step also brings the edits and deletions since the step before, as a client's sync does.
The step that reaches the newest message reads the room's other keys too, and that is the copy's moment.
"""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

from lib.store.engine import keys
from lib.store.engine.database import Database, batches
from lib.store.engine.read import Read
from lib.store.engine.scripts import script
from lib.store.upkeep.dump import FIRST_PAGE, LATER_PAGES, Piece, expiry


class Ending(NamedTuple):
    values: list[Piece]  # Each holds a whole key, apart from the messages and places that were paged through.
    is_listed: bool  # This says whether the room is in syaOS's set of rooms.
    former_members: list[str]


class Step(NamedTuple):
    version: int
    length: int  # The pages so far hold this many of the room's messages, once the step has an ending.
    changed: list[tuple[str, str]]  # Each is an id and its entry, which is empty after a deletion.
    page: list[tuple[str, str, str]]  # Each is an id, its place and its entry. The oldest comes first.
    ending: Ending | None


def keys_of(room_id: str) -> list[str]:
    records = (keys.room, keys.group, keys.managed, keys.ephemeral)
    others = (keys.group_members, keys.barred, keys.roles, keys.seats, keys.files)
    return [*keys.contents(room_id), *(key(room_id) for key in (*records, *others))]


def read_step(room_id: str, after_place: str = "", since_version: int = 0) -> Read[Step | None]:
    """Gives None if the room has changed too much since that version, so that the copy has to start over."""
    wanted, size = (
        [*keys_of(room_id), keys.ROOMS, keys.FORMER_MEMBERS],
        LATER_PAGES if after_place else FIRST_PAGE,
    )
    found = script("upkeep/room_step", wanted, room_id, after_place, since_version, size)
    return found.then(lambda reply: _step(*reply) if reply else None)


class RoomCopy:
    def __init__(self, room_id: str, ending: Ending, paged: "_Paged") -> None:
        self.room_id, self.ending, self._paged = room_id, ending, paged

    @property
    def files(self) -> list[str]:
        """Lists the bucket's keys of the room's files."""
        wanted = keys.files(self.room_id)
        return [name for value in self.ending.values if value.key == wanted for name in value.words[1::2]]

    def pieces(self) -> Iterator[Piece]:
        for value in self.ending.values:
            for number, words in enumerate(self._parts_of(value)):
                yield value._replace(is_first=number == 0, words=words)

    def _parts_of(self, value: Piece) -> Iterator[list[str]]:
        if value.key == keys.messages(self.room_id):
            yield from ([entry for _, _, entry in rows] for rows in self._paged.newest_first())
        if value.key == keys.places(self.room_id):
            for rows in self._paged.newest_first():
                yield [word for message_id, place, _ in rows for word in (place, message_id)]
        yield from map(list, batches(value.words, 2 * LATER_PAGES))


@contextmanager
def taken(db: Database, room_id: str, step: Step | None = None) -> Iterator[RoomCopy]:
    """`step` is the first one, if it has been loaded along with those of other rooms."""
    with closing(_Paged()) as paged:
        while not (step and (ending := _page_through(db, room_id, step, paged))):
            paged.close()
            step = db.load(read_step(room_id))
        yield RoomCopy(room_id, ending, paged)


def _page_through(db: Database, room_id: str, step: Step | None, paged: "_Paged") -> Ending | None:
    while step:
        paged.take(step)
        if step.ending:
            return step.ending if paged.keep_newest(step.length) else None
        step = db.load(read_step(room_id, step.page[-1][1], step.version))
    return None


class _Paged:
    """Holds a long room's messages in a temporary file. They are JSON there, since not all need be UTF-8."""

    def __init__(self) -> None:
        self._file: sqlite3.Connection | None = None

    def take(self, step: Step) -> None:
        if not (self._file or step.page):
            return
        if not self._file:
            self._file = sqlite3.connect("")
            self._file.execute("CREATE TABLE paged (id UNIQUE, place, entry)")
        for message_id, entry in step.changed:
            if entry:
                self._file.execute("UPDATE paged SET entry = ? WHERE id = ?", _as_json(entry, message_id))
            else:
                self._file.execute("DELETE FROM paged WHERE id = ?", _as_json(message_id))
        self._file.executemany("REPLACE INTO paged VALUES (?, ?, ?)", (_as_json(*row) for row in step.page))

    def keep_newest(self, count: int) -> bool:
        """Drops what the room has trimmed meanwhile. Returns whether that leaves as many as the room has."""
        if not self._file:
            return count == 0
        older = "SELECT rowid FROM paged ORDER BY rowid DESC LIMIT -1 OFFSET ?"
        self._file.execute(f"DELETE FROM paged WHERE rowid IN ({older})", [count])
        return bool(self._file.execute("SELECT count(*) = ? FROM paged", [count]).fetchone()[0])

    def newest_first(self) -> Iterator[list[list[str]]]:
        if self._file:
            found = self._file.execute("SELECT * FROM paged ORDER BY rowid DESC")
            while rows := found.fetchmany(LATER_PAGES):
                yield [[*map(json.loads, row)] for row in rows]

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None


def _as_json(*words: str) -> list[str]:
    return [*map(json.dumps, words)]


def _step(version: int, length: int, changed: Any, entries: Any, places: Any, rest: Any) -> Step:
    page = [*zip(places[::2], map(str, places[1::2]), entries, strict=True)]
    return Step(version, length, changed, page[::-1], _ending(*rest) if rest else None)


def _ending(values: list[list[Any]], is_listed: int, former: list[str]) -> Ending:
    now, whole = int(time.time() * 1000), []
    for key, kind, life, words in values:
        if kind == "zset":  # ZADD takes the score first.
            words[::2], words[1::2] = [*map(str, words[1::2])], words[::2]
        whole.append(Piece(key, kind, True, expiry(now, life), words))
    return Ending(whole, bool(is_listed), former)
