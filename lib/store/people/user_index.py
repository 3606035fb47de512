"""The set of usernames that search runs over, in place of the keyspace."""

import re
from typing import cast

from lib.base.shapes import User
from lib.base.text import json_object
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to
from lib.store.engine.scripts import script
from lib.store.engine.sweep import DONE, sweep
from lib.store.people import accounts


def search(db: Database, part: str, most: int) -> list[User]:
    """Records of users whose name holds `part`, an exact match first."""
    pattern = "*" + re.sub(r"[\\*?\[\]]", r"\\\g<0>", part) + "*"
    candidates = 2 * most
    while True:
        found = db.load(
            script("people/search_users", [keys.USER_INDEX, keys.USER_INDEX_CURSOR], pattern, candidates)
        )
        if found is None:
            build(db)
            continue
        names = [part, *sorted(set(found) - {part})]
        stored = db.load(accounts.read_many(names))
        records = [record for each in stored if each.is_active and (record := json_object(each.stored))]
        if len(records) >= most or len(found) < candidates:
            return cast(list[User], records[:most])
        candidates *= 10  # most of those had expired


def page(db: Database, cursor: int) -> tuple[int, list[str]]:
    """Some names in no order, and the cursor for more, or 0. A name can come twice."""
    names = reply_to("SSCAN", keys.USER_INDEX, cursor, "COUNT", 200)
    state, found = db.load(reply_to("GET", keys.USER_INDEX_CURSOR), names)
    if state != DONE:
        build(db)
        found = db.load(names)
    return found[0], found[1]


def forget(db: Database) -> None:
    db.transact(("DEL", keys.USER_INDEX, keys.USER_INDEX_CURSOR))


def build(db: Database) -> None:
    def keep(change: Change, names: list[str]) -> None:
        change.write("SADD", keys.USER_INDEX, *names)

    sweep(db, keys.user("*"), keys.USER_INDEX_CURSOR, keep)
