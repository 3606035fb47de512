"""Who is acting. An Actor exists only once its credential has been checked."""

from typing import NamedTuple

from lib.base.errors import ApiError
from lib.rules.callers.credentials import Credential, Key
from lib.store.people.accounts import Account


class Actor(NamedTuple):
    """A user, the backend acting as a user, or the backend itself."""

    account: Account
    credential: Credential
    is_admin: bool
    spelling: str  # of the name, as the request had it. The contract echoes that

    @property
    def is_backend(self) -> bool:
        return not self.account.name

    @property
    def name(self) -> str:
        """The backend has none, so every action that needs a person refuses it here."""
        if self.is_backend:
            raise ApiError(400, "This needs a user. Add as=ID to the query to act as one.")
        return self.account.name

    @property
    def name_if_any(self) -> str:
        return self.account.name


BACKEND = Actor(Account(""), Key(), is_admin=True, spelling="")
