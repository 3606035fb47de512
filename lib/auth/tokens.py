"""Sessions: issuing, checking, refreshing and ending tokens."""

from typing import Literal, NoReturn, NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError, Unauthorized
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.base.request import MAX_TOKEN_LENGTH
from lib.rules.callers import sessions
from lib.rules.callers.call import Call
from lib.rules.rooms import access, events, permissions
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.people import accounts, push_devices, tokens

INVALID = "Invalid authentication token"


class Owner(Fields):
    username = Text()


class Refresh(Owner):
    old_token = Text()


class NewToken(TypedDict):
    token: str


class Verdict(TypedDict):
    valid: Literal[True]
    username: str
    expired: NotRequired[Literal[True]]
    message: str


class Device(TypedDict):
    """token is left out if CHAT_ACCESS=strict."""

    token: NotRequired[str]
    createdAt: int | None
    isCurrent: bool
    maskedToken: str


class Devices(TypedDict):
    tokens: list[Device]
    count: int


class LoggedOut(shapes.Done):
    deletedCount: int


def generate_token(call: Call, fields: Owner) -> Reply[NewToken]:
    """Gives another token, for another device."""
    history, change = call.db.load(call.for_actor(tokens.history)), Change()
    access.require_token_holder(call.actor.account)
    if not fields.username:
        raise ApiError(400, "Username is required")
    call.actor.credential.expect_valid(change)
    token = tokens.issue(change, history, call.now)
    call.db.commit(change)
    return Reply({"token": token}, 201)


def refresh_token(call: Call, fields: Refresh) -> Reply[NewToken]:
    """Gives a new token in exchange for one that is live or has lapsed lately."""
    typed, old = fields.username, fields.old_token[:MAX_TOKEN_LENGTH]
    if not typed or not old:
        raise ApiError(400, "Username and oldToken are required")
    name = text.name_or_none(typed)
    live, history, account, devices = call.db.load(
        tokens.use(call.db, name, old, call.now),
        tokens.history(name),
        accounts.read(name),
        push_devices.read(name or ""),
    )
    if not (account.exists or call.settings.has_door):  # Behind the door, a stranger learns of no name.
        _refuse_refresh(call, typed, ApiError(404, "User not found"))
    if not (account.exists and account.takes_tokens):
        _refuse_refresh(call, typed, Unauthorized(INVALID))
    change, now = Change(), call.now
    if live:
        tokens.expect_live(change, account.name, old)
    elif history.in_grace(old, now):
        tokens.expect_same_lapse(change, history, old)
    elif given := history.just_replaced_by(old, now):  # A second tab asks, or a reply never arrived.
        tokens.expect_repeatable(change, history, old, given, Unauthorized(INVALID))
    else:
        _refuse_refresh(call, typed, Unauthorized(INVALID))
    call.refuse_banned(account)
    limits.count(change, "refreshToken", account.name)
    token = tokens.issue(change, history, now)
    tokens.replace(change, account.name, old, token, now)
    sessions.keep_pushing(
        change, devices, [each._replace(token=token) if each.token == old else each for each in devices.all]
    )
    accounts.note_sign_in(change, account, now)
    call.note_seen(change, account.name)
    call.db.commit(change)
    return Reply({"token": token}, 201, events.signatures_ended(call, account.name) if live else [])


def verify_token(call: Call) -> Reply[Verdict]:
    """Says whether the token is live, or has lapsed and can still be refreshed."""
    typed, token = call.request.claimed_name, call.request.bearer
    if not token:
        raise Unauthorized("Authorization token required")
    if not typed:
        raise ApiError(400, "X-Username header required")
    name = text.name_or_none(typed)
    caller, history, account = call.db.load(call.identify(), tokens.history(name), accounts.read(name))
    if isinstance(caller, Unauthorized) and not history.in_grace(token, call.now):
        raise caller if call.offers_jwt else Unauthorized(INVALID)
    call.refuse_banned(account)
    if not isinstance(caller, Unauthorized):
        return Reply({"valid": True, "username": typed, "message": "Token is valid"})
    return Reply(
        {"valid": True, "username": typed, "expired": True, "message": "Token is within grace period"}
    )


def list_tokens(call: Call) -> Reply[Devices]:
    """Lists the caller's live tokens."""
    listed: list[Device] = []
    history = call.db.load(call.for_actor(tokens.history))
    has_tokens = call.actor.account.takes_tokens
    for token, created in sessions.live_tokens(call, history).items() if has_tokens else ():
        device = Device(
            createdAt=created, isCurrent=token == call.request.bearer, maskedToken=f"...{token[-8:]}"
        )
        listed.append(device if permissions.policy(call).tokens_are_masked else {"token": token, **device})
    return Reply({"tokens": listed, "count": len(listed)})


def logout_current(call: Call) -> Reply[shapes.Done]:
    """Revokes this request's token, and ends its pushes. A JWT that asked for none ends every JWT's."""
    history, devices = call.db.load(call.for_actor(tokens.history), push_devices.read(call.unchecked_name))
    change = Change()
    call.actor.credential.end(change, history, call.now)
    sessions.end_own_pushes(call, change, devices)
    call.db.commit(change)
    ended = events.signatures_ended(call, call.actor.name)
    return Reply({"success": True, "message": "Logged out from current session"}, events=ended)


def logout_all_devices(call: Call) -> Reply[LoggedOut]:
    """Revokes all of the caller's tokens."""
    history, change = call.db.load(call.for_actor(tokens.history)), Change()
    count = sessions.end_all(call, change, history, takes_tokens=call.actor.account.takes_tokens)
    call.db.commit(change)
    ended = events.signatures_ended(call, call.actor.name)
    if call.request.is_v2 or permissions.policy(call).events_have_versions:
        ended = [events.session_ended(call.actor.name, "logged-out")]
    return Reply(
        {"success": True, "message": f"Logged out from {count} devices", "deletedCount": count}, events=ended
    )


def _refuse_refresh(call: Call, typed_name: str, error: ApiError) -> NoReturn:
    """Failures have a counter of their own, so that strangers cannot use up the owner's."""
    who = limits.at_address(text.name_or_none(typed_name), call.request.address)
    call.db.load(limits.allowance("refreshToken", who))
    raise error
