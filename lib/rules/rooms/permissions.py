"""The table of who may do what in each kind of room, and what the access mode changes."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from lib.base.errors import ApiError, Unauthorized
from lib.base.request import Caller
from lib.base.shapes import Role
from lib.rules.callers.call import Call
from lib.store.rooms.model import Outline, RoomKind


class Policy(NamedTuple):
    """Everything that CHAT_ACCESS=strict changes."""

    private_reads_need_membership: bool = False
    names_need_credentials: bool = False
    members_must_exist: bool = False
    password_change_needs_password: bool = False
    tokens_are_masked: bool = False
    private_events_are_signed: bool = False
    events_have_versions: bool = False  # even when the request did not ask for api=2


SYAOS = Policy()
STRICT = Policy(**dict.fromkeys(Policy._fields, True))


def policy(call: Call) -> Policy:
    return STRICT if call.settings.strict else SYAOS


class Intent(Enum):
    READ = auto()  # its messages
    USE = auto()  # see the room and who is present, or keep one's own read mark in it
    WRITE = auto()
    LIST_MEMBERS = auto()
    ENTER = auto()
    SWITCH_AWAY = auto()
    LEAVE = auto()
    DELETE = auto()
    MODERATE = auto()


class Attempt(NamedTuple):
    call: Call
    room: Outline
    named: str | None = None  # the user that the request's body speaks for
    is_barred: bool = False


# A rule raises unless the attempt is allowed.
Rule = Callable[[Attempt], None]


def _anyone(attempt: Attempt) -> None:
    pass


def _user(attempt: Attempt) -> None:
    _ = attempt.call.actor.name  # which refuses the backend


def _member(attempt: Attempt) -> None:
    name = attempt.call.actor.name
    if attempt.named not in (None, name):
        raise Unauthorized("Username mismatch")
    _require_member(attempt.room, name)


def _member_or_backend(attempt: Attempt) -> None:
    if attempt.call.caller is not Caller.BACKEND:
        _member(attempt)


def _member_if_strict(attempt: Attempt) -> None:
    if policy(attempt.call).private_reads_need_membership:
        _member(attempt)


def _named_member(attempt: Attempt) -> None:
    _require_member(attempt.room, attempt.named)


def _admin(refusal: str) -> Rule:
    return lambda attempt: require_admin(attempt.call, refusal)


def _creator_or_admin(refusal: str) -> Rule:
    def rule(attempt: Attempt) -> None:
        if attempt.is_barred or attempt.call.actor.author != attempt.room.record["creator"]:
            require_admin(attempt.call, refusal)

    return rule


def _backend_or(refusal: str, *roles: Role) -> Rule:
    def rule(attempt: Attempt) -> None:
        actor, room = attempt.call.actor, attempt.room
        if attempt.call.caller is Caller.BACKEND:
            return
        if room.roles[actor.name] not in roles:
            raise ApiError(403, refusal)
        if room.record["frozen"]:
            raise ApiError(403, "This room is frozen")

    return rule


_FOR_MEMBERS: dict[Intent, Rule] = {**dict.fromkeys(Intent, _member), Intent.SWITCH_AWAY: _anyone}

RULES: dict[RoomKind, dict[Intent, Rule]] = {
    RoomKind.PUBLIC: {
        **dict.fromkeys(Intent, _anyone),
        Intent.WRITE: _user,
        Intent.LIST_MEMBERS: _member,
        Intent.DELETE: _admin("Unauthorized - admin access required for public rooms"),
        Intent.MODERATE: _admin("Forbidden"),
    },
    RoomKind.PRIVATE: {
        **_FOR_MEMBERS,
        Intent.READ: _member_if_strict,
        Intent.ENTER: _named_member,
        Intent.DELETE: _member_or_backend,
        Intent.LEAVE: _anyone,  # without the member's own credentials it only clears presence
        Intent.MODERATE: _admin("Forbidden"),
    },
    RoomKind.GROUP: {
        **_FOR_MEMBERS,
        Intent.DELETE: _creator_or_admin("Only the creator or the admin can delete a group"),
        Intent.MODERATE: _creator_or_admin("Forbidden"),
    },
    RoomKind.MANAGED: {
        **_FOR_MEMBERS,
        Intent.WRITE: _backend_or("You can only read this room", "member", "moderator"),
        Intent.DELETE: _backend_or("Only the backend can delete this room"),
        Intent.MODERATE: _backend_or("Only a moderator can do that", "moderator"),
    },
}


_OPEN_TO_BACKEND = (Intent.READ, Intent.USE, Intent.LIST_MEMBERS)


def check(attempt: Attempt, intent: Intent) -> None:
    if not (attempt.call.caller is Caller.BACKEND and intent in _OPEN_TO_BACKEND):
        RULES[attempt.room.kind][intent](attempt)


def require_admin(call: Call, refusal: str) -> None:
    if not call.actor.is_admin:
        raise ApiError(403, refusal)


def require_allowed(call: Call, word: str) -> None:
    if call.caller is Caller.CLIENT and word in call.settings.forbidden:
        raise ApiError(403, f"Users cannot do this here, because CHAT_FORBID has {word}")


def _require_member(room: Outline, name: str | None) -> None:
    if not room.has_member(name):
        raise ApiError(403, "Unauthorized - not a member of this room", code="not_a_member")
