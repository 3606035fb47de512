"""Everyone's display name without its case and accents, by username, for finding people."""

from lib.base.text.folding import fold
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read
from lib.store.engine.scripts import script


def note(change: Change, username: str, name: str | None) -> None:
    if name:
        change.write("HSET", keys.NAME_INDEX, username, fold(name))
    else:
        change.write("HDEL", keys.NAME_INDEX, username)


def matching(part: str, most: int) -> Read[list[str] | None]:
    """Usernames, or None while the index is not built."""
    return script("people/search_names", [keys.NAME_INDEX, keys.NAME_INDEX_CURSOR], fold(part), most)
