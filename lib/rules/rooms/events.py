"""Who hears an event, and on which channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lib.base import shapes, text
from lib.base.reply import Event
from lib.rules.callers.call import Call
from lib.rules.rooms import access, channels, kinds
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known
from lib.store.people import bans, blocks
from lib.store.people.profiles import StoredProfile
from lib.store.rooms import layouts
from lib.store.rooms.model import Outline, RoomKind, StoredRoom


@dataclass
class Audience:
    """Holds those who may hear of one change.

    The commit reads who they are, so make events after the commit.
    """

    _traits: kinds.Traits
    _names: Result[list[str]]

    def about_room(self, news: shapes.News) -> Event:
        return self._event(self._traits.room_channel, news)

    def about_message(self, news: shapes.News) -> Event:
        return self._event(self._traits.message_channel, news)

    def personally(self, news: shapes.News) -> Event:
        """Sends the news on each person's signed channel, in any access mode."""
        return Event([channels.own(name) for name in self._valid_names()], news.name, news.data)

    def room_updated(self, room: Outline, user_count: int) -> Event:
        return self.about_room(shapes.ROOM_UPDATED({"room": room.shown(user_count)}))

    def room_deleted(self, room: Outline) -> Event:
        return self.about_room(shapes.ROOM_DELETED({"roomId": room.id}))

    def only(self, *names: str) -> "Audience":
        return replace(self, _names=self._names.then(lambda found: [n for n in found if n in names]))

    def without(self, *names: str) -> "Audience":
        return replace(self, _names=self._names.then(lambda found: [n for n in found if n not in names]))

    def joined_by(self, name: str) -> "Audience":
        return replace(self, _names=self._names.then(lambda found: [*found, name]))

    def _event(self, shared: str | None, news: shapes.News) -> Event:
        own = map(self._traits.member_channel, self._valid_names()) if self._traits.member_channel else ()
        return Event([channel for channel in (shared, *own) if channel], news.name, news.data)

    def _valid_names(self) -> list[str]:
        # syaOS stored members unchecked, and one bad channel name would lose the event for everyone.
        return [name for name in self._names.value if text.is_name(name)]


def audience(call: Call, change: Change, room: Outline, about: str = "") -> Audience:
    """Finds the room's members who are not banned. A partner who has blocked `about` is left out too."""
    layouts.expect_unchanged(change, room)
    names = bans.everyone_unbanned(change) if _tells_each(call, room) else layouts.audience(change, room)
    if about and isinstance(room, StoredRoom) and (partner := access.partner(room, about)):
        blocked, everyone = blocks.is_blocked(change, partner, about), names
        names = Result(lambda: [name for name in everyone.value if not (name == partner and blocked.value)])
    return Audience(kinds.traits(call, room), names)


def audience_of(call: Call, change: Change, room: StoredRoom, names: Sequence[str]) -> Audience:
    """Makes the audience of a change that itself says who is concerned, such as creating a room."""
    found = bans.everyone_unbanned(change) if _tells_each(call, room) else bans.unbanned(change, names)
    return Audience(kinds.traits(call, room), found)


def listeners(call: Call, room: StoredRoom, banned: Sequence[str]) -> Audience:
    """Makes the audience of news that changes nothing."""
    names = call.db.load(bans.everyone_else()) if _tells_each(call, room) else room.members
    return Audience(kinds.traits(call, room), Result(lambda: names)).without(*banned)


def _tells_each(call: Call, room: Outline) -> bool:
    """Behind the door a public room has no channel of its own, which a banned person could go on hearing."""
    return room.kind is RoomKind.PUBLIC and call.settings.has_door


def session_ended(name: str, reason: shapes.Ending) -> Event:
    """Makes the one event that a banned person gets."""
    news = shapes.SESSION_ENDED({"username": name, "reason": reason})
    return Event([channels.own(name)], news.name, news.data)


def profiles_updated(call: Call, *changes: tuple[StoredProfile, StoredProfile]) -> Read[list[Event]]:
    """Takes each profile as it was and as it is."""
    return profile_news(call, [after.username for before, after in changes if after.stored != before.stored])


def profile_news(call: Call, names: list[str]) -> Read[list[Event]]:
    """Behind the door this has to read who hears it, so give it to the commit."""
    if not names:
        return known([])
    if not call.settings.has_door:
        return known([Event([*map(channels.profile, names)], *shapes.PROFILE_UPDATED({"changed": True}))])
    news = shapes.PROFILE_UPDATED({"changed": True, "users": names})
    return bans.everyone_else().then(lambda everyone: [Event([*map(channels.own, everyone)], *news)])


def sign_again(name: str) -> Event:
    """Tells someone that some of their tokens have ended.

    A device that is still signed in subscribes again.
    """
    news = shapes.SIGN_AGAIN({"username": name})
    return Event([channels.own(name)], news.name, news.data)


def signatures_ended(call: Call, name: str) -> list[Event]:
    """Sends `sign_again` only where it closes sockets, which it does not on Pusher."""
    return [sign_again(name)] if call.services.embedded.sockets else []
