"""Who is acting. An Actor exists only once its credential has been checked."""

from typing import NamedTuple

from lib.base.errors import ApiError
from lib.rules.callers.credentials import Credential
from lib.store.people.accounts import Account


class Actor(NamedTuple):
    """Holds a user, the backend acting as a user, or the backend itself. `Call.caller` says which."""

    user: Account | None
    credential: Credential
    is_admin: bool
    spelling: str = ""  # of the name, as the request had it. The contract echoes that

    @property
    def account(self) -> Account:
        """The backend has none, so every action that needs a person refuses it here."""
        if self.user is None:
            raise needs_user()
        return self.user

    @property
    def name(self) -> str:
        return self.account.name

    @property
    def author(self) -> str:
        """Returns the `username` of their messages, which is empty on the backend's system messages."""
        return self.user.name if self.user else ""


def needs_user() -> ApiError:
    return ApiError(400, "This needs a user. Add as=ID to the query to act as one.")
