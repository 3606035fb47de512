# Written by `make openapi` from openapi.json.
# ruff: noqa
# fmt: off
"""These types describe the API's answers and webhooks, and the entries that it takes."""

import sys
from collections.abc import Mapping, Sequence
from datetime import datetime
from enum import Enum
from typing import Any, Literal
from uuid import UUID

if sys.version_info >= (3, 11):
    from typing import NotRequired, TypedDict
else:
    from typing_extensions import NotRequired, TypedDict

Id = str | int | UUID | Enum


class User(TypedDict):
    """A user is given as stored, so it has any fields that another writer added."""
    username: str
    lastActive: int


class Profile(TypedDict):
    """id is the app's own, and shows once the backend has used it. name is as typed, and not
    escaped."""
    username: str
    id: NotRequired[str]
    name: NotRequired[str]
    avatar: NotRequired[str]
    data: NotRequired[dict[str, Any]]
    lastSeenAt: NotRequired[int]
    admin: NotRequired[Literal[True]]


class Accepted(TypedDict):
    """The answer has user and token. With check it has only profile, and only for a personal link."""
    user: NotRequired[User]
    token: NotRequired[str]
    profile: NotRequired[Profile]


class Attachment(TypedDict):
    """getFiles gives a link to it, and only exportUser adds a url. name is as typed, and not
    escaped."""
    id: str
    name: str
    type: str
    size: int
    width: NotRequired[int]
    height: NotRequired[int]
    url: NotRequired[str]


class AuditEntry(TypedDict):
    """by is an operator's name, or with the role admin a username. changes has the values that were
    set."""
    at: int
    by: str
    role: NotRequired[Literal["admin", "backend"]]
    action: str
    roomId: NotRequired[str]
    user: NotRequired[str]
    changes: NotRequired[dict[str, Any]]


class AuditTrail(TypedDict):
    entries: list[AuditEntry]
    cursor: NotRequired[str]


class Bans(TypedDict):
    users: list[str]
    hasMore: bool


class Message(TypedDict):
    """content is escaped for HTML. seq is the room's version at the send, and version at the last
    change. byBackend says that the backend sent it for its author, whose read mark then stayed where it
    was. With seenSeq, its author had read only that far, and their mark went no further. interrupted
    marks an answer that was cut short, and continues one that goes on in the next message. A clientId
    that another recent message has, as its id or clientId, is left out. The backend's messages then
    have it as streamId. Only an imported message has importedAfter, the version at which that import
    began. It never counts as unread."""
    id: str
    roomId: str
    username: str
    content: str
    timestamp: int
    clientId: NotRequired[str]
    seat: NotRequired[int]
    seq: NotRequired[int]
    version: NotRequired[int]
    replyTo: NotRequired[str]
    editedAt: NotRequired[int]
    reactions: NotRequired[dict[str, list[str]]]
    data: NotRequired[dict[str, Any]]
    mentions: NotRequired[list[str]]
    mentionsEveryone: NotRequired[Literal[True]]
    pinned: NotRequired[Literal[True]]
    attachments: NotRequired[list[Attachment]]
    system: NotRequired[Literal[True]]
    importedAfter: NotRequired[int]
    byBackend: NotRequired[Literal[True]]
    seenSeq: NotRequired[int]
    interrupted: NotRequired[Literal[True]]
    continues: NotRequired[Literal[True]]
    streamId: NotRequired[str]
    text: str


class Bulk(TypedDict):
    messagesMap: dict[str, list[Message]]
    validRoomIds: list[str]
    invalidRoomIds: list[str]


class Channel(TypedDict):
    """topic is as typed, and not escaped. People who join by a link are put into the default
    channels."""
    topic: str
    private: bool
    default: bool
    announcements: bool


class ListedChannel(TypedDict):
    id: str
    name: str
    type: Literal["public", "private", "group", "managed"]
    createdAt: int
    frozen: bool
    memberCount: int
    channel: Channel
    role: NotRequired[Literal["member", "reader", "moderator"]]
    joined: bool


class Channels(TypedDict):
    """Each page is in the order of the names. There is a cursor while more may follow."""
    channels: list[ListedChannel]
    cursor: NotRequired[str]


class CleanedUp(TypedDict):
    success: Literal[True]
    roomsUpdated: int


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


class PushOptions(TypedDict):
    """publicKey is the `applicationServerKey` to subscribe with."""
    publicKey: str


