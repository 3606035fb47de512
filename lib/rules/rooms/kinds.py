"""How the kinds of room differ. `permissions` says who may use each, and `store.layouts` how it is kept."""

from collections.abc import Callable
from typing import NamedTuple

from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.rooms import channels, permissions
from lib.store.engine.limits import Pace
from lib.store.messages.read_marks import Expiry
from lib.store.rooms.common import RECORD_KEYS
from lib.store.rooms.model import Outline, RoomKind


class Traits(NamedTuple):
    pace: Pace
    # Who hears: one channel for news of the room, one for its messages, and each member's for both.
    room_channel: str | None = None
    message_channel: str | None = None
    member_channel: Callable[[str], str | None] | None = None
    is_open: bool = False  # anyone may come in
    most_characters: int = 0  # or as many as the setting allows
    members_can_leave: bool = True
    trims_messages: bool = False
    keeps_all: bool = False  # a full room refuses new messages, and does not drop its oldest
    message_seconds: int = 0  # or for as long as the history holds them
    fewest_members: int = 0  # with fewer, the room goes
    is_conversation: bool = False  # deleting it is leaving it, and its end sends everyone their other rooms
    # Anyone can drop in. So switching away clears presence, and only a read mark starts an unread count.
    has_no_members: bool = False


def traits(call: Call, room: Outline) -> Traits:
    shared_pace = paces.RELAXED if call.settings.relaxed else paces.SYAOS
    match room.kind:
        case RoomKind.PUBLIC if call.settings.has_door:
            return Traits(shared_pace, member_channel=channels.own, is_open=True, has_no_members=True)
        case RoomKind.PUBLIC:
            return Traits(
                shared_pace,
                room_channel=channels.PUBLIC,
                message_channel=channels.room(room.id),
                is_open=True,
                has_no_members=True,
            )
        case RoomKind.PRIVATE:
            policy = permissions.policy(call)
            is_signed = policy.private_events_are_signed
            return Traits(
                paces.PRIVATE,
                message_channel=None if is_signed else channels.room(room.id),
                member_channel=channels.own if is_signed else channels.unsigned,
                fewest_members=1 if policy.last_member_keeps_room else 2,
                is_conversation=True,
            )
        case RoomKind.GROUP:
            return Traits(
                shared_pace,
                member_channel=channels.own,
                is_open=not room.is_locked,
                trims_messages=True,
                message_seconds=call.settings.group_message_seconds,
                fewest_members=1,
            )
        case RoomKind.MANAGED:
            keeps_all = room.is_held or not call.settings.trims_managed_rooms
            return Traits(
                paces.PRIVATE,
                member_channel=channels.own,
                is_open=room.is_open_channel,
                members_can_leave=call.settings.has_channels and bool(room.channel or room.is_direct),
                keeps_all=keeps_all,
            )
        case RoomKind.EPHEMERAL:
            seats = channels.seats(room.id)
            return Traits(paces.SEATS, room_channel=seats, message_channel=seats, most_characters=1000)


def expired_up_to(call: Call, room: Outline) -> int:
    """Returns the timestamp at or before which this room's messages are gone, or 0."""
    seconds = traits(call, room).message_seconds
    return call.now - seconds * 1000 if seconds else 0


def expiry(call: Call) -> Expiry:
    """Says when the messages of groups expire. No other kind's do."""
    return Expiry(RECORD_KEYS[RoomKind.GROUP], expired_up_to(call, Outline("", RoomKind.GROUP, {})))
