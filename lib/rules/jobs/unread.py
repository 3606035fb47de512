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


def hears_of_all(call: Call, room: StoredRoom, level: shapes.Level) -> bool:
    """Otherwise only mentions count, or nothing does."""
    return level == "all" and not (room.is_crowded or kinds.traits(call, room).has_no_members)


def fill(call: Call, about: Json) -> Read[Read[Mapping[str, object] | int | None]]:
    def with_profiles(owed: Owed | int | None) -> Read[UnreadNotice | int | None]:
        if not isinstance(owed, Owed):
            return known(owed)
        messages = [showing.with_text(message) for message in owed.messages[:MESSAGES_IN_REMINDER][::-1]]
        authors = [*dict.fromkeys(message["username"] for message in messages if message["username"])]

        def notice(people_named: list[StoredProfile]) -> UnreadNotice:
            return {
                "user": people_named[0].shown(),
                "room": owed.room.shown(owed.user_count, about["user"]),
                "unread": owed.unread,
                "messages": messages,
                "authors": [profile.shown() for profile in people_named[1:]],
            }

        return profiles.read_many([about["user"], *authors]).then(notice)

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
        wants_all = hears_of_all(call, room, standing.notify)
        wanted = [message for message in unread if wants_all or name in message.get("mentions", ())]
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