class Limits(TypedDict):
    messageLength: int
    history: int
    managedHistory: NotRequired[int]
    groupMessageSeconds: int
    fileBytes: NotRequired[int]
    retentionDays: NotRequired[int]


class Features(TypedDict):
    """backend says that a server key is set, and managed that users cannot make rooms or find each
    other. forbidden has the words of CHAT_FORBID, and team says that CHAT_PRESET is team."""
    backend: bool
    managed: bool
    usernames: Literal["chosen", "generated"]
    webhooks: bool
    files: bool
    channels: NotRequired[Literal[True]]
    team: NotRequired[Literal[True]]
    lastSeen: NotRequired[Literal[True]]
    forbidden: NotRequired[list[str]]


class Config(TypedDict):
    pusher: PusherOptions
    access: Literal["members", "strict", "syaos"]
    admin: str
    ryo: bool
    push: NotRequired[PushOptions]
    limits: NotRequired[Limits]
    signUp: NotRequired[Literal["open", "closed", "invite"]]
    jwt: NotRequired[bool]
    features: NotRequired[Features]


class Created(TypedDict):
    """The link is the page's address with #invite=CODE after it."""
    id: str
    code: str
    expiresAt: int


class Room(TypedDict):
    """A room is given as stored. Without a type it is public. userCount is the number present in the
    last 24 hours. A managed room has only its first 10 members here, and `role` is the caller's."""
    id: str
    name: str
    type: NotRequired[Literal["public", "private", "group", "managed"]]
    createdAt: int
    userCount: int
    members: NotRequired[list[str]]
    locked: NotRequired[bool]
    data: NotRequired[dict[str, Any]]
    frozen: NotRequired[bool]
    retentionDays: NotRequired[int]
    memberCount: NotRequired[int]
    role: NotRequired[Literal["member", "reader", "moderator"]]
    channel: NotRequired[Channel]
    direct: NotRequired[Literal[True]]


class CreatedRoom(TypedDict):
    """A private room is named after its members, so ignoredFields lists a `name` that was given for
    one."""
    room: Room
    ignoredFields: NotRequired[list[str]]


class Day(TypedDict):
    """date is in UTC, and memory is the last that was seen that day."""
    date: str
    messages: int
    memory: int


class DeletionNotice(TypedDict):
    roomId: str
    messageId: str


class Deliveries(TypedDict):
    """failingSince is there while a failed delivery waits. lastStatus is absent if no answer came."""
    waiting: int
    failingSince: NotRequired[int]
    lastStatus: NotRequired[int]


class Destroyed(TypedDict):
    isDestroyed: Literal[True]


class Device(TypedDict):
    """token is left out if CHAT_ACCESS=strict."""
    token: NotRequired[str]
    createdAt: int | None
    isCurrent: bool
    maskedToken: str


class Devices(TypedDict):
    tokens: list[Device]
    count: int


class Disk(TypedDict):
    """The sizes are in bytes. At reserve or less free, uploads are refused."""
    free: int
    total: int
    reserve: int


class Done(TypedDict):
    success: Literal[True]
    message: str


class EphemeralRoom(TypedDict):
    """ttl is the seconds left, and participants the number of seats taken."""
    ttl: int
    seat: int
    participants: int
    messages: list[Message]


class Error(TypedDict):
    error: str
    code: NotRequired[Literal["invalid_request", "duplicate_message", "unauthorized", "jwt_expired", "wrong_password", "forbidden", "not_a_member", "banned", "not_found", "room_not_found", "name_needed", "name_taken", "dead_link", "has_password", "limit_reached", "rejected", "rate_limited", "server_error", "unavailable"]]


class FileLinks(TypedDict):
    """urls maps the id of each attachment to its link."""
    urls: dict[str, str]
    expiresAt: int


class Memory(TypedDict):
    """Both are in bytes. limit is 0 if the database has none."""
    used: int
    limit: int


class Healthy(TypedDict):
    """Only the backend gets memory, and overdueSeconds: for how long the oldest job has been due."""
    ok: bool
    problems: NotRequired[list[Literal["database_full", "database_read_only", "memory_low", "disk_low", "webhook_failing", "push_failing", "jobs_overdue", "room_nearly_full"]]]
    memory: NotRequired[Memory]
    overdueSeconds: NotRequired[int]


class Imported(TypedDict):
    """skipped counts the keys that the room had already, and the messages of deleted accounts. hasLink
    says whether replaceLink found its link. Without an attachment, it only looks."""
    imported: int
    skipped: int
    wouldSkip: NotRequired[list[str]]
    hasLink: NotRequired[bool]


