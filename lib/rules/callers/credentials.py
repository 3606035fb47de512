"""What can prove who is calling: one of our tokens, a JWT from the app's sign-in, or the backend's key."""

from lib.base.errors import Unauthorized
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, both, known
from lib.store.people import accounts, tokens
from lib.store.people.accounts import Account
from lib.store.people.tokens import History


class Credential:
    """This base class stands for the backend's key, which the endpoint has checked already."""

    token = ""  # if it is one of ours

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized | None]:
        """Reads the account that it opens, or why it is refused."""
        return known(None)

    def expect_valid(self, change: Change) -> None:
        """Has the change fail if the credential has ended since it was checked."""

    def end(self, change: Change, history: History, now: int) -> None:
        """Ends the credential for a logout. Only our own tokens can be ended here."""


class Token(Credential):
    def __init__(self, name: str, value: str) -> None:
        self.name, self.token = name, value

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        found = both(tokens.use(db, self.name, self.token, now), accounts.read(self.name))
        return found.then(lambda pair: pair[1] if pair[0] and pair[1].takes_tokens else Unauthorized())

    def expect_valid(self, change: Change) -> None:
        tokens.expect_live(change, self.name, self.token, Unauthorized())

    def end(self, change: Change, history: History, now: int) -> None:
        tokens.log_out(change, history, self.token, now)


class Jwt(Credential):
    """This JWT's signature has been verified."""

    def __init__(self, name: str, subject: str) -> None:
        self.name, self.subject = name, subject

    def check(self, db: Database, now: int) -> Read[Account | Unauthorized]:
        found = accounts.read(self.name)
        return found.then(lambda account: account if account.subject == self.subject else Unauthorized())

    def expect_valid(self, change: Change) -> None:
        accounts.expect_subject(change, self.name, self.subject, Unauthorized())


class Invalid(Credential):
    def __init__(self, reason: Unauthorized) -> None:
        self.reason = reason

    def check(self, db: Database, now: int) -> Read[Unauthorized]:
        return known(self.reason)

    def expect_valid(self, change: Change) -> None:
        change.refuse(self.reason)
