"""What the app's webhook gets: `{type, timestamp, data}`, where the type says which of these `data` is."""

from typing import NotRequired, TypedDict

from lib.base.shapes import Message, Profile, Room, RoomName


class MessageWithText(Message):
    """text is the content as it was typed."""

    text: str


class MessageNotice(TypedDict):
    """A system message has no author."""

    room: Room
    message: MessageWithText
    author: NotRequired[Profile]


class MessageCheck(TypedDict):
    """Goes to CHAT_CHECK_URL. A new message has seq 0, and its text is not masked yet."""

    room: Room
    author: Profile
    message: MessageWithText
    isEdit: bool


class DeletionNotice(TypedDict):
    roomId: str
    messageId: str


class UnreadNotice(TypedDict):
    """messages are the last five that the user has not read, oldest first. authors are their profiles."""

    user: Profile
    room: Room
    unread: int
    messages: list[MessageWithText]
    authors: list[Profile]


class ReportWithText(TypedDict):
    id: str
    roomId: str
    reporter: str
    reason: NotRequired[str]
    createdAt: int
    message: MessageWithText
    room: NotRequired[RoomName]
    profiles: list[Profile]


class ReportNotice(TypedDict):
    report: ReportWithText


TYPES = {
    "message.sent": MessageNotice,
    "message.updated": MessageNotice,
    "message.deleted": DeletionNotice,
    "message.unread": UnreadNotice,
    "report.created": ReportNotice,
}