class InboxRoom(TypedDict):
    """unread counts the messages after readSeq, up to 100. At expiresAt, a group's row changes by
    itself. mentionsOnly says that the caller has chosen no level, and that here the default reminds
    only of mentions."""
    id: str
    name: str
    type: NotRequired[Literal["public", "private", "group", "managed"]]
    createdAt: int
    userCount: int
    members: NotRequired[list[str]]
    locked: NotRequired[bool]
    data: NotRequired[dict[str, Any]]
    frozen: NotRequired[bool]
    retentionDays: NotRequired[int]
    memberCount: NotRequired[int]
    role: NotRequired[Literal["member", "reader", "moderator"]]
    channel: NotRequired[Channel]
    direct: NotRequired[Literal[True]]
    version: int
    revision: int
    lastMessage: NotRequired[Message]
    readSeq: int
    unread: int
    unreadMentions: int
    notify: Literal["all", "mentions", "none"]
    mentionsOnly: NotRequired[Literal[True]]
    expiresAt: NotRequired[int]


class Inbox(TypedDict):
    rooms: list[InboxRoom]
    hasMore: bool


class RoomStamp(TypedDict):
    """marked is the caller's last markRead. An open private room also has its members' reads."""
    id: str
    version: int
    revision: int
    marked: NotRequired[int]
    reads: NotRequired[dict[str, int]]


class InboxCheck(TypedDict):
    """`open` leaves out the rooms that the caller cannot read."""
    rooms: list[RoomStamp]
    hasMore: bool
    open: list[RoomStamp]
    blocked: list[str]


class Invite(TypedDict):
    """by is the admin who made it, or empty for the backend. Only a personal link has user."""
    id: str
    by: str
    user: NotRequired[str]
    expiresAt: int
    uses: int


class Invites(TypedDict):
    invites: list[Invite]


class Jobs(TypedDict):
    """overdueSeconds is for how long the oldest has been due."""
    overdueSeconds: int


class Left(TypedDict):
    """stillMember says that the call only marked them as gone, as it does in a managed room."""
    success: Literal[True]
    stillMember: NotRequired[Literal[True]]


class RoomName(TypedDict):
    id: str
    name: str
    type: Literal["public", "private", "group", "managed"]


class ListedReport(TypedDict):
    """room is absent once the room has gone. profiles are the reporter's and the author's. deleted says
    that the message is no longer in its room."""
    id: str
    roomId: str
    reporter: str
    reason: NotRequired[str]
    createdAt: int
    message: Message
    deleted: NotRequired[bool]
    room: NotRequired[RoomName]
    profiles: list[Profile]


class ListedRoom(TypedDict):
    id: str
    name: str
    type: NotRequired[Literal["public", "private", "group", "managed"]]
    createdAt: int
    userCount: int
    members: NotRequired[list[str]]
    locked: NotRequired[bool]
    data: NotRequired[dict[str, Any]]
    frozen: NotRequired[bool]
    retentionDays: NotRequired[int]
    memberCount: NotRequired[int]
    role: NotRequired[Literal["member", "reader", "moderator"]]
    channel: NotRequired[Channel]
    direct: NotRequired[Literal[True]]
    tags: list[str]
    lastMessage: NotRequired[Message]


class LoggedOut(TypedDict):
    success: Literal[True]
    message: str
    deletedCount: int


class Marked(TypedDict):
    readSeq: int


class Matches(TypedDict):
    """The newest comes first. There is a cursor while messages remain, even if none has matched yet."""
    messages: list[Message]
    cursor: NotRequired[str]


class Members(TypedDict):
    members: list[str]
    creator: NotRequired[str]
    roles: NotRequired[dict[str, Literal["member", "reader", "moderator"]]]


class MessageWithText(TypedDict):
    """text is the content as it was typed."""
    id: str
    roomId: str
    username: str
    content: str
    timestamp: int
    clientId: NotRequired[str]
    seat: NotRequired[int]
    seq: NotRequired[int]
    version: NotRequired[int]
    replyTo: NotRequired[str]
    editedAt: NotRequired[int]
    reactions: NotRequired[dict[str, list[str]]]
    data: NotRequired[dict[str, Any]]
    mentions: NotRequired[list[str]]
    mentionsEveryone: NotRequired[Literal[True]]
    pinned: NotRequired[Literal[True]]
    attachments: NotRequired[list[Attachment]]
    system: NotRequired[Literal[True]]
    importedAfter: NotRequired[int]
    byBackend: NotRequired[Literal[True]]
    seenSeq: NotRequired[int]
    interrupted: NotRequired[Literal[True]]
    continues: NotRequired[Literal[True]]
    streamId: NotRequired[str]
    text: str


