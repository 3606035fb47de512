"""Who is acting. An Actor exists only once its credential has been checked."""

from dataclasses import dataclass

from lib.rules.credentials import Credential
from lib.store.people.accounts import Account


@dataclass(frozen=True)
class Actor:
    account: Account
    credential: Credential
    is_admin: bool
    spelling: str  # of the name, as the request had it. The contract echoes that

    @property
    def name(self) -> str:
        return self.account.name
