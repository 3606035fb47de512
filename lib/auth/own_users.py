"""Accounts for an app's own users, who arrive with a JWT."""

from contextlib import suppress
from typing import TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, SecureUrl, Text, Visible
from lib.base.reply import Reply
from lib.base.text import invisible
from lib.rules.callers.call import Call
from lib.rules.rooms import events
from lib.store.engine.change import Change
from lib.store.engine.read import together
from lib.store.people import accounts, profiles, tokens
from lib.store.people.accounts import Account
from lib.store.people.profiles import StoredProfile
from lib.store.upgrades import format_3


class WantedName(Fields):
    username = Text(optional=True, about="For a new account, where the JWT's own username claim will not do")


class OneUser(TypedDict):
    user: shapes.User


def sign_in_with_jwt(call: Call, fields: WantedName) -> Reply[OneUser]:
    """Finds or makes the account of one of your app's users. The JWT is the bearer, with no X-Username."""
    identity = call.verify_jwt()
    if call.settings.generates_usernames:
        wanted = [text.new_name()]
    else:
        wanted = _usable_names(call, identity.claims.get("username"), invisible.trim(fields.username))
    named, candidates, histories = call.db.load(
        accounts.name_of(identity.subject),
        accounts.read_many(wanted),
        together([tokens.history(name) for name in wanted]),
    )
    change, now = Change(), call.now
    account, profile = _returning(call, named, candidates)
    is_new = account.subject != identity.subject
    if is_new and not account.is_deleted:
        account = _first_free(call, candidates)
        profile = StoredProfile(account.name)
        tokens.revoke_remembered(change, histories[wanted.index(account.name)])
    call.refuse_banned(account)
    claimed = _with_claims(call, profile, identity.claims) if call.settings.generates_usernames else profile
    if is_new:
        accounts.create_for_subject(change, account, identity.subject, named, now)
    elif account.stored is None or claimed != profile:
        accounts.expect_same_password(change, account)
        accounts.note_activity(change, account, now)
    else:
        return Reply({"user": account.record(now)})
    profiles.save(change, profile, claimed)
    call.note_seen(change, account.name)
    news = call.db.commit(change, events.profiles_updated(call, (claimed if is_new else profile, claimed)))
    return Reply({"user": account.record(now)}, 201 if is_new else 200, news)


def _returning(call: Call, name: str | None, loaded: list[Account]) -> tuple[Account, StoredProfile]:
    """Returns the account that this user had before, or an empty one."""
    if not name:
        return Account(""), StoredProfile("")
    if account := next((each for each in loaded if each.name == name), None):
        return account, StoredProfile(name)
    account_read = call.with_last_seen(name, accounts.read(name), lambda found: not found.banned)
    return call.db.load(account_read, profiles.read(name))


def _with_claims(call: Call, profile: StoredProfile, claims: text.Json) -> StoredProfile:
    """Takes the name and the picture that a sign-in provider gives.

    A claim that breaks the rules is skipped.
    """
    metadata = claims["user_metadata"] if isinstance(claims.get("user_metadata"), dict) else {}
    names = claims.get("name"), metadata.get("name"), metadata.get("full_name")
    pictures = claims.get("picture"), metadata.get("picture"), metadata.get("avatar_url")
    found: text.Json = {}
    for field, rule, given in (("name", Visible(), names), ("avatar", SecureUrl(), pictures)):
        for value in given:
            with suppress(ApiError):
                usable = rule.check(value, field)
                if not (field == "name" and call.settings.words.found_in(usable)):
                    found.setdefault(field, usable)
    return format_3.without_profane_claim(profile, call.settings.words).changed("claims", found)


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
