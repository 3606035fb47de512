"""Tokens, and the memory of them that tells a lapsed one from a revoked one."""

from typing import NamedTuple

from lib.base.errors import ApiError
from lib.base.text import json_object, new_token, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, both, known, reply_to, values_of
from lib.store.engine.scripts import script

LIFE_SECONDS = 90 * 86_400
GRACE_SECONDS = 30 * 86_400
MEMORY_SECONDS = LIFE_SECONDS + GRACE_SECONDS
STALE_SECONDS = 3600
REPLAY_SECONDS = 60
REVOKED = 0  # as a time of lapse, it is long past any grace


class Cutoff(NamedTuple):
    """Every token made up to this time is revoked, except the one that is spared."""

    time: int = -1
    spared: str = ""

    @classmethod
    def parse(cls, stored: str | None) -> "Cutoff":
        return cls(**json_object(stored) or {})

    def admits(self, token: str, created: str | None) -> bool:
        if created is None:
            return False
        return token == self.spared or (int(created) if created.isdecimal() else 0) > self.time


class History(NamedTuple):
    """Holds what is remembered of one user's tokens, whether or not their keys still exist."""

    name: str
    last: str | None  # syaOS's record of the newest token
    cutoff: str | None
    inherited: str | None  # tokens that are known only from syaOS's earlier records, with their lapses
    lapses: dict[str, int]
    replaced: dict[str, int]  # by "new:old"

    def last_lapse(self) -> dict[str, int]:
        match json_object(self.last):
            case {"token": str(token), "expiredAt": int(lapse) | float(lapse)}:
                return {token: int(lapse)}
        return {}

    def unconfirmed(self) -> dict[str, int]:
        """Returns the tokens that only syaOS's record vouches for. syaOS also puts retired tokens there."""
        recorded = (json_object(self.inherited) or {}) | self.last_lapse()
        return {token: lapse for token, lapse in recorded.items() if token not in self.lapses}

    def remembered(self) -> dict[str, int]:
        return self.unconfirmed() | self.lapses

    def in_grace(self, token: str, now: int) -> bool:
        lapse = self.remembered().get(token, REVOKED)
        return lapse <= now < lapse + GRACE_SECONDS * 1000

    def just_replaced_by(self, token: str, now: int) -> list[str]:
        """Returns what refreshing this token gave, while that may still be repeated."""
        given = {pair[:64]: time for pair, time in self.replaced.items() if pair[64:] == f":{token}"}
        return list(given) if given and now < min(given.values()) + REPLAY_SECONDS * 1000 else []


def use(db: Database, name: str | None, token: str, now: int) -> Read[bool]:
    """Says whether the token is live. If so its 90 days restart, though only once an hour."""
    if not name:
        return known(False)
    key = keys.token(name, token)

    def judge(found: tuple[list[str | None], int]) -> bool:
        (created, cutoff), seconds_left = found
        live = Cutoff.parse(cutoff).admits(token, created)
        if not live or seconds_left < LIFE_SECONDS - STALE_SECONDS:
            wanted = [key, keys.token_lapses(name), keys.last_token(name), keys.inherited_tokens(name)]
            db.add_chore(
                script("people/note_token", wanted, token, int(live), now, LIFE_SECONDS, MEMORY_SECONDS)
            )
        return live

    return both(values_of([key, keys.token_cutoff(name)]), reply_to("TTL", key)).then(judge)


def is_live(name: str, token: str) -> Read[bool]:
    """Says whether the token is live, without counting as a use."""
    found = values_of([keys.token(name, token), keys.token_cutoff(name)])
    return found.then(lambda stored: Cutoff.parse(stored[1]).admits(token, stored[0]))


def history(name: str | None) -> Read[History]:
    if not name:
        return known(History("", None, None, None, {}, {}))

    def parse(strings: list[str | None], *scored: list[tuple[str, float]]) -> History:
        lapses, replaced = ({token: int(time) for token, time in pairs} for pairs in scored)
        return History(name, strings[0], strings[1], strings[2], lapses, replaced)

    sets = keys.token_lapses(name), keys.replaced_tokens(name)
    strings = ("MGET", keys.last_token(name), keys.token_cutoff(name), keys.inherited_tokens(name))
    return Read([strings, *(("ZRANGE", key, 0, -1, "WITHSCORES") for key in sets)], parse)


