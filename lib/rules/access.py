"""Who may do what in a room. Actions load rooms through here, so that none can forget to ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from lib import store
from lib.base.errors import ApiError, Unauthorized
from lib.rules import seats
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import Read
from lib.store.people.accounts import Account
from lib.store.rooms.model import Kind, Room

BLOCKED = "This person has blocked you"


@dataclass(frozen=True)
class Policy:
    """Everything that CHAT_ACCESS=strict changes."""

    private_reads_need_membership: bool = False
    names_need_credentials: bool = False
    members_must_exist: bool = False
    password_change_needs_password: bool = False
    tokens_are_masked: bool = False
    private_events_are_signed: bool = False


SYAOS = Policy()
STRICT = Policy(**dict.fromkeys(vars(SYAOS), True))


def policy(call: Call) -> Policy:
    return STRICT if call.settings.strict else SYAOS


class Intent(Enum):
    READ = auto()  # its messages
    USE = auto()  # write in it, or see who is present
    LIST_MEMBERS = auto()
    ENTER = auto()
    SWITCH_AWAY = auto()
    LEAVE = auto()
    DELETE = auto()
    MODERATE = auto()


def check(call: Call, room: Room, intent: Intent, name: str | None = None) -> None:
    """Raise unless the caller may. `name` is the user that the request's body speaks for."""
    match room.kind, intent:
        case Kind.EPHEMERAL, _:
            seats.require(seats.offered(call.request), room)
        case _, Intent.SWITCH_AWAY:
            pass
        case Kind.GROUP, Intent.MODERATE if call.require_user() == room.record["creator"]:
            pass
        case _, Intent.MODERATE:
            require_admin(call, "Forbidden")
        case Kind.PUBLIC, Intent.DELETE:
            require_admin(call, "Unauthorized - admin access required for public rooms")
        case Kind.PUBLIC, intent if intent is not Intent.LIST_MEMBERS:
            pass
        case Kind.PRIVATE, Intent.READ if not policy(call).private_reads_need_membership:
            pass
        case Kind.PRIVATE, Intent.ENTER:
            _require_member(room, name)
        case Kind.PRIVATE, Intent.LEAVE:
            pass  # without the member's own credentials it only clears presence
        case Kind.GROUP, Intent.DELETE:
            if call.require_user() != room.record["creator"]:
                require_admin(call, "Only the creator or the admin can delete a group")
        case _:
            if name not in (None, call.require_user()):
                raise Unauthorized("Username mismatch")
            _require_member(room, call.require_user())


def room(call: Call, room_id: str, intent: Intent, name: str | None = None) -> Read[Room]:
    return room_if_any(call, room_id, intent, name).then(existing)


def room_if_any(call: Call, room_id: str, intent: Intent, name: str | None = None) -> Read[Room | None]:
    def checked(found: Room | None) -> Room | None:
        if found:
            if found.omits_banned:
                call.expect_bans_current()
            check(call, found, intent, name)
            if intent is not Intent.READ:
                call.look_for_bans(found)
        return found

    return store.layouts.read(room_id, bool(call.claimed), omit_banned=intent is Intent.USE).then(checked)


def readable_rooms(call: Call, ids: Sequence[str]) -> Read[dict[str, Room]]:
    def readable(room: Room) -> bool:
        try:
            check(call, room, Intent.READ)
        except ApiError:
            return False
        return True

    found = store.layouts.read_many(ids, call.claimed)
    return found.then(lambda rooms: {room.id: room for room in rooms if room and readable(room)})


def ephemeral_room(call: Call, room_id: str) -> Read[tuple[Room, seats.Seat]]:
    def checked(room: Room) -> tuple[Room, seats.Seat]:
        check(call, room, Intent.USE)
        return room, seats.require(seats.offered(call.request), room)

    return store.ephemeral.read(room_id).then(existing).then(checked)


def expect_to_show(change: Change, room: Room, name: str) -> None:
    """For a step that others will see: this person is still in the room, and is not blocked there."""
    store.layouts.of(room).expect_access(change, room, name)
    if other := partner(room, name):
        store.blocks.expect_not_blocked(change, other, name, ApiError(403, BLOCKED))


def partner(room: Room, name: str) -> str | None:
    """The other member of a two-person private room."""
    others = set(room.members) - {name}
    return others.pop() if room.kind is Kind.PRIVATE and len(others) == 1 else None


def active(account: Account) -> Account:
    if not account.is_active:
        raise ApiError(404, "User not found")
    return account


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
    if call.require_user() != call.settings.admin:
        raise ApiError(403, refusal)


def _require_member(room: Room, name: str | None) -> None:
    if name not in room.members:
        raise ApiError(403, "Unauthorized - not a member of this room", code="not_a_member")
