"""Tokens, and the memory of them that tells a lapsed one from a revoked one."""

from dataclasses import dataclass

from lib.errors import ApiError
from lib.store import keys
from lib.store.change import Change
from lib.store.database import Database, batches
from lib.store.read import Read, known, reply_to, script, values_of
from lib.text import json_object, new_token, to_json

LIFE_SECONDS = 90 * 86_400
GRACE_SECONDS = 30 * 86_400
MEMORY_SECONDS = LIFE_SECONDS + GRACE_SECONDS
REPLAY_SECONDS = 60
REVOKED = 0  # as a time of lapse, it is long past any grace


@dataclass(frozen=True)
class History:
    """What is remembered of one user's tokens, whether or not their keys still exist."""

    name: str
    last: str | None  # syaOS's record of the newest token
    lapses: dict[str, int]
    replaced: dict[str, int]

    def last_lapse(self) -> dict[str, int]:
        match json_object(self.last):
            case {"token": str(token), "expiredAt": int(lapse) | float(lapse)}:
                return {token: int(lapse)}
        return {}

    def in_grace(self, token: str, now: int) -> bool:
        lapse = (self.last_lapse() | self.lapses).get(token, REVOKED)
        return lapse <= now < lapse + GRACE_SECONDS * 1000

    def just_replaced(self, token: str, now: int) -> bool:
        return now < self.replaced.get(token, 0) + REPLAY_SECONDS * 1000


def use(name: str | None, token: str, now: int) -> Read[bool]:
    """Whether the token is live. If so, its 90 days restart."""
    if not name:
        return known(False)
    wanted = [keys.token(name, token), keys.token_lapses(name), keys.last_token(name)]
    lapse = now + LIFE_SECONDS * 1000
    return script("use_token", wanted, token, now, lapse, LIFE_SECONDS, MEMORY_SECONDS).then(bool)


def history(name: str | None) -> Read[History]:
    if not name:
        return known(History("", None, {}, {}))

    def parse(last: str | None, *scored: list[tuple[str, float]]) -> History:
        lapses, replaced = ({token: int(time) for token, time in pairs} for pairs in scored)
        return History(name, last, lapses, replaced)

    sets = keys.token_lapses(name), keys.replaced_tokens(name)
    return Read(
        [("GET", keys.last_token(name)), *(("ZRANGE", key, 0, -1, "WITHSCORES") for key in sets)], parse
    )


def find_live(db: Database, name: str) -> dict[str, int | None]:
    """Each token with its creation time. Other functions add tokens too, so only a scan finds them all."""
    prefix = keys.token(name, "")
    live = {}
    for batch in batches(db.scan(prefix + "*")):
        for key, created in zip(batch, db.load(values_of(batch)), strict=True):
            if created is not None:
                live[key.removeprefix(prefix)] = int(created) if created.isdecimal() else None
    return live


def expect_live(change: Change, name: str, token: str, error: ApiError | None = None) -> None:
    change.expect_present(keys.token(name, token), error)


def expect_same_lapse(change: Change, seen: History, token: str) -> None:
    lapse = seen.lapses.get(token, REVOKED)
    change.expect_between(("ZSCORE", keys.token_lapses(seen.name), token), lapse, lapse)
    change.expect(keys.last_token(seen.name), seen.last)


def expect_just_replaced(change: Change, seen: History, token: str) -> None:
    when = seen.replaced[token]
    change.expect_between(("ZSCORE", keys.replaced_tokens(seen.name), token), when, when)


def issue(change: Change, seen: History, now: int) -> str:
    token, lapse, lapses = new_token(), now + LIFE_SECONDS * 1000, keys.token_lapses(seen.name)
    # The record about to be overwritten may be all that is known of another device's token.
    for other, other_lapse in seen.last_lapse().items():
        if other not in seen.lapses:
            change.write("ZADD", lapses, "NX", other_lapse, other)
    record = to_json({"token": token, "expiredAt": lapse})
    change.write("SET", keys.token(seen.name, token), now, "EX", LIFE_SECONDS)
    change.write("SET", keys.last_token(seen.name), record, "EX", MEMORY_SECONDS)
    change.write("ZREMRANGEBYSCORE", lapses, "-inf", now - GRACE_SECONDS * 1000)
    _note_lapse(change, seen.name, token, lapse)
    return token


def revoke(change: Change, name: str, token: str) -> None:
    change.write("DEL", keys.token(name, token))
    _note_lapse(change, name, token, REVOKED)


def revoke_remembered(change: Change, seen: History) -> None:
    for token in seen.last_lapse() | seen.lapses:
        revoke(change, seen.name, token)


def replace(change: Change, name: str, token: str, now: int) -> None:
    revoke(change, name, token)
    replaced = keys.replaced_tokens(name)
    change.write("ZREMRANGEBYSCORE", replaced, "-inf", now - REPLAY_SECONDS * 1000)
    change.write("ZADD", replaced, "NX", now, token)
    change.write("EXPIRE", replaced, REPLAY_SECONDS)


def log_out(change: Change, name: str, token: str) -> None:
    revoke(change, name, token)
    # Or the token that this one replaced could bring the session back.
    change.write("DEL", keys.replaced_tokens(name))


def log_out_all(db: Database, change: Change, name: str, now: int, keep: str = "") -> int:
    """Revoke every token but `keep`, lapsed ones included. Returns how many were live."""
    # Every new token rewrites this record, so one that is issued behind the scan is noticed.
    change.expect(keys.last_token(name), db.load(reply_to("GET", keys.last_token(name))))
    live = [key for key in db.scan(keys.token(name, "*")) if key != keys.token(name, keep)]
    for batch in batches([*live, keys.last_token(name), keys.token_lapses(name), keys.replaced_tokens(name)]):
        change.write("DEL", *batch)
    if keep:
        _note_lapse(change, name, keep, now + LIFE_SECONDS * 1000)
    return len(live)


def _note_lapse(change: Change, name: str, token: str, lapse: int) -> None:
    change.write("ZADD", keys.token_lapses(name), lapse, token)
    change.write("EXPIRE", keys.token_lapses(name), MEMORY_SECONDS)
