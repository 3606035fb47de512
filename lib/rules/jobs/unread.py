"""Who wants to be reminded of which messages, and what a `message.unread` notice says."""

from collections.abc import Mapping

from lib import store
from lib.base import shapes
from lib.base.text import Json
from lib.base.webhook_shapes import UnreadNotice
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds, showing
from lib.store.engine.read import Read, known, with_all
from lib.store.messages.history import Found, Page
from lib.store.messages.read_marks import Standing
from lib.store.people.accounts import Account
from lib.store.people.profiles import Profile
from lib.store.rooms.model import Room

MESSAGES_IN_REMINDER = 5
# A reminder picks its messages from this much of the room.
NEWEST_TO_READ, BYTES_TO_READ = 50, 120_000


def wait_ms(call: Call) -> int:
    """How long a message stays unread before it is reminded of, and the least time between two reminders."""
    return call.services.webhook.settings.unread_seconds * 1000 if call.services.webhook else 0


def hears_of_all(call: Call, room: Room, level: shapes.Level) -> bool:
    """Otherwise only mentions count, or nothing does."""
    return level == "all" and not (room.is_crowded or kinds.traits(call, room).has_no_members)


def fill(call: Call, about: Json) -> Read[Read[Mapping[str, object] | int | None]]:
    """The person may have read the room, muted it or left it since the notice was stored."""
    room_id, name = about["roomId"], about["user"]

    def with_room(
        room: Room | None,
        count: int,
        account: Account,
        blocked: list[str],
        standings: list[Standing],
        first_cause: Found,
        page: Page,
    ) -> Read[UnreadNotice | int | None]:
        [standing] = standings
        is_there = room and access.is_listed(room, name) and account.is_active and not account.banned
        if not (room and is_there) or standing.notify == "none":
            return known(None)

        def is_unread(message: shapes.Message) -> bool:
            is_new = (standing.mark or 0) < message.get("seq", 0) <= about["upTo"]
            return is_new and "importedAfter" not in message and message["username"] not in (name, *blocked)

        unread = [*filter(is_unread, showing.messages(call, room, page.messages))]
        cause = showing.if_held(call, room, first_cause)
        if cause and is_unread(cause.message):
            unread = unread or [cause.message]
        else:  # the notice also stands for the messages around that one, and one of them may still count
            wants_all = hears_of_all(call, room, standing.notify)
            others = [message for message in unread if wants_all or name in message.get("mentions", ())]
            others = [message for message in others if message["seq"] > about.get("after", 0)]
            if not others:
                return known(None)
            if (due := others[-1]["timestamp"] + wait_ms(call)) > call.now:
                return known(due)
        messages = [showing.with_text(message) for message in unread[:MESSAGES_IN_REMINDER][::-1]]
        authors = [*dict.fromkeys(message["username"] for message in messages if message["username"])]

        def notice(profiles: list[Profile]) -> UnreadNotice:
            return {
                "user": profiles[0].shown(),
                "room": room.shown(count, name),
                "unread": standing.unread,
                "messages": messages,
                "authors": [profile.shown() for profile in profiles[1:]],
            }

        return store.profiles.read_many([name, *authors]).then(notice)

    return with_all(
        with_room,
        store.layouts.read(room_id),
        store.presence.count(room_id, call.now),
        store.accounts.read(name),
        store.blocks.blocked_by(name),
        store.read_marks.standings([room_id], kinds.expiry(call), name),
        store.history.find(room_id, about["messageId"]),
        store.history.page(room_id, NEWEST_TO_READ, most_bytes=BYTES_TO_READ),
    )