class MessageCheck(TypedDict):
    """Goes to CHAT_CHECK_URL. A new message has seq 0, and its text is not masked yet."""
    room: Room
    author: Profile
    message: MessageWithText
    isEdit: bool


class MessageDeleted(TypedDict):
    roomId: str
    version: NotRequired[int]
    messageId: str


class MessageNotice(TypedDict):
    """A system message has no author."""
    room: Room
    message: MessageWithText
    author: NotRequired[Profile]


class MessageUpdated(TypedDict):
    """The message is left out where it would pass Pusher's 10 KB."""
    roomId: str
    version: NotRequired[int]
    messageId: str
    message: NotRequired[Message]


class Moved(TypedDict):
    success: Literal[True]
    noop: NotRequired[Literal[True]]


class Names(TypedDict):
    users: list[str]


class NewEphemeralRoom(TypedDict):
    roomId: str
    ttl: int


class NewToken(TypedDict):
    token: str


class OldKey(TypedDict):
    value: int | str | None
    ttl: int


class OneMessage(TypedDict):
    message: Message


class OneProfile(TypedDict):
    profile: Profile


class Report(TypedDict):
    """message is a copy from the moment of the report."""
    id: str
    roomId: str
    reporter: str
    reason: NotRequired[str]
    createdAt: int
    message: Message


class OneReport(TypedDict):
    report: Report


class OneRoom(TypedDict):
    room: Room


class OneUser(TypedDict):
    user: User


class OpenGroup(TypedDict):
    id: str
    name: str
    type: NotRequired[Literal["public", "private", "group", "managed"]]
    createdAt: int
    userCount: int
    members: NotRequired[list[str]]
    locked: NotRequired[bool]
    data: NotRequired[dict[str, Any]]
    frozen: NotRequired[bool]
    retentionDays: NotRequired[int]
    memberCount: NotRequired[int]
    role: NotRequired[Literal["member", "reader", "moderator"]]
    channel: NotRequired[Channel]
    direct: NotRequired[Literal[True]]
    joined: bool


class OpenGroups(TypedDict):
    rooms: list[OpenGroup]


class OwnReaction(TypedDict):
    roomId: str
    messageId: str
    emoji: str


class Page(TypedDict):
    """The messages are newest first. With a cursor, gap says that its message is no longer held."""
    messages: list[Message]
    hasMore: NotRequired[bool]
    gap: NotRequired[bool]
    version: NotRequired[int]


class PasswordStatus(TypedDict):
    hasPassword: bool
    username: str


class Pins(TypedDict):
    messages: list[Message]


class RoomPresence(TypedDict):
    id: str
    name: str | None
    userCount: int
    users: list[str]


class PresenceReport(TypedDict):
    presenceKeys: int
    presenceData: dict[str, OldKey]
    rooms: list[RoomPresence]


class Problem(TypedDict):
    """text says what is wrong and what to do."""
    code: Literal["database_full", "database_read_only", "memory_low", "disk_low", "webhook_failing", "push_failing", "jobs_overdue", "room_nearly_full"]
    text: str


class ProfileUpdated(TypedDict):
    """Anyone can listen, so it says no more than its channel does. A signed channel's has the users."""
    changed: Literal[True]
    users: NotRequired[list[str]]


class Profiles(TypedDict):
    profiles: list[Profile]
    selfNamed: NotRequired[list[str]]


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


class Reports(TypedDict):
    reports: list[ListedReport]
    hasMore: bool


class RoomDeleted(TypedDict):
    roomId: str


class RoomDetails(TypedDict):
    """revision is the one that checkInbox gives while the room stays as it is."""
    room: Room
    revision: NotRequired[int]


class RoomList(TypedDict):
    """There is a cursor while more may follow, even after an empty page."""
    rooms: list[ListedRoom]
    cursor: NotRequired[str]


class RoomMessage(TypedDict):
    roomId: str
    version: NotRequired[int]
    message: Message


class RoomRead(TypedDict):
    roomId: str
    username: str
    seq: int


