"""Reads an outside database for a backup while people write to it, since it may have no snapshot to give.

Rooms come first, each as it was at one moment. Accounts follow, so that everyone who is in a room has one.
The other keys come last. A key that only lists rooms or people would by then disagree with them, so it is not
read: it is written anew from what was copied, or it builds itself after the restore.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain

from lib.base.text import json_object
from lib.store.engine import keys
from lib.store.engine.database import Database, batches
from lib.store.engine.read import Read, reply_to, together, values_of
from lib.store.people import accounts
from lib.store.rooms import directory, group_names, managed
from lib.store.upkeep import dump, room_copy
from lib.store.upkeep.disk_set import DiskSet
from lib.store.upkeep.dump import Piece
from lib.store.upkeep.room_copy import RoomCopy

ROOMS_AT_ONCE, ACCOUNTS_AT_ONCE = 10, 50
_ROOM_PREFIXES = frozenset(room_copy.keys_of(""))
_ACCOUNT_KEYS = (keys.user, keys.password, keys.profile, keys.app_id, keys.rank, keys.claimed)
_ACCOUNT_PREFIXES = tuple(key("") for key in _ACCOUNT_KEYS)
_LISTINGS = (
    keys.ROOMS,
    keys.OPEN_GROUPS,
    keys.GROUPS_BY_MEMBER,
    keys.FORMER_MEMBERS,
    keys.DIRECTORY,
    keys.BANNED,
)
_LISTING_PREFIXES = (keys.managed_rooms_of(""), keys.group_named(""), keys.blockers_of(""), keys.INDEX_PREFIX)
# This index takes a reading of every message to build, and the rooms bring their own part of its result.
_KEPT_INDEX = (keys.ROOMS_TO_SCAN, keys.ROOMS_TO_SCAN_CURSOR)

# It saves the files that have these keys, and returns the keys of those that it cannot find.
SaveFiles = Callable[[Sequence[str]], list[str]]


class LiveDump:
    def __init__(self, db: Database, save_files: SaveFiles) -> None:
        self._db, self._save_files = db, save_files
        self.missing_files = 0

    def pieces(self) -> Iterator[Piece]:
        for piece in chain(self._rooms(), _accounts(self._db), dump.pieces(self._db, _is_read_last)):
            yield piece
            if piece.words:
                yield from _listings_of(piece)

    def _rooms(self) -> Iterator[Piece]:
        for ids in _owners(self._db, _room_of, ROOMS_AT_ONCE):
            first_steps = self._db.load(together([*map(room_copy.read_step, ids)]))
            for room_id, step in zip(ids, first_steps, strict=True):
                yield from self._room(room_id, step)

    def _room(self, room_id: str, step: room_copy.Step | None) -> Iterator[Piece]:
        """If a message and its file are deleted just after the room is copied, the room is copied again."""
        while True:
            with room_copy.taken(self._db, room_id, step) as copy:
                lost = self._save_files(copy.files)
                if all(self._db.load_each(partial(_still_has, room_id), lost)):
                    self.missing_files += len(lost)
                    yield from chain(copy.pieces(), _own_listings(copy))
                    return
            step = None


def _still_has(room_id: str, file_keys: Sequence[str]) -> Read[list[bool]]:
    scores = reply_to("ZMSCORE", keys.files(room_id), *file_keys)
    return scores.then(lambda found: [score is not None for score in found])


def _accounts(db: Database) -> Iterator[Piece]:
    for names in _owners(db, _account_of, ACCOUNTS_AT_ONCE):
        wanted, now = [key(name) for name in names for key in _ACCOUNT_KEYS], int(time.time() * 1000)
        values, lives = db.load(values_of(wanted), together([reply_to("PTTL", key) for key in wanted]))
        for key, value, life in zip(wanted, values, lives, strict=True):
            if value is not None:
                yield Piece(key, "string", True, dump.expiry(now, life), [value])


def _owners(db: Database, owner_of: Callable[[str], str], at_once: int) -> Iterator[Sequence[str]]:
    """Yields batches of the rooms or the people that have any key, each of them once."""
    with closing(DiskSet()) as seen:
        for page in dump.scan(db, keys.EVERY_CHAT_KEY):
            yield from batches([name for name in map(owner_of, page) if name and seen.add(name)], at_once)


def _room_of(key: str) -> str:
    prefix, _, room_id = key.rpartition(":")
    return room_id if f"{prefix}:" in _ROOM_PREFIXES else ""


def _account_of(key: str) -> str:
    return key.split(":", 2)[2] if key.startswith(_ACCOUNT_PREFIXES) else ""


def _is_read_last(key: str) -> bool:
    is_listing = key in _LISTINGS or (key.startswith(_LISTING_PREFIXES) and key not in _KEPT_INDEX)
    return not (is_listing or _room_of(key) or _account_of(key))


def _own_listings(copy: RoomCopy) -> Iterator[Piece]:
    if copy.ending.is_listed:
        yield _adding(keys.ROOMS, "set", copy.room_id)
    for entry in copy.ending.former_members:
        name = entry.partition(":")[2]
        yield _adding(keys.FORMER_MEMBERS, "zset", "0", entry, "0", f"{name}:{copy.room_id}")


def _listings_of(piece: Piece) -> Iterator[Piece]:
    """Yields what other keys have to say, to agree with this one."""
    room_id, name, first_word = _room_of(piece.key), piece.key.split(":", 2)[-1], piece.words[0]
    if piece.key == keys.password(name) and first_word != accounts.DELETED:
        yield _adding(keys.USER_INDEX, "set", name)
    if piece.key == keys.roles(room_id):
        for member, role in (json_object(first_word) or {}).items():
            yield _adding(keys.managed_rooms_of(member), "hash", room_id, role)
    elif piece.key == keys.managed(room_id) and (room := managed.outline(first_word, {})):
        yield from (_adding(keys.DIRECTORY, "zset", "0", entry) for entry in directory.entries(room))
    elif piece.key == keys.group(room_id) and (record := json_object(first_word)):
        yield _adding(group_names.key(record["name"]), "string", first_word)
        if "passwordHash" not in record:
            yield _adding(keys.OPEN_GROUPS, "set", room_id)
    elif piece.key == keys.group_members(room_id):
        yield from (_adding(keys.GROUPS_BY_MEMBER, "zset", "0", f"{each}:{room_id}") for each in piece.words)
    elif piece.key in (keys.password(name), keys.claimed(name)) and first_word.startswith(accounts.SUBJECT):
        yield _adding(keys.subject(first_word.removeprefix(accounts.SUBJECT)), "string", name)
    elif piece.key == keys.user(name) and accounts.Account(name, first_word).banned:
        yield _adding(keys.BANNED, "set", name)
    elif piece.key == keys.blocked_by(name):
        yield from (_adding(keys.blockers_of(blocked), "set", name) for blocked in piece.words)


def _adding(key: str, kind: str, *words: str) -> Piece:
    return Piece(key, kind, False, 0, [*words])
