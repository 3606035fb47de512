"""Reads and writes keys with plain commands, since Upstash's DUMP is not known to match Valkey's."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from lib.base.errors import ServiceError
from lib.store.engine import keys
from lib.store.engine.database import BATCH, Database, batches
from lib.store.engine.read import Command, Read, reply_to, together
from lib.store.messages.files import SENT
from lib.store.messages.stamps import Stamp

WRITERS = {"string": "SET", "list": "RPUSH", "set": "SADD", "hash": "HSET", "zset": "ZADD"}
KEYS_AT_ONCE, FIRST_PAGE, LATER_PAGES = 20, 100, 250
CALL_BYTES = 1_000_000
# With one more for each millisecond since the backup, this is past any version that a client has seen.
VERSION_JUMP = 1_000_000
# A database that has only these keys counts as empty.
_NO_DATA = (keys.LAST_BACKUP, keys.FORMAT, keys.LAST_SETTINGS, keys.daily("", "")[:-1])
_SESSIONS = (
    keys.INVITES,
    keys.token("", "")[:-1],
    *(key("") for key in (keys.last_token, keys.token_lapses, keys.inherited_tokens, keys.replaced_tokens)),
    *(key("") for key in (keys.push_devices, keys.push_owner)),
)


class Piece(NamedTuple):
    """Holds part of a key's value. The first piece of a key replaces it, and others add to it."""

    key: str
    kind: str
    is_first: bool
    expires_at: int  # 0 means never.
    words: list[str]

    @property
    def is_of_session(self) -> bool:
        return self.key.startswith(_SESSIONS)


def scan(db: Database, pattern: str) -> Iterator[list[str]]:
    cursor = None
    while cursor != 0:
        cursor, page = db.load(reply_to("SCAN", cursor or 0, "MATCH", pattern, "COUNT", BATCH))
        yield page


def expiry(now: int, life_ms: int) -> int:
    return now + life_ms if life_ms >= 0 else 0


def pieces(db: Database, is_wanted: Callable[[str], bool] = lambda _: True) -> Iterator[Piece]:
    """A key of a type that the chat never uses gives one piece, with no words."""
    for found in scan(db, "*"):
        page, now = [*filter(is_wanted, found)], int(time.time() * 1000)
        kinds, lives = db.load(*(together([reply_to(ask, key) for key in page]) for ask in ("TYPE", "PTTL")))
        firsts = [
            Piece(key, kind, True, expiry(now, life), [])
            for key, kind, life in zip(page, kinds, lives, strict=True)
            if kind != "none" and life != -2
        ]
        yield from (piece for piece in firsts if piece.kind not in WRITERS)
        for batch in batches([piece for piece in firsts if piece.kind == "string"], 10 * KEYS_AT_ONCE):
            stored = db.load(reply_to("MGET", *(piece.key for piece in batch)))
            pairs = zip(batch, stored, strict=True)
            yield from (piece._replace(words=[value]) for piece, value in pairs if value is not None)
        collections = [piece for piece in firsts if piece.kind in WRITERS and piece.kind != "string"]
        for batch in batches(collections, KEYS_AT_ONCE):
            starts = db.load(together([_page(piece, 0, FIRST_PAGE) for piece in batch]))
            for piece, start in zip(batch, starts, strict=True):
                yield from _rest_of(db, piece, *start)


def files_of_messages(db: Database) -> Iterator[str]:
    """Yields their keys in the bucket. A key can come twice."""
    for page in scan(db, keys.files("*")):
        for room_files in page:
            yield from _members(db, room_files)


def files_to_delete(db: Database) -> Iterator[str]:
    """Yields the keys of all other objects that may be in the bucket, such as uploads and reported files."""
    for queue in (keys.DUE_DELETIONS, keys.DUE_FILES):
        yield from (name.removesuffix(SENT) for name in _members(db, queue) if "/" in name)


def last_backup() -> Read[int | None]:
    """Reads when the last backup that succeeded began, in milliseconds."""
    return reply_to("GET", keys.LAST_BACKUP).then(lambda stored: int(stored) if stored else None)


def note_backup(db: Database, began_at: int) -> None:
    """A full or read-only database goes without the note, since its backup is good all the same."""
    with suppress(ServiceError):
        db.transact(("SET", keys.LAST_BACKUP, began_at))


def unfinished_restore() -> Read[str | None]:
    """Reads the id of the backup that a restore has begun to write."""
    return reply_to("GET", keys.RESTORING)


