"""Actions load rooms through here, so that none can forget to check the caller's permissions."""

from __future__ import annotations  # or those of the inner functions are built at every call

from collections.abc import Sequence
from typing import TypeVar

from lib.base.errors import ApiError
from lib.base.request import Caller
from lib.rules.callers import auditing, seats
from lib.rules.callers.call import Call
from lib.rules.rooms.permissions import Attempt, Intent, check
from lib.store.engine.change import Change
from lib.store.engine.read import Read, both, known
from lib.store.people import blocks
from lib.store.people.accounts import Account
from lib.store.rooms import ephemeral, erasure, groups, layouts
from lib.store.rooms.model import Outline, RoomKind, SeatedRoom, StoredRoom

T = TypeVar("T")

BLOCKED = "This person has blocked you"


# Where members see each other's read marks, and one of two can block the other.
_CONVERSATIONS = (RoomKind.PRIVATE, RoomKind.MANAGED)


def exists_for(call: Call, room: Outline | None) -> Outline | None:
    """A managed room's id can be guessed, so it exists only for its members, unless it is an open channel."""
    if room is None or room.kind is not RoomKind.MANAGED:
        return room
    actor = call.actor_if_any
    is_open = call.settings.has_channels and room.is_open_channel
    is_known = call.caller is Caller.BACKEND or (actor and (is_open or room.has_member(actor.name)))
    return room if is_known else None


def room(call: Call, room_id: str, intent: Intent, name: str | None = None) -> Read[StoredRoom]:
    return room_if_any(call, room_id, intent, name).then(existing)


def channel(call: Call, room_id: str) -> Read[StoredRoom]:
    """Reads a channel that the caller may know of. They need not be in it."""
    require_channels(call)
    found = layouts.read(room_id)
    return found.then(
        lambda room: existing(room if room and room.channel and exists_for(call, room) else None)
    )


def require_channels(call: Call) -> None:
    if not call.settings.has_channels:
        raise ApiError(403, "This server has no channels until CHAT_CHANNELS is on")


def load_with(call: Call, room_id: str, messages: Read[T], is_large: bool) -> tuple[StoredRoom, T]:
    """Reads a room to read, with some of its messages.

    A large read waits until the caller has been checked.
    """
    readable = room(call, room_id, Intent.READ)
    return (call.db.load(readable), call.db.load(messages)) if is_large else call.db.load(readable, messages)


def room_if_any(call: Call, room_id: str, intent: Intent, name: str | None = None) -> Read[StoredRoom | None]:
    def checked(found: tuple[Outline | None, bool]) -> StoredRoom | None:
        if room := exists_for(call, found[0]):
            if intent is Intent.USE and room.kind is RoomKind.GROUP:
                _explain_bar(call, room)
            check(Attempt(call, room, name, is_barred=found[1]), intent)
            if intent is Intent.READ:
                auditing.note_reading(call, room.id)
        elif call.settings.has_managed_rooms and call.request.is_v2 and call.offers_credentials:
            _ = call.actor  # a member whose JWT has expired must hear that, and not that the room is gone
        return room if isinstance(room, StoredRoom) else None

    # Without credentials nobody gets into a group, so its members need not be read.
    read = layouts.read if call.offers_credentials else layouts.read_outline
    is_for_creator = intent in (Intent.DELETE, Intent.MODERATE)
    is_barred = groups.is_barred(room_id, call.unchecked_name) if is_for_creator else known(False)
    return both(read(room_id), is_barred).then(checked)


def _explain_bar(call: Call, group: Outline) -> None:
    name = call.actor.author
    if name and not group.has_member(name) and call.db.load(groups.is_barred(group.id, name)):
        raise ApiError(403, "You are barred from this group", code="not_a_member")


def expect_creator_not_barred(call: Call, change: Change, room: StoredRoom) -> None:
    """Has a deletion fail if the group's creator, who is making it, has been barred since the load."""
    if room.kind is RoomKind.GROUP and not call.actor.is_admin:
        groups.expect_not_barred(change, room, call.actor.name)


def readable_rooms(call: Call, ids: Sequence[str]) -> Read[dict[str, Outline]]:
    def readable(room: Outline) -> bool:
        try:
            check(Attempt(call, room), Intent.READ)
        except ApiError:
            return False
        auditing.note_reading(call, room.id)
        return True

    found = layouts.read_outlines(ids, call.unchecked_name, call.settings.has_managed_rooms)
    return found.then(
        lambda rooms: {room.id: room for room in rooms if room and exists_for(call, room) and readable(room)}
    )


def ephemeral_room(call: Call, room_id: str) -> Read[tuple[SeatedRoom, seats.Seat]]:
    """Whoever has a seat may do anything there, and nobody else may."""
    found = ephemeral.read(room_id).then(existing)
    return found.then(lambda room: (room, seats.require(seats.offered(call.request), room)))


def expect_to_show(change: Change, room: StoredRoom, name: str) -> None:
    """Has the change fail unless this person is still in the room, and may add something to it."""
    layouts.expect_access(change, room, name)
    if name and room.kind is not RoomKind.EPHEMERAL:
        erasure.expect_not_closing(change, name, ApiError(403, "This account is being deleted"))
    if other := partner(room, name):
        blocks.expect_not_blocked(change, other, name, ApiError(403, BLOCKED))


def partner(room: StoredRoom, name: str) -> str | None:
    """Returns the other member of a two-person room."""
    others = room.roles.keys() - {name}
    is_conversation = room.kind in _CONVERSATIONS and not room.channel
    return others.pop() if is_conversation and name and len(others) == 1 else None


def active(call: Call, account: Account) -> Account:
    if not account.is_active:
        raise ApiError(404, f"User not found: {account.name}" if call.request.is_v2 else "User not found")
    return account


def sees_read_marks(call: Call, room: Outline) -> bool:
    actor = call.actor_if_any
    return room.kind in _CONVERSATIONS and actor is not None and room.has_member(actor.author)


def is_listed(room: Outline, viewer: str | None) -> bool:
    return room.kind is RoomKind.PUBLIC or room.has_member(viewer)


def existing(room: T | None) -> T:
    if room is None:
        raise ApiError(404, "Room not found", code="room_not_found")
    return room


def require_token_holder(account: Account) -> None:
    """With a token or a password, someone whom the app has signed out could still get in."""
    if not account.takes_tokens:
        raise ApiError(403, "This account signs in with a JWT, and can have no token or password")
