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
    """Holds everything that CHAT_ACCESS changes."""

    private_rooms_need_credentials: bool = False
    private_events_are_signed: bool = False
    members_must_exist: bool = False
    others_messages_are_protected: bool = (
        False  # from an erasure, a blocked person, and CHAT_FORBID's evasion
    )
    last_member_keeps_room: bool = False
    names_need_credentials: bool = False
    password_change_needs_password: bool = False
    tokens_are_masked: bool = False
    events_have_versions: bool = False  # even when the request did not ask for api=2


POLICIES = {
    "syaos": Policy(),
    "members": Policy(
        private_rooms_need_credentials=True,
        private_events_are_signed=True,
        members_must_exist=True,
        others_messages_are_protected=True,
    ),
    "strict": Policy(**dict.fromkeys(Policy._fields, True)),
}


def policy(call: Call) -> Policy:
    return POLICIES[call.settings.access]


class Intent(Enum):
    READ = auto()  # its messages
    USE = auto()  # see the room and who is present, or keep one's own read mark in it
    WRITE = auto()
    REACT = auto()
    UNSEND = auto()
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


def _themselves(attempt: Attempt) -> None:
    if attempt.named not in (None, attempt.call.actor.name):
        raise Unauthorized("Username mismatch")


def _member(attempt: Attempt) -> None:
    _themselves(attempt)
    require_member(attempt.room, attempt.call.actor.name)


def _member_with_company(attempt: Attempt) -> None:
    _member(attempt)
    if attempt.room.is_deserted:
        raise ApiError(403, "Everyone else has left this room, so nobody would read that")


def _member_or_backend(attempt: Attempt) -> None:
    if attempt.call.caller is not Caller.BACKEND:
        _member(attempt)


def _unless_open(rule: Rule, open_rule: Rule = _anyone) -> Rule:
    """syaOS's own client sends no credentials for these, so CHAT_ACCESS=syaos uses `open_rule`."""
    return lambda attempt: (rule if policy(attempt.call).private_rooms_need_credentials else open_rule)(
        attempt
    )


def _named_member(attempt: Attempt) -> None:
    require_member(attempt.room, attempt.named)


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
        require_member(room, actor.name)
        if room.roles[actor.name] not in roles:
            raise ApiError(403, refusal)
        if room.record["frozen"]:
            raise ApiError(403, "This room is frozen")

    return rule


def _writer_unless_announcing(attempt: Attempt) -> None:
    _writer(attempt)
    if attempt.room.channel and attempt.room.channel["announcements"]:
        require_moderator(attempt.call, attempt.room, "Only moderators can write in this channel")


def _admin_of_channel_or(rule: Rule) -> Rule:
    return lambda attempt: None if _is_admin_of(attempt.call, attempt.room) else rule(attempt)


_writer = _backend_or("You can only read this room", "member", "moderator")
_FOR_MEMBERS: dict[Intent, Rule] = {**dict.fromkeys(Intent, _member), Intent.SWITCH_AWAY: _anyone}

RULES: dict[RoomKind, dict[Intent, Rule]] = {
    RoomKind.PUBLIC: {
        **dict.fromkeys(Intent, _anyone),
        Intent.WRITE: _user,
        Intent.REACT: _user,
        Intent.UNSEND: _user,
        Intent.LIST_MEMBERS: _member,
        Intent.DELETE: _admin("Unauthorized - admin access required for public rooms"),
        Intent.MODERATE: _admin("Forbidden"),
    },
    RoomKind.PRIVATE: {
        **_FOR_MEMBERS,
        Intent.READ: _unless_open(_member),
        Intent.WRITE: _member_with_company,
        Intent.REACT: _member_with_company,
        Intent.ENTER: _unless_open(_member, _named_member),
        Intent.DELETE: _member_or_backend,
        Intent.LEAVE: _unless_open(
            _themselves
        ),  # without the member's own credentials it only clears presence
        Intent.MODERATE: _admin("Forbidden"),
    },
    RoomKind.GROUP: {
        **_FOR_MEMBERS,
        Intent.DELETE: _creator_or_admin("Only the creator or the admin can delete a group"),
        Intent.MODERATE: _creator_or_admin("Forbidden"),
    },
    RoomKind.MANAGED: {
        **_FOR_MEMBERS,
        Intent.LIST_MEMBERS: _admin_of_channel_or(_member),
        Intent.WRITE: _writer_unless_announcing,
        Intent.REACT: _writer,
        Intent.UNSEND: _writer,
        Intent.DELETE: _backend_or("Only the backend can delete this room"),
        Intent.MODERATE: _admin_of_channel_or(_backend_or("Only a moderator can do that", "moderator")),
    },
}


_OPEN_TO_BACKEND = (Intent.READ, Intent.USE, Intent.LIST_MEMBERS)


def check(attempt: Attempt, intent: Intent) -> None:
    if not (attempt.call.caller is Caller.BACKEND and intent in _OPEN_TO_BACKEND):
        RULES[attempt.room.kind][intent](attempt)


def require_admin(call: Call, refusal: str) -> None:
    if not call.actor.is_admin:
        raise ApiError(403, refusal)


def require_moderator(call: Call, room: Outline, refusal: str) -> None:
    if call.caller is not Caller.BACKEND and room.roles.get(call.actor.name) != "moderator":
        raise ApiError(403, refusal)


def runs_channel(call: Call, room: Outline) -> bool:
    is_moderator = room.roles.get(call.actor.author) == "moderator"
    return call.caller is Caller.BACKEND or is_moderator or _is_admin_of(call, room)


def _is_admin_of(call: Call, room: Outline) -> bool:
    return room.is_open_channel and call.actor.is_admin


def is_forbidden(call: Call, word: str) -> bool:
    return call.caller is Caller.CLIENT and word in call.settings.forbidden


def require_allowed(call: Call, word: str) -> None:
    if is_forbidden(call, word):
        raise ApiError(403, f"Users cannot do this here, because CHAT_FORBID has {word}")


def require_member(room: Outline, name: str | None) -> None:
    if not room.has_member(name):
        raise ApiError(403, "Unauthorized - not a member of this room", code="not_a_member")
