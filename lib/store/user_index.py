"""The set of usernames that search runs over, in place of the keyspace."""

import re
from contextlib import suppress

from lib.errors import Conflict
from lib.store import keys
from lib.store.change import Change
from lib.store.database import BATCH, Database, batches
from lib.store.read import reply_to, script, values_of
from lib.text import Json, json_object

DONE = "done"
# A SCAN cursor does not survive a restart of Redis, so an abandoned build starts over.
CURSOR_SECONDS = 600


def search(db: Database, part: str, most: int) -> list[Json]:
    """Records of users whose name holds `part`, an exact match first."""
    pattern = "*" + re.sub(r"[\\*?\[\]]", r"\\\g<0>", part) + "*"
    candidates = 2 * most
    while True:
        found = db.load(
            script("search_users", [keys.USER_INDEX, keys.USER_INDEX_CURSOR], pattern, candidates)
        )
        if found is None:
            build(db)
            continue
        names = [part, *sorted(set(found) - {part})]
        records = list(
            filter(None, map(json_object, db.load(values_of([keys.user(name) for name in names]))))
        )
        if len(records) >= most or len(found) < candidates:
            return records[:most]
        candidates *= 10  # most of those had expired


def forget(db: Database) -> None:
    db.transact(("DEL", keys.USER_INDEX, keys.USER_INDEX_CURSOR))


def build(db: Database) -> None:
    """Scan for user records a page at a time. The cursor is stored, so another request can carry on."""
    read_cursor = reply_to("GET", keys.USER_INDEX_CURSOR)
    while (cursor := db.load(read_cursor)) != DONE:
        db.require_time_to_index()
        following, page = db.load(reply_to("SCAN", cursor or 0, "MATCH", keys.user("*"), "COUNT", 10 * BATCH))
        change = Change()
        change.expect(keys.USER_INDEX_CURSOR, cursor)
        for batch in batches(page):
            change.write("SADD", keys.USER_INDEX, *(key.removeprefix(keys.user("")) for key in batch))
        if following:
            change.write("SET", keys.USER_INDEX_CURSOR, following, "EX", CURSOR_SECONDS)
        else:
            change.write("SET", keys.USER_INDEX_CURSOR, DONE)
        with suppress(Conflict):  # another request stored this page first
            db.commit(change)
