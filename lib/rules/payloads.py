"""Fills in a webhook notice when it is sent. One whose subject has gone gets None, and is skipped."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime

from lib import store
from lib.base import shapes, text
from lib.base import webhook_shapes as hook
from lib.base.text import Json
from lib.rules import access, kinds, showing
from lib.rules.call import Call
from lib.store.engine.read import Read, known, with_all
from lib.store.messages.history import Found, Page
from lib.store.messages.outbox import Notice
from lib.store.messages.read_marks import Standing
from lib.store.people.accounts import Account
from lib.store.people.profiles import Profile
from lib.store.rooms.model import Room

MESSAGES_IN_REMINDER = 5
# A reminder picks its messages from this much of the room.
NEWEST_TO_READ, BYTES_TO_READ = 50, 120_000

# The first read may call for a second. Only a reminder's does, for the profiles of the authors that it found.
Payload = Read[Read[Mapping[str, object] | None]]


def body(call: Call, notice: Notice) -> Read[Read[str | None]]:
    def as_json(data: Mapping[str, object] | None) -> str | None:
        time = datetime.fromtimestamp(notice.at / 1000, UTC).isoformat(timespec="milliseconds")
        whole = {"type": notice.type, "timestamp": time.replace("+00:00", "Z"), "data": data}
        return None if data is None else text.to_json(whole)

    return _FILLERS[notice.type](call, notice.about).then(lambda rest: rest.then(as_json))


def _message(call: Call, about: Json) -> Payload:
    def fill(room: Room | None, count: int, found: Found, author: Profile) -> Read[hook.MessageNotice | None]:
        if not (room and (held := showing.if_held(call, room, found))):
            return known(None)
        data: hook.MessageNotice = {"room": room.shown(count), "message": _with_text(held.message)}
        return known({**data, "author": author.shown()} if author.username else data)

    room_id = about["roomId"]
    return with_all(
        fill,
        store.layouts.read(room_id, group_members=False),
        store.presence.count(room_id, call.now),
        store.history.find(room_id, about["messageId"]),
        store.profiles.read(about["author"]),
    )


def _report(call: Call, about: Json) -> Payload:
    def fill(report: shapes.Report | None) -> Read[Mapping[str, object] | None]:
        return known(report and {"report": {**report, "message": _with_text(report["message"])}})

    return store.reports.read(about["reportId"]).then(fill)


def _unread(call: Call, about: Json) -> Payload:
    """The person may have read the room, muted it or left it since the notice was stored."""
    room_id, name = about["roomId"], about["user"]

    def fill(
        room: Room | None,
        count: int,
        account: Account,
        blocked: list[str],
        standings: list[Standing],
        found: Found,
        page: Page,
    ) -> Read[hook.UnreadNotice | None]:
        [standing] = standings
        if not (room and access.is_listed(room, name) and account.is_active and not account.banned):
            return known(None)

        def is_unread(message: shapes.Message) -> bool:
            is_new = (standing.mark or 0) < message.get("seq", 0) <= about["upTo"]
            return is_new and message["username"] not in blocked

        cause = showing.if_held(call, room, found)
        if not (cause and is_unread(cause.message)) or standing.notify == "none":
            return known(None)
        unread = [*filter(is_unread, showing.messages(call, room, page.messages))] or [cause.message]
        messages = [_with_text(message) for message in unread[:MESSAGES_IN_REMINDER][::-1]]
        authors = [*dict.fromkeys(message["username"] for message in messages if message["username"])]
        return store.profiles.read_many([name, *authors]).then(
            lambda profiles: {
                "user": profiles[0].shown(),
                "room": room.shown(count, name),
                "unread": standing.unread,
                "messages": messages,
                "authors": [profile.shown() for profile in profiles[1:]],
            }
        )

    return with_all(
        fill,
        store.layouts.read(room_id, group_members=True),
        store.presence.count(room_id, call.now),
        store.accounts.read(name),
        store.blocks.blocked_by(name),
        store.read_marks.standings([room_id], kinds.groups_expired_up_to(call), name),
        store.history.find(room_id, about["messageId"]),
        store.history.page(room_id, NEWEST_TO_READ, most_bytes=BYTES_TO_READ),
    )


def _with_text(message: shapes.Message) -> hook.MessageWithText:
    return {**showing.in_form(message, is_fuller=True), "text": text.as_typed(message["content"])}


_FILLERS: dict[str, Callable[[Call, Json], Payload]] = {
    "message.sent": _message,
    "message.updated": _message,
    "message.deleted": lambda call, about: known(known(about)),
    "message.unread": _unread,
    "report.created": _report,
}
