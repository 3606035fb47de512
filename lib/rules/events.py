"""Which channels hear about a room."""

from collections.abc import Sequence

from lib.base import shapes, text
from lib.base.reply import Event
from lib.rules import channels, kinds
from lib.rules.call import Call
from lib.store.rooms.model import Room


def about_room(call: Call, room: Room, news: shapes.News, to: Sequence[str] | None = None) -> Event:
    """For the room's members, or for those of them in `to`."""
    traits = kinds.traits(call, room)
    return Event(
        _channels(call, traits, traits.room_channel, room.members if to is None else to), news.name, news.data
    )


def about_message(call: Call, room: Room, news: shapes.News) -> Event:
    traits = kinds.traits(call, room)
    return Event(_channels(call, traits, traits.message_channel, room.members), news.name, news.data)


def to_people(call: Call, names: Sequence[str], news: shapes.News) -> Event:
    """On their signed channels, in either access mode."""
    return Event([channels.own(name) for name in _hearing(call, names)], news.name, news.data)


def session_ended(name: str, reason: shapes.Ending) -> Event:
    """The one event that a banned person gets."""
    news = shapes.SESSION_ENDED({"username": name, "reason": reason})
    return Event([channels.own(name)], news.name, news.data)


def room_updated(call: Call, room: Room, user_count: int) -> Event:
    return about_room(call, room, shapes.ROOM_UPDATED({"room": room.shown(user_count)}))


def room_deleted(call: Call, room: Room, to: Sequence[str] | None = None) -> Event:
    return about_room(call, room, shapes.ROOM_DELETED({"roomId": room.id}), to)


def _channels(call: Call, traits: kinds.Traits, shared: str | None, members: Sequence[str]) -> list[str]:
    own = map(traits.member_channel, _hearing(call, members)) if traits.member_channel else ()
    return [channel for channel in (shared, *own) if channel]


def _hearing(call: Call, names: Sequence[str]) -> list[str]:
    # syaOS stored members unchecked, and one bad channel name would lose the event for everyone.
    return [name for name in names if text.is_name(name) and name not in call.banned]
