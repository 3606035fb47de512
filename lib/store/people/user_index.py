"""The set of usernames that search runs over, in place of the keyspace."""

import re
from typing import cast

from lib.base.shapes import User
from lib.base.text import json_object
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, reply_to
from lib.store.engine.scripts import script
from lib.store.engine.sweep import DONE, sweep
from lib.store.people import accounts, name_index, profiles


def search(db: Database, part: str, most: int) -> list[User]:
    """Records of users whose name holds `part`, an exact match first."""
    candidates = 2 * most
    while True:
        found = db.load(_matching(part, candidates))
        if found is None:
            build(db)
            continue
        names = [part, *sorted(set(found) - {part})]
        stored = db.load(accounts.read_many(names))
        records = [record for each in stored if each.is_active and (record := json_object(each.stored))]
        if len(records) >= most or len(found) < candidates:
            return cast(list[User], records[:most])
        candidates *= 10  # most of those had expired


def by_any_name(db: Database, part: str, most: int) -> list[str]:
    """Usernames that hold `part`, and those whose display name does, up to `most` of each."""
    while True:
        named, called = db.load(name_index.matching(part, most), _matching(part.lower(), most))
        if named is not None and called is not None:
            return sorted({*named, *called})
        build(db)
        _build_names(db)


def page(db: Database, cursor: int, size: int) -> tuple[int, list[str]]:
    """Some names in no order, and the cursor for more, or 0. A name can come twice."""
    names = reply_to("SSCAN", keys.USER_INDEX, cursor, "COUNT", size)
    is_whole, found = db.load(is_built(), names)
    if not is_whole:
        build(db)
        found = db.load(names)
    return found[0], found[1]


def count() -> Read[int]:
    return reply_to("SCARD", keys.USER_INDEX)


def is_built() -> Read[bool]:
    return reply_to("GET", keys.USER_INDEX_CURSOR).then(lambda cursor: cursor == DONE)


def forget(db: Database) -> None:
    db.transact(("DEL", keys.USER_INDEX, keys.USER_INDEX_CURSOR, keys.NAME_INDEX, keys.NAME_INDEX_CURSOR))


def build(db: Database) -> None:
    def keep(change: Change, names: list[str]) -> None:
        change.write("SADD", keys.USER_INDEX, *names)

    sweep(db, keys.user("*"), keys.USER_INDEX_CURSOR, keep)


def _build_names(db: Database) -> None:
    def keep(change: Change, usernames: list[str]) -> None:
        for profile in db.load(profiles.read_many(usernames)):
            change.expect(keys.profile(profile.username), profile.stored)
            name_index.note(change, profile.username, profile.name)

    sweep(db, keys.profile("*"), keys.NAME_INDEX_CURSOR, keep)


def _matching(part: str, most: int) -> Read[list[str] | None]:
    pattern = "*" + re.sub(r"[\\*?\[\]]", r"\\\g<0>", part) + "*"
    return script("people/search_users", [keys.USER_INDEX, keys.USER_INDEX_CURSOR], pattern, most, part)