class RoomWithUsers(TypedDict):
    id: str
    name: str
    type: NotRequired[Literal["public", "private", "group", "managed"]]
    createdAt: int
    userCount: int
    members: NotRequired[list[str]]
    locked: NotRequired[bool]
    data: NotRequired[dict[str, Any]]
    frozen: NotRequired[bool]
    retentionDays: NotRequired[int]
    memberCount: NotRequired[int]
    role: NotRequired[Literal["member", "reader", "moderator"]]
    channel: NotRequired[Channel]
    direct: NotRequired[Literal[True]]
    users: list[str]


class Rooms(TypedDict):
    rooms: list[Room]


class RoomsUpdated(TypedDict):
    rooms: list[RoomWithUsers]


class SavedRoom(TypedDict):
    """With importing, skipped counts the members who have left, have another role, are gone or do not
    fit."""
    room: Room
    skipped: NotRequired[int]


class Seated(TypedDict):
    token: str
    seat: int
    ttl: int


class Sent(TypedDict):
    """differs tells the backend that this clientId had stored another text, which is the one given."""
    message: Message
    differs: NotRequired[Literal[True]]


class SessionEnded(TypedDict):
    username: str
    reason: Literal["banned", "password-reset", "account-deleted", "logged-out"]


class SignAgain(TypedDict):
    username: str


class Signature(TypedDict):
    auth: str


class SignedIn(TypedDict):
    token: str
    username: str


class SignedUp(TypedDict):
    user: User
    token: str


class Status(TypedDict):
    """days has up to 30, oldest first, and comes only from `serve`. For a day after a restore, nothing
    is deleted by age until retentionPausedUntil."""
    problems: list[Problem]
    memory: NotRequired[Memory]
    disk: NotRequired[Disk]
    jobs: Jobs
    webhook: NotRequired[Deliveries]
    push: NotRequired[Deliveries]
    version: str
    users: int
    rooms: int
    lastBackupAt: NotRequired[int]
    retentionPausedUntil: NotRequired[int]
    days: NotRequired[list[Day]]


class Streamed(TypedDict):
    stopped: bool


Streaming = TypedDict("Streaming", {"roomId": str, "username": str, "clientId": str, "n": int, "from": int, "text": str, "withdrawn": NotRequired[Literal[True]]})


class Success(TypedDict):
    success: Literal[True]


class Sync(TypedDict):
    """This has what was sent, changed or deleted, newest first. On a reset, the messages replace all
    others."""
    version: int
    reset: bool
    messages: list[Message]
    deleted: list[str]
    hasMore: bool
    reads: NotRequired[dict[str, int]]


class Ticked(TypedDict):
    """done counts the notices and other jobs that were finished. With hasMore, some that are due
    remain."""
    done: int
    hasMore: bool


class Typing(TypedDict):
    roomId: str
    username: str
    typing: bool


class UnreadNotice(TypedDict):
    """messages are the last five that the user has not read, oldest first. authors are their
    profiles."""
    user: Profile
    room: Room
    unread: int
    messages: list[MessageWithText]
    authors: list[Profile]


class UploadLink(TypedDict):
    """PUT the bytes to url, with these headers, within 15 minutes."""
    id: str
    url: str
    headers: dict[str, str]


class UserData(TypedDict):
    """Each attachment here has a url. There is a cursor while more may follow, even after an empty
    page."""
    profile: Profile
    rooms: list[Room]
    messages: list[Message]
    reactions: list[OwnReaction]
    cursor: NotRequired[str]


class UserList(TypedDict):
    """Unsorted, a profile can come twice. There is a cursor while more may follow, even after none."""
    profiles: list[Profile]
    cursor: NotRequired[str]


class UserRooms(TypedDict):
    """All but rooms come only for a person whom the backend names. formerRooms are those they have
    left."""
    rooms: list[Room]
    formerRooms: NotRequired[list[Room]]
    profile: NotRequired[Profile]
    banned: NotRequired[bool]


class Users(TypedDict):
    users: list[User]


class Verdict(TypedDict):
    valid: Literal[True]
    username: str
    expired: NotRequired[Literal[True]]
    message: str


class UserEntry(TypedDict):
    id: Id
    newId: NotRequired[Id | None]
    username: NotRequired[str | None]
    name: NotRequired[str | None]
    avatar: NotRequired[str | None]
    data: NotRequired[dict[str, Any] | None]


class Member(TypedDict):
    id: NotRequired[Id | None]
    username: NotRequired[str | None]
    role: NotRequired[Literal["member", "reader", "moderator"] | None]


