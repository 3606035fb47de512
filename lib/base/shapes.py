"""What the API answers and publishes. openapi.json is written from these."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Literal, NamedTuple, NotRequired, TypedDict, TypeVar

from lib.base.errors import Code

V2 = "Only with api=2"

T = TypeVar("T", bound=Mapping[str, object])


class User(TypedDict):
    """A user is given as stored, so it has any fields that another writer added."""

    username: str
    lastActive: int


class Profile(TypedDict):
    """id is the app's own, and shows once the backend has used it. name is as typed, and not escaped."""

    username: str
    id: NotRequired[str]
    name: NotRequired[str]
    avatar: NotRequired[str]
    data: NotRequired[dict[str, Any]]
    lastSeenAt: NotRequired[int]
    admin: NotRequired[Literal[True]]


Level = Literal["all", "mentions", "none"]
RoomType = Literal["public", "private", "group", "managed"]
Role = Literal["member", "reader", "moderator"]


class Channel(TypedDict):
    """topic is as typed, and not escaped. People who join by a link are put into the default channels."""

    topic: str
    private: bool
    default: bool
    announcements: bool


class Room(TypedDict):
    """A room is given as stored.

    Without a type it is public. userCount is the number present in the last 24 hours.

    A managed room has only its first 10 members here, and `role` is the caller's.
    """

    id: str
    name: str
    type: NotRequired[RoomType]
    createdAt: int
    userCount: int
    members: NotRequired[list[str]]
    locked: NotRequired[bool]
    data: NotRequired[dict[str, Any]]
    frozen: NotRequired[bool]
    retentionDays: NotRequired[int]
    memberCount: NotRequired[int]
    role: NotRequired[Role]
    channel: NotRequired[Channel]
    direct: NotRequired[Literal[True]]


class RoomWithUsers(Room):
    users: list[str]


class OpenGroup(Room):
    joined: bool


class Attachment(TypedDict):
    """getFiles gives a link to it, and only exportUser adds a url. name is as typed, and not escaped."""

    id: str
    name: str
    type: str
    size: int
    width: NotRequired[int]
    height: NotRequired[int]
    url: NotRequired[str]


class Message(TypedDict):
    """content is escaped for HTML. seq is the room's version at the send, and version at the last change.

    byBackend says that the backend sent it for its author, whose read mark then stayed where it was.
    With seenSeq, its author had read only that far, and their mark went no further.
    interrupted marks an answer that was cut short, and continues one that goes on in the next message.
    A clientId that another recent message has, as its id or clientId, is left out.
    The backend's messages then have it as streamId.
    Only an imported message has importedAfter, the version at which that import began. It never counts as
    unread.
    """

    id: str
    roomId: str
    username: str
    content: str
    timestamp: int
    clientId: NotRequired[str]
    seat: NotRequired[int]
    seq: NotRequired[Annotated[int, V2]]
    version: NotRequired[Annotated[int, V2]]
    replyTo: NotRequired[Annotated[str, V2]]
    editedAt: NotRequired[Annotated[int, V2]]
    reactions: NotRequired[Annotated[dict[str, list[str]], V2]]
    data: NotRequired[Annotated[dict[str, Any], V2]]
    mentions: NotRequired[Annotated[list[str], V2]]
    mentionsEveryone: NotRequired[Annotated[Literal[True], V2]]
    pinned: NotRequired[Annotated[Literal[True], V2]]
    attachments: NotRequired[Annotated[list[Attachment], V2]]
    system: NotRequired[Annotated[Literal[True], V2]]
    importedAfter: NotRequired[Annotated[int, V2]]
    byBackend: NotRequired[Annotated[Literal[True], V2]]
    seenSeq: NotRequired[Annotated[int, V2]]
    interrupted: NotRequired[Annotated[Literal[True], V2]]
    continues: NotRequired[Annotated[Literal[True], V2]]
    streamId: NotRequired[Annotated[str, V2]]


class Report(TypedDict):
    """message is a copy from the moment of the report."""

    id: str
    roomId: str
    reporter: str
    reason: NotRequired[str]
    createdAt: int
    message: Message


class RoomName(TypedDict):
    id: str
    name: str
    type: RoomType


class ListedReport(Report):
    """room is absent once the room has gone. profiles are the reporter's and the author's.

    deleted says that the message is no longer in its room.
    """

    deleted: NotRequired[bool]
    room: NotRequired[RoomName]
    profiles: list[Profile]


