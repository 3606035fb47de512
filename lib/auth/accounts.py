"""Accounts: signing up and in, passwords, and finding users."""

from typing import TypedDict

from lib.base import passwords, shapes, text
from lib.base.errors import ApiError, Unauthorized
from lib.base.fields import Fields, Text
from lib.base.reply import Reply, success
from lib.base.request import MAX_TOKEN_LENGTH
from lib.base.text import invisible
from lib.rules.callers import sessions
from lib.rules.callers.call import Call
from lib.rules.rooms import access, events, permissions
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.people import accounts, tokens, user_index
from lib.store.people.accounts import Account
from lib.store.people.tokens import History

MAX_SEARCH_RESULTS = 20


class SignUp(Fields):
    username = Text()
    password = Text()


class SignIn(SignUp):
    old_token = Text(optional=True, about="A token to retire")


class NewPassword(Fields):
    password = Text()
    current_password = Text(optional=True, about="Required with CHAT_ACCESS=strict")


class Search(Fields):
    search = Text(optional=True, about="Part of a name, of 2 characters or more")


class SignedUp(TypedDict):
    user: shapes.User
    token: str


class SignedIn(TypedDict):
    token: str
    username: str


class PasswordStatus(TypedDict):
    hasPassword: bool
    username: str


class Users(TypedDict):
    users: list[shapes.User]


def create_user(call: Call, fields: SignUp) -> Reply[SignedUp]:
    """Signs up. For an existing name with its right password, it signs in and answers 200."""
    typed, password = fields.username, fields.password
    if not typed:
        raise ApiError(400, "Username is required")
    name = text.name_or_none(typed)
    if call.settings.has_door:
        return _come_in(call, name, password)
    account, history, _ = call.db.load(
        accounts.read(name),
        tokens.history(name),
        limits.sign_up_as_sign_in(name, call.request.address),
    )
    if not account.exists and call.settings.words.found_in(typed[:1000]):
        raise ApiError(400, "Username contains inappropriate language")
    if text.length(typed) < 3:
        raise ApiError(400, "Username must be at least 3 characters")
    text.at_most(30, typed, "Username")
    passwords.acceptable(password)
    text.name(typed)
    if not account.exists:
        return _register(call, account, history, password)
    if not passwords.matches(password, account.password_hash, call.deadline):
        raise ApiError(409, "Username already taken", code="name_taken")
    return Reply({"user": account.record(call.now), "token": _sign_in(call, account, history)})


def authenticate_with_password(call: Call, fields: SignIn) -> Reply[SignedIn]:
    """Signs in with a password, and gives a token."""
    typed, password = fields.username, fields.password
    old_token = fields.old_token[:MAX_TOKEN_LENGTH]
    if not typed or not password:
        raise ApiError(400, "Username and password are required")
    name = text.name_or_none(invisible.trim(typed))
    account, history = call.db.load(accounts.read(name), tokens.history(name))
    if not _is_password_of(call, account, password):
        raise Unauthorized("Invalid username or password", code="wrong_password")
    body: SignedIn = {"token": _sign_in(call, account, history, old_token), "username": account.name}
    return Reply(body, events=events.signatures_ended(call, account.name) if old_token else [])


def check_password(call: Call) -> Reply[PasswordStatus]:
    """Says whether the caller's account has a password."""
    account = call.db.load(call.for_actor(accounts.read))
    return Reply({"hasPassword": account.has_password, "username": call.actor.spelling})


def set_password(call: Call, fields: NewPassword) -> Reply[shapes.Success]:
    """Changes the caller's password."""
    history, change, ended = call.db.load(call.for_actor(tokens.history)), Change(), []
    account = call.actor.account
    access.require_token_holder(account)
    password = passwords.acceptable(fields.password)
    call.actor.credential.expect_valid(change)
    if permissions.policy(call).password_change_needs_password:
        current = fields.current_password
        if account.password_hash is not None and not passwords.matches(
            current, account.password_hash, call.deadline
        ):
            raise Unauthorized("Current password is missing or wrong", code="wrong_password")
        sessions.end_all(call, change, history, keep=call.request.bearer)
        ended.append(events.sign_again(account.name))
    accounts.set_password(change, account, passwords.hashed(password, call.deadline))
    call.db.commit(change)
    return success(*ended)


def get_users(call: Call, fields: Search) -> Reply[Users]:
    """Finds up to 20 users whose name contains `search`."""
    part = invisible.trim(fields.search).lower()
    if not 2 <= len(part) <= 30:
        return Reply({"users": []})
    return Reply({"users": user_index.search(call.db, part, MAX_SEARCH_RESULTS)})


def _come_in(call: Call, name: str | None, password: str) -> Reply[SignedUp]:
    """Behind the door only the admin can sign up, and no refusal tells whether a name has an account."""
    account, history, _ = call.db.load(
        accounts.read(name), tokens.history(name), limits.sign_in_attempt(name, call.request.address)
    )
    expected = call.settings.admin_password
    if (
        name == call.settings.admin
        and not account.exists
        and expected
        and passwords.are_same(password, expected)
    ):
        return _register(call, account, history, passwords.acceptable(password))
    if not _is_password_of(call, account, password):
        raise Unauthorized("You need a link from an admin to join this chat")
    return Reply({"user": account.record(call.now), "token": _sign_in(call, account, history)})


def _is_password_of(call: Call, account: Account, password: str) -> bool:
    if call.settings.has_door and not account.has_password:
        passwords.matches(password, passwords.DECOY, call.deadline)
    return passwords.matches(password, account.password_hash, call.deadline)


def _register(call: Call, account: Account, history: History, password: str) -> Reply[SignedUp]:
    if call.settings.sign_up != "open" and account.name != call.settings.admin:
        raise ApiError(403, "Sign-up is closed")
    if account.name == text.RESERVED_NAME:
        raise ApiError(409, "Username already taken", code="name_taken")
    is_admins = passwords.are_same(password, call.settings.admin_password)
    if account.name in (call.settings.admin, text.RYO) and not is_admins:
        raise ApiError(403, "The admin's name registers only with the password in CHAT_ADMIN_PASSWORD")
    change, now = Change(), call.now
    accounts.create(change, account, passwords.hashed(password, call.deadline), now)
    if account.name == call.settings.admin:
        accounts.make_owner(change, account.name)
    call.note_seen(change, account.name)
    tokens.revoke_remembered(change, history)
    token = tokens.issue(change, history, now)
    call.db.commit(change)
    return Reply({"user": account.record(now), "token": token}, 201)


def _sign_in(call: Call, account: Account, history: History, old_token: str = "") -> str:
    call.refuse_banned(account)
    change = Change()
    accounts.expect_same_password(change, account)
    token = tokens.issue(change, history, call.now)
    if old_token:
        tokens.revoke(change, account.name, old_token)
    accounts.note_sign_in(change, account, call.now)
    call.note_seen(change, account.name)
    call.db.commit(change)
    return token
