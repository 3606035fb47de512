"""What a push notification says."""

from bisect import bisect_left

from lib.base import shapes, text
from lib.clients import push
from lib.clients.push import Push
from lib.rules.jobs.unread import Owed
from lib.store.people.profiles import StoredProfile
from lib.store.people.push_devices import Device
from lib.store.rooms.model import Outline, RoomKind

MOST_TITLE = 100
WITHOUT_TEXT = "New message"


def payload(sender: Push, device: Device, owed: Owed, author: StoredProfile) -> str:
    """The payload has the declarative form, which Safari shows without a service worker."""
    room, title, body = owed.room, WITHOUT_TEXT, ""
    if sender.settings.shows_text:
        title, body = _title(author, room) or title, _body(_first_part(owed))

    def with_body(shown: str) -> str:
        notification = {
            "title": title,
            "body": shown,
            "navigate": device.url.replace("{roomId}", room.id),
            "tag": room.id,
        }
        return text.to_json({"web_push": 8030, "notification": notification})

    def is_too_large(length: int) -> bool:
        return len(with_body(body[:length] + "…").encode()) > push.MOST_PLAIN_BYTES

    fits = bisect_left(range(len(body) + 1), True, key=is_too_large) - 1
    return with_body(body if fits == len(body) else body[: max(fits, 0)] + "…")


def _title(author: StoredProfile, room: Outline) -> str:
    parts = author.name or author.username, _room_name(room)
    return " · ".join(text.first(MOST_TITLE, part) for part in parts if part)


def _room_name(room: Outline) -> str:
    """A conversation's name would only repeat the names of its people."""
    if room.kind is RoomKind.PRIVATE or room.is_direct:
        return ""
    return ("#" if room.channel else "") + room.named()["name"]


def _first_part(owed: Owed) -> shapes.Message:
    """A long answer is stored as several messages, and its push should begin where it begins."""
    first = owed.cause
    for older in owed.messages:
        if older["seq"] < first["seq"] and older["username"] == first["username"]:
            if "continues" not in older:
                break
            first = older
    return first


def _body(message: shapes.Message) -> str:
    from lib.base.text.markdown import plain_text  # Its patterns would slow down every cold start.

    typed = text.as_typed(message["content"])
    file_names = ", ".join(file["name"] for file in message.get("attachments", ()))
    return plain_text(typed) or file_names or typed.strip()