class Invite(TypedDict):
    """by is the admin who made it, or empty for the backend. Only a personal link has user."""

    id: str
    by: str
    user: NotRequired[str]
    expiresAt: int
    uses: int


class AuditEntry(TypedDict):
    """by is an operator's name, or with the role admin a username. changes has the values that were set."""

    at: int
    by: str
    role: NotRequired[Literal["admin", "backend"]]
    action: str
    roomId: NotRequired[str]
    user: NotRequired[str]
    changes: NotRequired[dict[str, Any]]


class Disk(TypedDict):
    """The sizes are in bytes. At reserve or less free, uploads are refused."""

    free: int
    total: int
    reserve: int


class Error(TypedDict):
    error: str
    code: NotRequired[Annotated[Code, V2]]


class Success(TypedDict):
    success: Literal[True]


class Done(Success):
    message: str


class OneRoom(TypedDict):
    room: Room


class OneMessage(TypedDict):
    message: Message


class Names(TypedDict):
    users: list[str]


class PusherOptions(TypedDict):
    """This has the public key, and the options that pusher-js needs with it."""

    key: str
    cluster: str
    forceTLS: bool
    wsHost: NotRequired[str]
    wsPort: NotRequired[int]
    wssPort: NotRequired[int]
    wsPath: NotRequired[str]
    enabledTransports: NotRequired[list[Literal["ws", "wss"]]]


class News(NamedTuple):
    name: str
    data: Mapping[str, object]


@dataclass(frozen=True)
class EventType(Generic[T]):
    name: str

    def __call__(self, data: T) -> News:
        return News(self.name, data)


class RoomDeleted(TypedDict):
    roomId: str


class RoomsUpdated(TypedDict):
    rooms: list[RoomWithUsers]


class Versioned(TypedDict):
    roomId: str
    version: NotRequired[Annotated[int, V2]]


class RoomMessage(Versioned):
    message: Message


class MessageUpdated(Versioned):
    """The message is left out where it would pass Pusher's 10 KB."""

    messageId: str
    message: NotRequired[Message]


class MessageDeleted(Versioned):
    messageId: str


class RoomRead(TypedDict):
    roomId: str
    username: str
    seq: int


class Typing(TypedDict):
    roomId: str
    username: str
    typing: bool


# `from` is a keyword, so this one cannot be written as a class.
Streaming = TypedDict(
    "Streaming",
    {
        "roomId": str,
        "username": str,
        "clientId": str,
        "n": int,
        "from": int,
        "text": str,
        "withdrawn": NotRequired[Literal[True]],
    },
)
Streaming.__doc__ = "n rises. text is plain, and starts at `from`, which counts as JavaScript strings do."

Ending = Literal["banned", "password-reset", "account-deleted", "logged-out"]


class SessionEnded(TypedDict):
    username: str
    reason: Ending


class ProfileUpdated(TypedDict):
    """Anyone can listen, so it says no more than its channel does. A signed channel's has the users."""

    changed: Literal[True]
    users: NotRequired[list[str]]


class SignAgain(TypedDict):
    username: str


class Destroyed(TypedDict):
    isDestroyed: Literal[True]


ROOM_CREATED: EventType[OneRoom] = EventType("room-created")
ROOM_UPDATED: EventType[OneRoom] = EventType("room-updated")
ROOM_DELETED: EventType[RoomDeleted] = EventType("room-deleted")
ROOMS_UPDATED: EventType[RoomsUpdated] = EventType("rooms-updated")
ROOM_MESSAGE: EventType[RoomMessage] = EventType("room-message")
MESSAGE_UPDATED: EventType[MessageUpdated] = EventType("message-updated")
MESSAGE_DELETED: EventType[MessageDeleted] = EventType("message-deleted")
MESSAGE_STREAMING: EventType[Streaming] = EventType("message-streaming")
ROOM_READ: EventType[RoomRead] = EventType("room-read")
TYPING: EventType[Typing] = EventType("typing")
SESSION_ENDED: EventType[SessionEnded] = EventType("session-ended")
PROFILE_UPDATED: EventType[ProfileUpdated] = EventType("profile-updated")
SIGN_AGAIN: EventType[SignAgain] = EventType("sign-again")
DESTROYED: EventType[Destroyed] = EventType("chat.destroy")