def expect_live(change: Change, name: str, token: str, error: ApiError | None = None) -> None:
    change.expect_present(keys.token(name, token), error)


def expect_same_lapse(change: Change, seen: History, token: str) -> None:
    lapse = seen.lapses.get(token, REVOKED)
    change.expect_between(("ZSCORE", keys.token_lapses(seen.name), token), lapse, lapse)
    expect_same_records(change, seen)


def expect_same_records(change: Change, seen: History) -> None:
    change.expect(keys.last_token(seen.name), seen.last)
    change.expect(keys.inherited_tokens(seen.name), seen.inherited)


def expect_repeatable(change: Change, seen: History, token: str, given: list[str], error: ApiError) -> None:
    for new in given:
        when = seen.replaced[f"{new}:{token}"]
        change.expect_between(("ZSCORE", keys.replaced_tokens(seen.name), f"{new}:{token}"), when, when)
        expect_live(change, seen.name, new, error)


def issue(change: Change, seen: History, now: int) -> str:
    token, lapse, lapses = new_token(), now + LIFE_SECONDS * 1000, keys.token_lapses(seen.name)
    # The record about to be overwritten may be all that is known of another device's token.
    if seen.inherited or seen.unconfirmed():
        kept = {other: end for other, end in seen.unconfirmed().items() if now < end + GRACE_SECONDS * 1000}
        expect_same_records(change, seen)
        inherited = keys.inherited_tokens(seen.name)
        change.write(*("SET", inherited, to_json(kept), "EX", MEMORY_SECONDS) if kept else ("DEL", inherited))
    change.expect(keys.token_cutoff(seen.name), seen.cutoff)
    created = max(now, Cutoff.parse(seen.cutoff).time + 1)
    record = to_json({"token": token, "expiredAt": lapse})
    change.write("SET", keys.token(seen.name, token), created, "EX", LIFE_SECONDS)
    change.write("SET", keys.last_token(seen.name), record, "EX", MEMORY_SECONDS)
    change.write("ZREMRANGEBYSCORE", lapses, "-inf", now - GRACE_SECONDS * 1000)
    note_lapse(change, seen.name, token, lapse)
    return token


def revoke(change: Change, name: str, token: str) -> None:
    """Revokes a token in a step that also issues one, and so rewrites syaOS's record of the newest."""
    change.write("DEL", keys.token(name, token))
    note_lapse(change, name, token, REVOKED)


def revoke_remembered(change: Change, seen: History) -> None:
    """A token can outlive an account that had no password, and must not open the next owner's."""
    for token in seen.remembered():
        revoke(change, seen.name, token)
    change.write("DEL", *records(seen.name))


def replace(change: Change, name: str, old: str, new: str, now: int) -> None:
    revoke(change, name, old)
    replaced = keys.replaced_tokens(name)
    change.write("ZREMRANGEBYSCORE", replaced, "-inf", now - 2 * REPLAY_SECONDS * 1000)
    change.write("ZADD", replaced, now, f"{new}:{old}")
    change.write("EXPIRE", replaced, REPLAY_SECONDS)


def log_out(change: Change, seen: History, token: str, now: int) -> None:
    """Revokes the token.

    It also ends the grace of any that only syaOS's record vouches for, or that syaOS retired.
    """
    doomed = [keys.token(seen.name, token), keys.replaced_tokens(seen.name), keys.inherited_tokens(seen.name)]
    expect_same_records(change, seen)
    for last, lapse in seen.last_lapse().items():
        was_retired = lapse <= now < seen.lapses.get(last, REVOKED)
        if was_retired:
            note_lapse(change, seen.name, last, REVOKED)
        # syaOS's other functions accept whichever token that record names.
        if was_retired or last == token or last not in seen.lapses:
            doomed.append(keys.last_token(seen.name))
    change.write("DEL", *doomed)
    note_lapse(change, seen.name, token, REVOKED)


def records(name: str) -> list[str]:
    """Returns the keys that could let one of this user's old tokens be refreshed, apart from their lapses."""
    return [keys.last_token(name), keys.inherited_tokens(name), keys.replaced_tokens(name)]


def note_lapse(change: Change, name: str, token: str, lapse: int) -> None:
    change.write("ZADD", keys.token_lapses(name), lapse, token)
    change.write("EXPIRE", keys.token_lapses(name), MEMORY_SECONDS)
