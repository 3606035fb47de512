"""Everyone's display name without its case and accents, by username, for finding people."""

from collections.abc import Sequence

from lib.base.text.folding import fold
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to
from lib.store.engine.scripts import script


def note(change: Change, username: str, name: str | None) -> None:
    if name:
        change.write("HSET", keys.NAME_INDEX, username, fold(name))
    else:
        change.write("HDEL", keys.NAME_INDEX, username)


def matching(words: Sequence[str], most: int) -> Read[list[str] | None]:
    """Finds the usernames whose display name has all these words. It gives None until the index is built."""
    return script("people/search_names", [keys.NAME_INDEX, keys.NAME_INDEX_CURSOR], most, *words)


def read_many(usernames: Sequence[str]) -> Read[list[str | None]]:
    return reply_to("HMGET", keys.NAME_INDEX, *usernames)
