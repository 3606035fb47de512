"""Who wants to be reminded of which messages, and what a `message.unread` notice says."""

from collections.abc import Mapping
from typing import NamedTuple

from lib.base import shapes
from lib.base.text import Json
from lib.base.webhook_shapes import UnreadNotice
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.rules.rooms import access, kinds, showing
from lib.store.engine.read import Read, known, with_all
from lib.store.messages import history, read_marks
from lib.store.messages.history import Found, Page
from lib.store.messages.read_marks import Standing
from lib.store.people import accounts, blocks, profiles
from lib.store.people.accounts import Account
from lib.store.people.profiles import StoredProfile
from lib.store.rooms import layouts, presence
from lib.store.rooms.model import StoredRoom

MESSAGES_IN_REMINDER = 5
# A reminder picks its messages from this much of the room.
NEWEST_TO_READ, BYTES_TO_READ = 50, 120_000


class Owed(NamedTuple):
    """Describes what one person has still not read in one room."""

    room: StoredRoom
    user_count: int
    unread: int
    messages: list[shapes.Message]  # These are the newest unread ones, newest first.
    cause: shapes.Message  # This is the newest that they want to hear of.


def webhook_wait_ms(call: Call) -> int:
    return call.services.webhook.settings.unread_seconds * 1000 if call.services.webhook else 0


def level_in_effect(call: Call, room: StoredRoom, level: shapes.Level, has_chosen: bool) -> shapes.Level:
    """In a public or crowded room, the default level reminds only of mentions."""
    is_busy = room.is_crowded or kinds.traits(call, room).has_no_members
    return "mentions" if is_busy and not has_chosen else level


def _mentions(message: shapes.Message, name: str) -> bool:
    return "mentionsEveryone" in message or name in message.get("mentions", ())


def fill(call: Call, about: Json) -> Read[Read[Mapping[str, object] | int | None]]:
    def with_profiles(owed: Owed | int | None) -> Read[UnreadNotice | int | None]:
        if not isinstance(owed, Owed):
            return known(owed)
        messages = [showing.with_text(message) for message in owed.messages[:MESSAGES_IN_REMINDER][::-1]]
        authors = [*dict.fromkeys(message["username"] for message in messages if message["username"])]
        others = [name for name in owed.room.members if name != about["user"]] if owed.room.is_direct else []

        def notice(
            user: StoredProfile, writers: list[StoredProfile], partners: list[StoredProfile]
        ) -> UnreadNotice:
            room = owed.room.shown(owed.user_count, about["user"])
            if partners:  # A direct conversation goes by the names of the others in it.
                room["name"] = ", ".join(each.name or each.username for each in partners)
            return {
                "user": user.shown(),
                "room": room,
                "unread": owed.unread,
                "messages": messages,
                "authors": [profile.shown() for profile in writers],
            }

        return with_all(notice, profiles.read(about["user"]), *map(profiles.read_many, (authors, others)))

    return still_owed(call, about, webhook_wait_ms(call)).then(with_profiles)


def still_owed(call: Call, about: Json, wait_ms: int) -> Read[Owed | int | None]:
    """The person may have read the room, muted it or left it since the reminder was stored.

    Gives None if nothing is owed any more, and a time if what is owed is not old enough until then.
    """
    room_id, name = about["roomId"], about["user"]

    def with_room(
        room: StoredRoom | None,
        count: int,
        account: Account,
        blocked: list[str],
        standings: list[Standing],
        first_cause: Found,
        page: Page,
    ) -> Owed | int | None:
        [standing] = standings
        is_there = room and access.is_listed(room, name) and account.is_active and not account.banned
        if not (room and is_there) or standing.notify == "none":
            return None

        def is_unread(message: shapes.Message) -> bool:
            is_new = (standing.mark or 0) < message.get("seq", 0) <= about["upTo"]
            return is_new and "importedAfter" not in message and message["username"] not in (name, *blocked)

        unread = [*filter(is_unread, showing.messages(call, room, page.messages))]
        wants_all = level_in_effect(call, room, standing.notify, standing.has_chosen) == "all"
        wanted = [message for message in unread if wants_all or _mentions(message, name)]
        wanted = [message for message in wanted if message["seq"] > about.get("after", 0)]
        cause = showing.if_held(call, room, first_cause)
        if cause and is_unread(cause.message):
            return Owed(room, count, standing.unread, unread or [cause.message], [*wanted, cause.message][0])
        # The reminder also stands for the messages around that one, and one of them may still count.
        if wanted and not queue.has_waited(wanted[-1]["timestamp"], wait_ms, call.now):
            return wanted[-1]["timestamp"] + wait_ms
        return Owed(room, count, standing.unread, unread, wanted[0]) if wanted else None

    return with_all(
        with_room,
        layouts.read(room_id),
        presence.count(room_id, call.now),
        accounts.read(name),
        blocks.blocked_by(name),
        read_marks.standings([room_id], kinds.expiry(call), name),
        history.find(room_id, about["messageId"]),
        history.page(room_id, NEWEST_TO_READ, most_bytes=BYTES_TO_READ),
    )
