"""Accounts for an app's own users, who arrive with a JWT."""

from typing import TypedDict

from lib import store
from lib.base import invisible, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import together
from lib.store.people.accounts import Account


class WantedName(Fields):
    username = Text(optional=True, about="For a new account, where the JWT's own username claim will not do")


class OneUser(TypedDict):
    user: shapes.User


def sign_in_with_jwt(call: Call, fields: WantedName) -> Reply[OneUser]:
    """Finds or makes the account of one of your app's users. The JWT is the bearer, with no X-Username."""
    identity = call.verify_jwt()
    wanted = _usable_names(call, identity.claims.get("username"), invisible.trim(fields.username))
    named, candidates, histories = call.db.load(
        store.accounts.name_of(identity.subject),
        store.accounts.read_many(wanted),
        together([store.tokens.history(name) for name in wanted]),
    )
    change, now = Change(), call.now
    if named:
        account = (
            candidates[wanted.index(named)] if named in wanted else call.db.load(store.accounts.read(named))
        )
        if account.subject == identity.subject:
            return _welcome_back(call, account)
    if named and account.is_deleted:
        call.refuse_banned(account)
    else:
        account = _first_free(call, candidates)
        store.tokens.revoke_remembered(change, histories[wanted.index(account.name)])
    store.accounts.create_for_subject(change, account, identity.subject, named, now)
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


def _usable_names(call: Call, *typed: object) -> list[str]:
    names = (name for name in typed if isinstance(name, str) and text.is_name(name))
    return [name.lower() for name in names if not call.settings.words.found_in(name)]


def _first_free(call: Call, candidates: list[Account]) -> Account:
    refusal = ApiError(400, f"A new account needs a username: {text.NAME_RULE}", code="name_needed")
    for account in candidates:
        if account.name in (call.settings.admin, text.RYO):
            refusal = ApiError(403, "That name is reserved", code="name_taken")
        elif account.exists or account.name == text.RESERVED_NAME:
            refusal = ApiError(409, "Username already taken", code="name_taken")
        else:
            return account
    raise refusal
