"""Finding the people that a request names, and making accounts for an app's own ids."""

from collections.abc import Sequence
from typing import NamedTuple

from lib.base import text
from lib.base.errors import ApiError
from lib.base.fields import Target
from lib.base.request import Caller
from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import Read, both, known
from lib.store.people import accounts, profiles
from lib.store.people.accounts import Account
from lib.store.people.profiles import StoredProfile


def target_if_any(call: Call, fields: Target, even_if_deleted: bool = False) -> str:
    if call.caller is Caller.CLIENT:
        if fields.user_id and not fields.user:  # It must not pass for a request that names nobody.
            raise ApiError(400, "user is required, since only the backend can give userId")
        return fields.user
    if fields.user_id and fields.user:
        raise ApiError(400, "Give either user or userId, not both")
    return call.name_for_id(fields.user_id, even_if_deleted) if fields.user_id else fields.user


def target(call: Call, fields: Target) -> str:
    if name := target_if_any(call, fields):
        return name
    raise ApiError(400, "user is required")


def require_free_name(call: Call, account: Account) -> None:
    if account.exists or account.name in (text.RESERVED_NAME, text.RYO, call.settings.admin):
        raise ApiError(409, f"The username {account.name} is taken", code="name_taken")


def with_rank(call: Call, account: Account, profile: StoredProfile) -> StoredProfile:
    return profile._replace(is_admin=True) if call.is_admin(account) else profile


class OwnUser(NamedTuple):
    """Holds one of the app's own users, who may have no account yet."""

    id: str
    subject: str
    known_as: str | None  # the name that this id had when it was loaded
    account: Account
    profile: StoredProfile

    @property
    def name(self) -> str:
        return self.account.name

    def save(self, call: Call, change: Change, profile: StoredProfile | None = None) -> StoredProfile:
        """Makes the account if there is none, and returns the profile as it is afterwards."""
        if self.account.subject == self.subject:
            accounts.expect_same_password(change, self.account)
        else:
            accounts.create_for_subject(change, self.account, self.subject, self.known_as, call.now)
        after = (profile or self.profile)._replace(app_id=self.id)
        profiles.save(change, self.profile, after)
        return after

    def become(self, call: Call, change: Change, new: "OwnUser", profile: StoredProfile) -> StoredProfile:
        """Saves the account, and gives it the id of `new`, who must have none."""
        self._replace(id=new.id).save(call, change, profile)
        accounts.move_subject(change, self.account, self.subject, new.subject, new.known_as)
        return profile._replace(app_id=new.id)


def names_for_ids(call: Call, ids: Sequence[str]) -> Read[dict[str, str | None]]:
    found = accounts.names_of([call.subject_of(user_id) for user_id in ids])
    return found.then(lambda names: dict(zip(ids, names, strict=True)))


def own_users(call: Call, names: dict[str, str | None]) -> Read[dict[str, OwnUser]]:
    """Maps each id to its user, given the names that `names_for_ids` found."""
    usernames = [name for name in names.values() if name]

    def parse(found: list[tuple[Account, StoredProfile]]) -> dict[str, OwnUser]:
        loaded, users = dict(zip(usernames, found, strict=True)), {}
        for user_id, name in names.items():
            subject, pair = call.subject_of(user_id), loaded.get(name or "")
            if not pair or not (pair[0].subject == subject or pair[0].is_deleted):
                fresh = text.new_name()
                pair = Account(fresh), StoredProfile(fresh)
            users[user_id] = OwnUser(user_id, subject, name, *pair)
        return users

    return _accounts_and_profiles(call, usernames).then(parse)


def active_profiles(call: Call, names: Sequence[str]) -> list[StoredProfile]:
    found = call.db.load(_accounts_and_profiles(call, names))
    return [profile for account, profile in found if account.is_active]


def profiles_for_ids(call: Call, ids: Sequence[str]) -> Read[list[StoredProfile]]:
    """Reads the profiles of those ids that have an active account.

    If there are any ids, it first makes a Redis call of its own.
    """
    if not ids:
        return known([])
    users = own_users(call, call.db.load(names_for_ids(call, ids)))
    return users.then(
        lambda found: [
            user.profile._replace(app_id=user.id) for user in found.values() if user.account.is_active
        ]
    )


def _accounts_and_profiles(call: Call, names: Sequence[str]) -> Read[list[tuple[Account, StoredProfile]]]:
    their_profiles = profiles.read_many(names, call.settings.shows_last_seen)
    return both(accounts.read_many(names), their_profiles).then(
        lambda found: [(each, with_rank(call, each, profile)) for each, profile in zip(*found, strict=True)]
    )
