"""Groups' names, and an index of how they look, so that a new group cannot be mistaken for another."""

import hashlib
import unicodedata

from lib.base.errors import ApiError
from lib.base.text import invisible
from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to
from lib.store.engine.sweep import DONE, sweep


def key(name: str) -> str:
    return keys.group_named(_folded(name))


def look_of(name: str) -> str:
    """Returns a digest that is the same for names that could be mistaken for each other."""
    return _look(_folded(name))


def take(db: Database, change: Change, name: str, taken: ApiError) -> None:
    cursor, has_groups = db.load(
        reply_to("GET", keys.GROUP_LOOKS_CURSOR), reply_to("EXISTS", keys.GROUPS_BY_MEMBER)
    )
    if not has_groups:
        change.write("SET", keys.GROUP_LOOKS_CURSOR, DONE)
    elif cursor != DONE:
        sweep(db, keys.group_named("*"), keys.GROUP_LOOKS_CURSOR, _index)
    look = look_of(name)
    change.expect(key(name), None, taken)
    change.expect_between(("ZLEXCOUNT", keys.GROUP_LOOKS, f"[{look}:", f"({look};"), 0, 0, taken)
    _index(change, [_folded(name)])


def release(change: Change, name: str) -> None:
    change.write("DEL", key(name))
    change.write("ZREM", keys.GROUP_LOOKS, _entry(_folded(name)))


def forget(db: Database) -> None:
    db.transact(("DEL", keys.GROUP_LOOKS, keys.GROUP_LOOKS_CURSOR))


def _index(change: Change, folded_names: list[str]) -> None:
    change.write(*pairs.adding(keys.GROUP_LOOKS, map(_entry, folded_names)))


def _entry(folded: str) -> str:
    return f"{_look(folded)}:{folded}"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _look(folded: str) -> str:
    seen = unicodedata.normalize("NFKD", invisible.seen_only(folded))
    return hashlib.sha256(seen.encode()).hexdigest()[:32]
