"""The limits on admins: the owner is out of their reach, and a demotion takes effect at once."""

from lib.base.errors import ApiError
from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.people import accounts


def spare_owner(call: Call, name: str, refusal: str) -> None:
    """Refuses another admin who reaches for the owner's account. The backend may."""
    if name == call.settings.admin and call.actor.author not in ("", name):
        raise ApiError(403, refusal)


def expect_still_admin(call: Call, change: Change) -> None:
    """Has the change conflict if the caller is demoted or banned first, so two cannot unseat each other."""
    if account := call.actor.user:
        accounts.expect_same_rank(change, account)
        accounts.expect_same_record(change, account)