class ImportEntry(TypedDict):
    key: Id
    userId: NotRequired[Id | None]
    content: NotRequired[str | None]
    timestamp: int | datetime
    editedAt: NotRequired[int | datetime | None]
    interrupted: NotRequired[bool | None]
    pinned: NotRequired[bool | None]
    replyTo: NotRequired[Id | None]
    mentions: NotRequired[Sequence[Id] | None]
    reactions: NotRequired[Mapping[str, Sequence[Id]] | None]
    data: NotRequired[dict[str, Any] | None]
    attachments: NotRequired[Sequence[str] | None]


class ChannelChanges(TypedDict):
    """Makes it a channel. A room that exists becomes a private one, unless `private` is false"""
    topic: NotRequired[str | None]
    private: NotRequired[bool | None]
    default: NotRequired[bool | None]
    announcements: NotRequired[bool | None]


class MessageSentEvent(TypedDict):
    type: Literal["message.sent"]
    timestamp: str
    data: MessageNotice
    id: str


class MessageUpdatedEvent(TypedDict):
    type: Literal["message.updated"]
    timestamp: str
    data: MessageNotice
    id: str


class MessageDeletedEvent(TypedDict):
    type: Literal["message.deleted"]
    timestamp: str
    data: DeletionNotice
    id: str


class MessageUnreadEvent(TypedDict):
    type: Literal["message.unread"]
    timestamp: str
    data: UnreadNotice
    id: str


class ReportCreatedEvent(TypedDict):
    type: Literal["report.created"]
    timestamp: str
    data: ReportNotice
    id: str


class MessageCheckEvent(TypedDict):
    type: Literal["message.check"]
    timestamp: str
    data: MessageCheck
    id: str


WebhookEvent = MessageSentEvent | MessageUpdatedEvent | MessageDeletedEvent | MessageUnreadEvent | ReportCreatedEvent | MessageCheckEvent

# The other actions use POST.
METHODS = {
    "checkPassword": "GET",
    "getUsers": "GET",
    "listInvites": "GET",
    "getProfiles": "GET",
    "searchProfiles": "GET",
    "getRooms": "GET",
    "getRoom": "GET",
    "deleteRoom": "DELETE",
    "listChannels": "GET",
    "getRoomUsers": "GET",
    "getMessages": "GET",
    "getBulkMessages": "GET",
    "syncRoom": "GET",
    "unsendMessage": "DELETE",
    "deleteMessage": "DELETE",
    "getMessage": "GET",
    "searchMessages": "GET",
    "getPins": "GET",
    "getFiles": "GET",
    "getInbox": "GET",
    "checkInbox": "GET",
    "listBarred": "GET",
    "getBlocked": "GET",
    "listBans": "GET",
    "listReports": "GET",
    "exportUser": "GET",
    "listRooms": "GET",
    "listUsers": "GET",
    "listAudit": "GET",
    "getStatus": "GET",
    "metrics": "GET",
    "tick": "GET",
    "health": "GET",
    "cleanupPresence": "GET",
    "debugPresence": "GET",
    "getConfig": "GET",
    "listGroups": "GET",
    "getUserRooms": "GET",
    "getRoomMembers": "GET",
    "getEphemeralRoom": "GET",
    "destroyEphemeralRoom": "DELETE",
}

# These actions are safe to retry.
REPEATABLE = {
    "checkPassword",
    "getUsers",
    "listInvites",
    "revokeInvite",
    "setAdmin",
    "putUsers",
    "getProfiles",
    "searchProfiles",
    "setProfile",
    "getRooms",
    "getRoom",
    "putRoom",
    "listChannels",
    "joinChannel",
    "updateChannel",
    "getRoomUsers",
    "getMessages",
    "getBulkMessages",
    "syncRoom",
    "sendMessage",
    "stopStream",
    "editMessage",
    "setReaction",
    "getMessage",
    "searchMessages",
    "setPin",
    "getPins",
    "createUpload",
    "getFiles",
    "getInbox",
    "checkInbox",
    "markRead",
    "setNotify",
    "setTyping",
    "banUser",
    "deleteAccount",
    "barMember",
    "listBarred",
    "blockUser",
    "getBlocked",
    "listBans",
    "reportMessage",
    "listReports",
    "importMessages",
    "exportUser",
    "listRooms",
    "listUsers",
    "listAudit",
    "getStatus",
    "metrics",
    "tick",
    "health",
    "cleanupPresence",
    "debugPresence",
    "getConfig",
    "putPushSubscription",
    "listGroups",
    "getUserRooms",
    "getRoomMembers",
    "getEphemeralRoom",
}
