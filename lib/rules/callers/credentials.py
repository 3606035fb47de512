"""What can prove who is calling: one of our tokens, a JWT from the app's sign-in, or the backend's key."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from lib import store
from lib.base.errors import Unauthorized
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, both, known
from lib.store.people.accounts import Account
from lib.store.people.tokens import History


class Credential(Protocol):
    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        """The account that it opens, or why it opens none."""

    def expect_valid(self, change: Change) -> None: ...

    def end(self, change: Change, history: History, now: int) -> None: ...


@dataclass(frozen=True, repr=False, eq=False)
class Token:
    name: str
    value: str

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        found = both(store.tokens.use(db, self.name, self.value, now), store.accounts.read(self.name))
        return found.then(lambda pair: pair[1] if pair[0] and pair[1].takes_tokens else Unauthorized())

    def expect_valid(self, change: Change) -> None:
        store.tokens.expect_live(change, self.name, self.value, Unauthorized())

    def end(self, change: Change, history: History, now: int) -> None:
        store.tokens.log_out(change, history, self.value, now)


class Jwt(NamedTuple):
    """One that has been verified. It lasts until it expires: only its issuer can end it."""

    name: str
    subject: str

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        found = store.accounts.read(self.name)
        return found.then(lambda account: account if account.subject == self.subject else Unauthorized())

    def expect_valid(self, change: Change) -> None:
        store.accounts.expect_subject(change, self.name, self.subject, Unauthorized())

    def end(self, change: Change, history: History, now: int) -> None:
        pass


class Key:
    """The endpoint has compared it with the settings."""

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        return known(Account(""))

    def expect_valid(self, change: Change) -> None:
        pass

    def end(self, change: Change, history: History, now: int) -> None:
        pass


class Invalid(NamedTuple):
    reason: Unauthorized

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        return known(self.reason)

    def expect_valid(self, change: Change) -> None:
        change.refuse(self.reason)

    def end(self, change: Change, history: History, now: int) -> None:
        pass
