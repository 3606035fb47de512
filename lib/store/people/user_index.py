"""The set of usernames that search runs over, in place of the keyspace."""

import heapq
import re
from typing import cast

from lib.base.shapes import User
from lib.base.text import is_name, json_object
from lib.base.text.folding import name_words
from lib.base.waiting import in_turns
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, reply_to
from lib.store.engine.scripts import script
from lib.store.engine.sweep import DONE, sweep
from lib.store.people import accounts, name_index, profiles

SORTED_LETTERS = 100


def search(db: Database, part: str, most: int) -> list[User]:
    """Gives the records of users whose username contains `part`, an exact match first."""
    candidates = 2 * most
    while True:
        found = db.load(_matching([part], candidates))
        if found is None:
            build(db)
            continue
        records = _records(db, [part, *sorted(set(found) - {part})])
        if len(records) >= most or len(found) < candidates:
            return records[:most]
        candidates *= 10  # Most of those records had expired.


def by_any_name(db: Database, typed: str, most: int) -> list[str]:
    """Finds up to `most` people by username, and as many by display name.

    What was typed comes first if it could be a username, so the caller has to check that each one exists.
    """
    if not (words := name_words(typed)):
        return []
    while True:
        by_name, by_username = db.load(name_index.matching(words, most), _matching(words, most))
        if by_name is not None and by_username is not None:
            exact = filter(is_name, [" ".join(words)])
            return [*dict.fromkeys([*exact, *sorted({*by_name, *by_username})])]
        _build_both(db)


def in_name_order(db: Database, after: bytes, most: int) -> dict[bytes, str]:
    """Maps the next places in the order of display names to their usernames. It has to read every name."""
    _build_both(db)
    usernames = db.members(keys.USER_INDEX)
    people = in_turns([*zip(usernames, db.load_each(name_index.read_many, usernames), strict=True)])
    places = ((f"{(name or user)[:SORTED_LETTERS]}\t{user}".encode(), user) for user, name in people)
    return dict(heapq.nsmallest(most, (each for each in places if each[0] > after)))


def page(db: Database, cursor: int, size: int) -> tuple[int, list[str]]:
    """Gives some usernames in no order, and the cursor for more, or 0. A name can come twice."""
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
    """The usernames stay, since a scan of the records would miss whoever has not written for 90 days."""
    db.transact(("DEL", keys.USER_INDEX_CURSOR, keys.NAME_INDEX, keys.NAME_INDEX_CURSOR))


def build(db: Database) -> None:
    def keep(change: Change, names: list[str]) -> None:
        change.write("SADD", keys.USER_INDEX, *names)

    sweep(db, keys.user("*"), keys.USER_INDEX_CURSOR, keep)


def _build_both(db: Database) -> None:
    def keep(change: Change, usernames: list[str]) -> None:
        for profile in db.load(profiles.read_many(usernames)):
            change.expect(keys.profile(profile.username), profile.stored)
            name_index.note(change, profile.username, profile.name)

    build(db)
    sweep(db, keys.profile("*"), keys.NAME_INDEX_CURSOR, keep)


def _records(db: Database, names: list[str]) -> list[User]:
    active = (each for each in db.load(accounts.read_many(names)) if each.is_active)
    return [cast(User, record) for each in active if (record := json_object(each.stored))]


def _matching(words: list[str], most: int) -> Read[list[str] | None]:
    pattern = "*" + re.sub(r"[\\*?\[\]]", r"\\\g<0>", words[0]) + "*"
    return script("people/search_users", [keys.USER_INDEX, keys.USER_INDEX_CURSOR], pattern, most, *words)
