"""Bans. The user's record has the last word; a set of the names lets events leave them out."""

from collections.abc import Sequence

from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Command, Read, known, reply_to
from lib.store.people.accounts import Account, expect_same_password

NOTED = "banned"  # in the user's `renewed` key, which is read with every account


def among(names: Sequence[str]) -> Read[list[str]]:
    if not names:
        return known([])
    found = reply_to("SMISMEMBER", keys.BANNED, *names)
    return found.then(lambda flags: [name for name, is_banned in zip(names, flags, strict=True) if is_banned])


def set_banned(change: Change, account: Account, banned: bool, now: int) -> None:
    change.expect(keys.user(account.name), account.stored)
    expect_same_password(change, account)
    change.write("SET", keys.user(account.name), to_json({**account.record(now), "banned": banned}))
    for command in _notes(account.name, banned):
        change.write(*command)


def was_lifted(account: Account) -> bool:
    return account.renewed == NOTED and not account.banned


def catch_up(account: Account) -> Read[None]:
    """Note a ban that syaOS's own admin function has made or lifted."""
    is_news = account.banned or was_lifted(account)
    return Read(_notes(account.name, account.banned) if is_news else [], lambda *replies: None)


def _notes(name: str, banned: bool) -> list[Command]:
    if not banned:
        return [("SREM", keys.BANNED, name), ("DEL", keys.renewed(name))]
    return [("PERSIST", keys.user(name)), ("SADD", keys.BANNED, name), ("SET", keys.renewed(name), NOTED)]
