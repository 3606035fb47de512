"""All of one user's tokens. syaOS's other functions add some too, and only a scan finds those."""

from typing import NamedTuple

from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database, batches
from lib.store.engine.read import values_of
from lib.store.people import tokens
from lib.store.people.tokens import Cutoff, History

# How far into the request each may go on scanning.
SECONDS_TO_LIST = 9
SECONDS_TO_LOG_OUT = 2


class Devices(NamedTuple):
    live: dict[str, int | None]  # each token with its creation time
    is_whole: bool


def find(db: Database, seen: History, seconds: float) -> Devices:
    """Finds a user's tokens. With 0 seconds it finds only those that have been made or used here."""
    prefix = keys.token(seen.name, "")
    scanned, is_whole = db.scan_until(seconds, prefix + "*") if seconds else ([], False)
    cutoff, live = Cutoff.parse(seen.cutoff), {}
    for batch in batches(sorted({key.removeprefix(prefix) for key in scanned} | seen.remembered().keys())):
        for token, created in zip(
            batch, db.load(values_of([prefix + token for token in batch])), strict=True
        ):
            if created is not None and cutoff.admits(token, created):
                live[token] = int(created) if created.isdecimal() else None
    return Devices(live, is_whole)


def log_out_all(change: Change, seen: History, found: Devices, now: int, keep: str = "") -> int:
    """Revokes every token but `keep`, lapsed ones included. Returns how many live ones were found."""
    name = seen.name
    # Every new token rewrites this record, so one that is issued behind the scan is noticed.
    change.expect(keys.last_token(name), seen.last)
    doomed = [keys.token(name, token) for token in found.live if token != keep]
    for batch in batches([*doomed, keys.token_lapses(name), *tokens.records(name)]):
        change.write("DEL", *batch)
    if not found.is_whole:
        cutoff = Cutoff(max(now, Cutoff.parse(seen.cutoff).time + 1), keep)
        change.write("SET", keys.token_cutoff(name), to_json(cutoff._asdict()))
    if keep:
        tokens.note_lapse(change, name, keep, now + tokens.LIFE_SECONDS * 1000)
    return len(doomed)
