"""Bans. The user's record has the last word, and a set of the names makes them quick to list."""

from collections.abc import Sequence

from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, reply_to
from lib.store.engine.scripts import script
from lib.store.people.accounts import Account, expect_same_password, expect_same_record


def set_banned(change: Change, account: Account, banned: bool, now: int) -> None:
    expect_same_record(change, account)
    expect_same_password(change, account)
    change.write("SET", keys.user(account.name), to_json({**account.record(now), "banned": banned}))
    change.write("SADD" if banned else "SREM", keys.BANNED, account.name)


def listed() -> Read[list[str]]:
    """Another writer may have lifted some of these bans."""
    return reply_to("SMEMBERS", keys.BANNED).then(sorted)


def expect_count(change: Change, count: int) -> None:
    """Has the change conflict with a ban that is set or lifted first."""
    change.expect_between(("SCARD", keys.BANNED), count, count)


def everyone_else() -> Read[list[str]]:
    """Reads the names of all who have an account and are not banned."""
    return reply_to("SDIFF", keys.USER_INDEX, keys.BANNED).then(sorted)


def in_room(room_id: str) -> Read[list[str]]:
    """Reads a room's banned members, for an event that has no commit and so cannot use `unbanned`."""
    members = [key(room_id) for key in (keys.room, keys.group_members, keys.roles)]
    return script("people/banned_members", [keys.BANNED, *members])


def remember(account: Account) -> Read[None]:
    """syaOS's own admin function may have made this ban, in a record that would expire."""
    return Read([("PERSIST", keys.user(account.name)), ("SADD", keys.BANNED, account.name)], lambda *_: None)


def unbanned(change: Change, names: Sequence[str], members_key: str = "") -> Result[list[str]]:
    """Finds who is not banned as the change is stored, among `names` or in the set at `members_key`.

    With a set, `names` are its members as they were loaded, and those who left or joined since are noticed.
    """
    if not (names or members_key):
        return Result(list)
    found = change.apply(
        "unbanned",
        [keys.BANNED, members_key] if members_key else [],
        strings=map(keys.user, names),
        names=[] if members_key else names,
        members=members_key,
        record_prefix=keys.user(""),
        banned=keys.BANNED,
    )
    return found.then(sorted if members_key else list)


def everyone_unbanned(change: Change) -> Result[list[str]]:
    """Answers the names of all who have an account and are not banned, as the change is stored."""
    change.check("member", None, uses=[keys.USER_INDEX], members=keys.USER_INDEX, including="")
    return unbanned(change, [], keys.USER_INDEX)
