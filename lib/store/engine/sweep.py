"""Building an index from a scan of the keyspace. The cursor is stored, so another request can carry on."""

from collections.abc import Callable

from lib.base.errors import Conflict
from lib.store.engine.change import Change
from lib.store.engine.database import BATCH, Database
from lib.store.engine.read import reply_to

DONE = "done"
# A SCAN cursor does not survive a restart of Redis, so an abandoned build starts over.
CURSOR_SECONDS = 600


def sweep(
    db: Database,
    pattern: str,
    cursor_key: str,
    keep: Callable[[Change, list[str]], None],
    finish: Callable[[Change], None] = lambda change: None,
) -> None:
    """Gives `keep` each page of matching keys, without the part before the pattern's `*`."""
    read_cursor = reply_to("GET", cursor_key)
    cursor = db.load(read_cursor)
    while cursor != DONE:
        db.require_time_to_index()
        following, page = db.load(reply_to("SCAN", cursor or 0, "MATCH", pattern, "COUNT", BATCH))
        change = Change()
        change.expect(cursor_key, cursor)
        if page:
            keep(change, [key[len(pattern) - 1 :] for key in page])
        if following:
            change.write("SET", cursor_key, following, "EX", CURSOR_SECONDS)
        else:
            change.write("SET", cursor_key, DONE)
            finish(change)
        # On a conflict, another request has stored this page.
        cursor = db.load(change.as_read().ignoring(Conflict), read_cursor)[1]
