"""Accounts for an app's own users, who arrive with a JWT."""

from typing import TypedDict

from lib import store
from lib.base import invisible, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.people.accounts import Account


class WantedName(Fields):
    username = Text(optional=True, about="For a new account, where the JWT's own username claim will not do")


class OneUser(TypedDict):
    user: shapes.User


def sign_in_with_jwt(call: Call, fields: WantedName) -> Reply[OneUser]:
    """The JWT is the bearer, and no X-Username is needed."""
    identity = call.verify_jwt()
    typed = str(identity.claims.get("username", "")), invisible.trim(fields.username)
    wanted = next(
        (name.lower() for name in typed if text.is_name(name) and not call.settings.words.found_in(name)),
        None,
    )
    named, account, history = call.db.load(
        store.accounts.name_of(identity.subject), store.accounts.read(wanted), store.tokens.history(wanted)
    )
    if named and named != wanted:
        account, history = call.db.load(store.accounts.read(named), store.tokens.history(named))
    if account.subject == identity.subject:
        return _welcome_back(call, account)
    _require_free(call, account)
    change, now = Change(), call.now
    store.accounts.create_for_subject(change, account, identity.subject, named, now)
    store.tokens.revoke_remembered(change, history)
    call.db.commit(change)
    return Reply({"user": account.record(now)}, 201)


def _welcome_back(call: Call, account: Account) -> Reply[OneUser]:
    call.refuse_banned(account)
    if account.stored is None:
        change = Change()
        store.accounts.expect_same_password(change, account)
        store.accounts.note_activity(change, account, call.now)
        call.db.commit(change)
    return Reply({"user": account.record(call.now)})


def _require_free(call: Call, account: Account) -> None:
    if not account.name:
        raise ApiError(400, f"A new account needs a username: {text.NAME_RULE}", code="name_needed")
    if account.name in (call.settings.admin, text.RYO):
        raise ApiError(403, "That name is reserved", code="name_taken")
    if account.exists or account.name == text.RESERVED_NAME:
        raise ApiError(409, "Username already taken", code="name_taken")