def has_chat_data(db: Database) -> bool:
    return any(not key.startswith(_NO_DATA) for page in scan(db, keys.EVERY_CHAT_KEY) for key in page)


def evicted_count(db: Database) -> int:
    """Returns how many keys the server has dropped to make room, or 0 if it does not say."""
    return int(db.info("stats").get("evicted_keys", 0))


def begin_restore(db: Database, backup_id: str) -> None:
    db.transact(("SET", keys.RESTORING, backup_id))


def restore(db: Database, found: Iterable[Piece], age_ms: int) -> None:
    """Every room's version jumps ahead, so that a client which saw a later one starts over."""
    jump = highest = VERSION_JUMP + max(age_ms, 0)
    commands: list[Command] = []
    size = 0
    for piece in found:
        if piece.key == keys.VERSION_FLOOR:
            highest = max(highest, int(piece.words[0]) + jump)
        elif piece.key.startswith(keys.stamp("")):
            stamp = Stamp.parse(piece.words[0])
            moved = stamp.version + jump, stamp.version + jump, stamp.revision + jump, stamp.sent_at
            piece = piece._replace(words=[" ".join(str(number) for number in moved if number is not None)])
            highest = max(highest, moved[0])
        commands += _commands(piece)
        size += sum(map(len, piece.words)) + 100
        if size > CALL_BYTES:
            db.transact(*commands, attempts=1)
            commands, size = [], 0
    db.transact(*commands, attempts=1)
    for page in scan(db, keys.room("*")):  # A room that only syaOS had written to has no stamp yet.
        ids = [key.removeprefix(keys.room("")) for key in page if key.count(":") == 2]
        db.transact(*(("SET", keys.stamp(room_id), f"{highest} {highest} {jump}", "NX") for room_id in ids))
    db.transact(("SET", keys.VERSION_FLOOR, highest))


def keep_files_of_messages(db: Database, now: int) -> None:
    """An outside database's jobs were read after its rooms, so a job may be for a deletion that is undone."""
    for page in scan(db, keys.files("*")):
        for room_files in page:
            for batch in batches([*_members(db, room_files)], LATER_PAGES):
                db.transact(("ZREM", keys.DUE_DELETIONS, *batch))
        db.transact(*(("ZADD", keys.DUE_SWEEPS, "NX", now, key.removeprefix(keys.files(""))) for key in page))


def finish_restore(db: Database) -> None:
    db.transact(("DEL", keys.RESTORING))


def _commands(piece: Piece) -> Iterator[Command]:
    if piece.is_first and piece.kind != "string":
        yield "DEL", piece.key
    yield WRITERS[piece.kind], piece.key, *piece.words
    if piece.expires_at:
        yield "PEXPIREAT", piece.key, piece.expires_at


def _members(db: Database, key: str) -> Iterator[str]:
    """Yields the members of a sorted set."""
    cursor = None
    while cursor != 0:
        cursor, page = db.load(reply_to("ZSCAN", key, cursor or 0, "COUNT", LATER_PAGES))
        yield from (name for name, _ in page)


def _rest_of(db: Database, piece: Piece, cursor: int, words: list[str]) -> Iterator[Piece]:
    while True:
        if words:
            yield piece._replace(words=words)
            piece = piece._replace(is_first=False)
        if not cursor:
            return
        cursor, words = db.load(_page(piece, cursor, LATER_PAGES))


def _page(piece: Piece, cursor: int, size: int) -> Read[tuple[int, list[str]]]:
    """Reads the cursor of the next part of a value, which is 0 at its end, and the words of this part."""

    def numbered(found: list[str]) -> tuple[int, list[str]]:
        return cursor + size if len(found) == size else 0, found

    def scored(found: tuple[int, list[tuple[str, float]]]) -> tuple[int, list[str]]:
        return found[0], [word for name, score in found[1] for word in (repr(score), name)]

    def named(found: tuple[int, dict[str, str]]) -> tuple[int, list[str]]:
        return found[0], [word for pair in found[1].items() for word in pair]

    match piece.kind:
        case "list":
            return reply_to("LRANGE", piece.key, cursor, cursor + size - 1).then(numbered)
        case "zset":  # Paging by rank would skip some members when others are removed meanwhile.
            return reply_to("ZSCAN", piece.key, cursor, "COUNT", size).then(scored)
        case "hash":
            return reply_to("HSCAN", piece.key, cursor, "COUNT", size).then(named)
    return reply_to("SSCAN", piece.key, cursor, "COUNT", size)
