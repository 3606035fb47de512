"""The names of Pusher channels. One that starts `private-` needs a signature from pusherAuth."""

from lib.base import text

PUBLIC = "chats-public"


def room(room_id: str) -> str:
    return f"room-{room_id}"


def seats(room_id: str) -> str:
    return f"private-room-{room_id}"


def own(name: str) -> str:
    return f"private-chats-{name}"


def profile(name: str) -> str:
    return f"profile-{name}"


def unsigned(name: str) -> str | None:
    return None if name == text.RESERVED_NAME else f"chats-{name}"
