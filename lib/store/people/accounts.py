"""User records and passwords."""

from collections.abc import Sequence
from typing import NamedTuple, cast

from lib.base.errors import ApiError
from lib.base.shapes import User
from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, reply_to, values_of

RECORD_SECONDS = 90 * 86_400
STALE_SECONDS = 3600
# In the password's key these match no password, and keep the name taken in every release.
SUBJECT = "jwt:"
DELETED = "deleted"
OWNER = "owner"  # the rank of an account that has had the password in CHAT_ADMIN_PASSWORD
ADMIN = "admin"  # the rank that setAdmin gives


class Account(NamedTuple):
    name: str
    stored: str | None = None
    password_hash: str | None = None
    renewed: str | None = None  # set for an hour after this function wrote the record
    rank: str | None = None
    claimed: str | None = None  # what the password's key held before an app's own user was given a password

    @property
    def exists(self) -> bool:
        """The record of an idle user expires, but the password keeps the name theirs."""
        return self.stored is not None or self.password_hash is not None

    @property
    def is_active(self) -> bool:
        return self.exists and not self.is_deleted

    @property
    def is_deleted(self) -> bool:
        return self.password_hash == DELETED

    @property
    def subject(self) -> str | None:
        """Returns the subject of the JWTs that open it, if it is one of an app's own users."""
        stored = self.claimed or self.password_hash or ""
        return stored.removeprefix(SUBJECT) if stored.startswith(SUBJECT) else None

    @property
    def may_return(self) -> bool:
        """Says whether its owner can come back after a deletion.

        Of an account that is deleted already this is not known, so it is assumed.
        """
        return self.is_deleted or self.subject is not None

    @property
    def takes_tokens(self) -> bool:
        return not (self.is_deleted or (self.password_hash or "").startswith(SUBJECT))

    @property
    def has_password(self) -> bool:
        return self.password_hash is not None and self.takes_tokens

    @property
    def banned(self) -> bool:
        return self.was_ever_banned and bool(self.record(0).get("banned"))

    @property
    def was_ever_banned(self) -> bool:
        return "banned" in (self.stored or "") and "banned" in self.record(0)

    def record(self, now: int) -> User:
        return cast(User | None, json_object(self.stored)) or {"username": self.name, "lastActive": now}


def read(name: str | None) -> Read[Account]:
    return read_many([name]).then(lambda found: found[0]) if name else known(Account(""))


def read_many(names: Sequence[str]) -> Read[list[Account]]:
    fields = (keys.user, keys.password, keys.renewed, keys.rank, keys.claimed)
    return values_of([key(name) for name in names for key in fields]).then(
        lambda found: list(map(Account, names, *(found[at :: len(fields)] for at in range(len(fields)))))
    )


def make_owner(change: Change, name: str) -> None:
    change.write("SET", keys.rank(name), OWNER)


def set_admin(change: Change, account: Account, is_admin: bool) -> None:
    expect_same_rank(change, account)
    change.write(*("SET", keys.rank(account.name), ADMIN) if is_admin else ("DEL", keys.rank(account.name)))


def create(change: Change, account: Account, password_hash: str, now: int) -> None:
    """Makes the account, where the name is free or a deleted account's owner has come back."""
    change.needs_space = True
    expect_same_record(change, account)
    expect_same_password(change, account)
    change.write("SET", keys.user(account.name), to_json(account.record(now)))
    set_password(change, account, password_hash)
    change.write("SADD", keys.USER_INDEX, account.name)


def name_of(subject: str) -> Read[str | None]:
    return reply_to("GET", keys.subject(subject))


def names_of(subjects: Sequence[str]) -> Read[list[str | None]]:
    return values_of([keys.subject(subject) for subject in subjects])


def create_for_subject(change: Change, account: Account, subject: str, named: str | None, now: int) -> None:
    """`named` is the name that the subject had when it was loaded, if it had one."""
    create(change, account, SUBJECT + subject, now)
    change.expect(keys.subject(subject), named)
    change.write("SET", keys.subject(subject), account.name)


def old_subjects(names: Sequence[str]) -> Read[list[str | None]]:
    return values_of([keys.old_subject(name) for name in names])


def move_subject(change: Change, account: Account, old: str, new: str, named: str | None) -> None:
    """`named` is the deleted account that the new subject had when it was loaded, if it had one."""
    name = account.name
    change.expect(keys.subject(new), named)
    if named:
        change.expect(keys.password(named), DELETED)
    change.write("SET", (keys.claimed if account.claimed else keys.password)(name), SUBJECT + new)
    change.write("SET", keys.subject(new), name)
    change.write("DEL", keys.subject(old))
    change.write("SET", keys.old_subject(name), old)  # by which a repeat of the request is known


def expect_subject(change: Change, name: str, subject: str, error: ApiError) -> None:
    holders = [keys.password(name), keys.claimed(name)]
    change.check("in_any", error, strings=holders, keys=holders, value=SUBJECT + subject)


def expect_same_rank(change: Change, account: Account) -> None:
    """The owner's rank may be stored at any moment, by a chore of the same request."""
    change.expect_one_of(keys.rank(account.name), [account.rank, OWNER])


def expect_same_record(change: Change, account: Account) -> None:
    change.expect(keys.user(account.name), account.stored)


def expect_same_password(change: Change, account: Account) -> None:
    change.expect(keys.password(account.name), account.password_hash)


def set_password(change: Change, account: Account, password_hash: str) -> None:
    """An account that the backend made by an id keeps that id."""
    if account.subject and not account.claimed:
        change.write("SET", keys.claimed(account.name), SUBJECT + account.subject)
    change.write("SET", keys.password(account.name), password_hash)


def note_sign_in(change: Change, account: Account, now: int) -> None:
    if account.stored is None:
        note_activity(change, account, now)
    else:
        change.write("SADD", keys.USER_INDEX, account.name)


def note_activity(change: Change, account: Account, now: int) -> None:
    """Renews the record once an hour, and never over a newer one: that may be a ban."""
    last = account.record(0).get("lastActive")
    if account.renewed and isinstance(last, int) and now - last < STALE_SECONDS * 1000:
        return
    renewed = to_json(account.record(now) | {"lastActive": now})
    expect_same_record(change, account)
    change.write("SET", keys.user(account.name), renewed, "EX", RECORD_SECONDS)
    change.write("SET", keys.renewed(account.name), 1, "EX", STALE_SECONDS)
    change.write("SADD", keys.USER_INDEX, account.name)
