"""Stored messages as this caller is to see them."""

from collections.abc import Sequence
from typing import cast

from lib.base import text
from lib.base.errors import ApiError
from lib.base.shapes import ListedReport, Message, Report
from lib.base.webhook_shapes import MessageWithText
from lib.rules.callers.call import Call
from lib.rules.rooms import kinds
from lib.store.engine.read import Read, with_all
from lib.store.messages.entries import Entry
from lib.store.messages.history import Found
from lib.store.people import profiles
from lib.store.people.profiles import StoredProfile
from lib.store.rooms import layouts
from lib.store.rooms.model import Outline, RoomKind
from lib.store.upgrades import format_1

ONLY_IN_V2 = (
    "seq",
    "version",
    "replyTo",
    "editedAt",
    "reactions",
    "data",
    "system",
    "byBackend",
    "seenSeq",
    "interrupted",
    "continues",
    "streamId",
    "importedAfter",
    "mentions",
    "mentionsEveryone",
    "pinned",
    "attachments",
)


def message(call: Call, stored: Message) -> Message:
    return in_form(stored, is_v2=call.request.is_v2)


def in_form(stored: Message, is_v2: bool) -> Message:
    """Returns the message with the fields of api=2, or with only syaOS's."""
    if is_v2:
        return stored if "seq" in stored else {"seq": 0, "version": 0, **stored}
    shown = dict(stored)
    for field in ONLY_IN_V2:
        shown.pop(field, None)
    return cast(Message, shown)


def with_text(stored: Message) -> MessageWithText:
    return {**in_form(stored, is_v2=True), "text": text.as_typed(stored["content"])}


def messages(call: Call, room: Outline, stored: Sequence[Message]) -> list[Message]:
    cutoff = kinds.expired_up_to(call, room)
    alive = [each for each in stored if not cutoff or each["timestamp"] > cutoff]
    return [message(call, each) for each in format_1.without_repeated_client_ids(alive)]


def read_marks(room: Outline, marks: dict[str, int], blockers: Sequence[str] = ()) -> dict[str, int]:
    """Those who have blocked the caller do not see their messages, so they show as having read nothing."""
    # An outline lacks a managed room's members, but such a room never keeps the mark of someone who has left.
    members = set(filter(text.is_name, marks) if room.kind is RoomKind.MANAGED else room.roles)
    return {name: 0 if name in blockers else seq for name, seq in marks.items() if name in members}


def report(stored: Report) -> Read[ListedReport]:
    """Adds the report's room and people, as they are called now."""

    def listed(room: Outline | None, involved: list[StoredProfile]) -> ListedReport:
        shown = cast(ListedReport, {**stored, "profiles": [profile.shown() for profile in involved]})
        return {**shown, "room": room.named()} if room else shown

    names = filter(text.is_name, dict.fromkeys([stored["reporter"], str(stored["message"].get("username"))]))
    return with_all(listed, layouts.read_outline(stored["roomId"]), profiles.read_many([*names]))


def if_held(call: Call, room: Outline, found: Found) -> Entry | None:
    return found.entry if found.entry and messages(call, room, [found.entry.message]) else None


def held(call: Call, room: Outline, found: Found) -> Entry:
    if entry := if_held(call, room, found):
        return entry
    raise ApiError(404, "Message not found")
