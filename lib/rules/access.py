"""Who may do what in a room. Actions load rooms through here, so that none can forget to ask."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from lib import store
from lib.base.errors import ApiError, Unauthorized
from lib.base.shapes import Role
from lib.rules import seats
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import Read, both, known
from lib.store.people.accounts import Account
from lib.store.rooms.model import Kind, Room

BLOCKED = "This person has blocked you"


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
    room: Room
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


def _member_if_strict(attempt: Attempt) -> None:
    if policy(attempt.call).private_reads_need_membership:
        _member(attempt)


def _named_member(attempt: Attempt) -> None:
    _require_member(attempt.room, attempt.named)


def _seated(attempt: Attempt) -> None:
    seats.require(seats.offered(attempt.call.request), attempt.room)


def _admin(refusal: str) -> Rule:
    return lambda attempt: require_admin(attempt.call, refusal)


def _creator_or_admin(refusal: str) -> Rule:
    def rule(attempt: Attempt) -> None:
        if attempt.is_barred or attempt.call.actor.name_if_any != attempt.room.record["creator"]:
            require_admin(attempt.call, refusal)

    return rule


def _backend_or(refusal: str, *roles: Role) -> Rule:
    def rule(attempt: Attempt) -> None:
        actor, room = attempt.call.actor, attempt.room
        if actor.is_backend:
            return
        if room.roles[actor.name] not in roles:
            raise ApiError(403, refusal)
        if room.record["frozen"]:
            raise ApiError(403, "This room is frozen")

    return rule


_FOR_MEMBERS: dict[Intent, Rule] = {**dict.fromkeys(Intent, _member), Intent.SWITCH_AWAY: _anyone}

RULES: dict[Kind, dict[Intent, Rule]] = {
    Kind.PUBLIC: {
        **dict.fromkeys(Intent, _anyone),
        Intent.WRITE: _user,
        Intent.LIST_MEMBERS: _member,
        Intent.DELETE: _admin("Unauthorized - admin access required for public rooms"),
        Intent.MODERATE: _admin("Forbidden"),
    },
    Kind.PRIVATE: {
        **_FOR_MEMBERS,
        Intent.READ: _member_if_strict,
        Intent.ENTER: _named_member,
        Intent.LEAVE: _anyone,  # without the member's own credentials it only clears presence
        Intent.MODERATE: _admin("Forbidden"),
    },
    Kind.GROUP: {
        **_FOR_MEMBERS,
        Intent.DELETE: _creator_or_admin("Only the creator or the admin can delete a group"),
        Intent.MODERATE: _creator_or_admin("Forbidden"),
    },
    Kind.MANAGED: {
        **_FOR_MEMBERS,
        Intent.WRITE: _backend_or("You can only read this room", "member", "moderator"),
        Intent.DELETE: _backend_or("Only the backend can delete this room"),
        Intent.MODERATE: _backend_or("Only a moderator can do that", "moderator"),
    },
    Kind.EPHEMERAL: dict.fromkeys(Intent, _seated),
}


_OPEN_TO_BACKEND = (Intent.READ, Intent.USE, Intent.LIST_MEMBERS)
# Where members see each other's read marks, and one of two can block the other.
_CONVERSATIONS = (Kind.PRIVATE, Kind.MANAGED)


def check(attempt: Attempt, intent: Intent) -> None:
    if not (attempt.call.is_backend and intent in _OPEN_TO_BACKEND):
        RULES[attempt.room.kind][intent](attempt)


def _exists_for(call: Call, room: Room | None) -> Room | None:
    """A managed room's id can be guessed, so to anyone but its members it is a room that does not exist."""
    if room is None or room.kind is not Kind.MANAGED:
        return room
    actor = call.actor_if_any
    return room if actor and (actor.is_backend or actor.name in room.members) else None


def room(call: Call, room_id: str, intent: Intent, name: str | None = None) -> Read[Room]:
    return room_if_any(call, room_id, intent, name).then(existing)


def room_if_any(call: Call, room_id: str, intent: Intent, name: str | None = None) -> Read[Room | None]:
    def checked(found: tuple[Room | None, bool]) -> Room | None:
        if room := _exists_for(call, found[0]):
            check(Attempt(call, room, name, is_barred=found[1]), intent)
        elif call.has_backend and call.offers_credentials:
            _ = call.actor  # a member whose JWT has expired must hear that, and not that the room is gone
        return room

    uses_power = intent in (Intent.DELETE, Intent.MODERATE)
    is_barred = store.groups.is_barred(room_id, call.unchecked_name) if uses_power else known(False)
    return both(store.layouts.read(room_id, call.offers_credentials), is_barred).then(checked)


def expect_power(call: Call, change: Change, room: Room) -> None:
    """For a step that deletes or moderates: a group's creator has not been barred since the load."""
    if room.kind is Kind.GROUP and not call.actor.is_admin:
        store.groups.expect_not_barred(change, room, call.actor.name)


def readable_rooms(call: Call, ids: Sequence[str]) -> Read[dict[str, Room]]:
    def readable(room: Room) -> bool:
        try:
            check(Attempt(call, room), Intent.READ)
        except ApiError:
            return False
        return True

    found = store.layouts.read_many(ids, call.unchecked_name, call.has_backend)
    return found.then(
        lambda rooms: {room.id: room for room in rooms if room and _exists_for(call, room) and readable(room)}
    )


def ephemeral_room(call: Call, room_id: str) -> Read[tuple[Room, seats.Seat]]:
    def checked(room: Room) -> tuple[Room, seats.Seat]:
        check(Attempt(call, room), Intent.USE)
        return room, seats.require(seats.offered(call.request), room)

    return store.ephemeral.read(room_id).then(existing).then(checked)


def expect_to_show(change: Change, room: Room, name: str) -> None:
    """For a step that others will see: this person is still in the room, and is not blocked there."""
    store.layouts.of(room).expect_access(change, room, name)
    if other := partner(room, name):
        store.blocks.expect_not_blocked(change, other, name, ApiError(403, BLOCKED))


def partner(room: Room, name: str) -> str | None:
    """The other member of a two-person room."""
    others = set(room.members) - {name}
    return others.pop() if room.kind in _CONVERSATIONS and name and len(others) == 1 else None


def active(call: Call, account: Account) -> Account:
    if not account.is_active:
        raise ApiError(404, f"User not found: {account.name}" if call.request.is_v2 else "User not found")
    return account


def sees_read_marks(call: Call, room: Room) -> bool:
    actor = call.actor_if_any
    return room.kind in _CONVERSATIONS and actor is not None and actor.name_if_any in room.members


def is_listed(room: Room, viewer: str | None) -> bool:
    return room.kind is Kind.PUBLIC or viewer in room.members


def existing(room: Room | None) -> Room:
    if room is None:
        raise ApiError(404, "Room not found", code="room_not_found")
    return room


def require_token_holder(account: Account) -> None:
    """Or someone whom the app has signed out could keep a way in."""
    if not account.takes_tokens:
        raise ApiError(403, "This account signs in with a JWT, and can have no token or password")


def require_admin(call: Call, refusal: str) -> None:
    if not call.actor.is_admin:
        raise ApiError(403, refusal)


def _require_member(room: Room, name: str | None) -> None:
    if name not in room.members:
        raise ApiError(403, "Unauthorized - not a member of this room", code="not_a_member")
