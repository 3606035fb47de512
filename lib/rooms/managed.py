"""Managed rooms: the app's backend names them, and says who is in them."""

from typing import NotRequired, get_args

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import (
    CLOCK_SKEW_MS,
    Count,
    Data,
    Field,
    Flag,
    Importing,
    ListOf,
    Matching,
    Maybe,
    Milliseconds,
    Object,
    OneOf,
    OwnId,
    Username,
    Visible,
    declared,
)
from lib.base.reply import Reply
from lib.base.shapes import Role
from lib.base.text import Json
from lib.rules.callers import auditing, people
from lib.rules.callers.call import Call
from lib.rules.changes import managed_rooms
from lib.rules.jobs import retention
from lib.store.engine.change import Change
from lib.store.engine.read import known
from lib.store.people import accounts, bans
from lib.store.rooms import former, layouts, managed
from lib.store.rooms.model import RoomKind, StoredRoom

MAX_ROOMS = 10_000
MAX_ENTRIES = 2000
MAX_TAGS = 10
ROLES = get_args(Role)

_TAG = Matching("(?s)[^\ud800-\udfff]{1,64}", "text of 1 to 64 characters")


class Person(Object):
    def __init__(self, **others: Field[object]) -> None:
        super().__init__(id=OwnId(), username=Username(), **others)

    def check(self, value: object, label: str) -> Json:
        found = super().check(value, label)
        if ("id" in found) == ("username" in found):
            raise ApiError(400, f"{label} must have either an id or a username")
        return found


class Days(Count):
    schema = {"anyOf": [Count.schema, {"type": "null"}]}

    def check(self, value: object, label: str) -> int | None:
        return super().check(-1 if value == "" else value, label)


class RoomChanges(Importing):
    room_id = Matching(
        text.OWN_ROOM_ID,
        "a string of 1 to 64 letters, digits, - and _",
        about="Your own: 1 to 64 of A-Z a-z 0-9 _ -",
    )
    name = Maybe(Visible(), about="At first, the id")
    data = Maybe(Data(), about="Any JSON object of up to 2 KB")
    frozen = Flag(optional=True, about="Users can only read a frozen room")
    members = Maybe(
        ListOf(Person(role=OneOf(*ROLES)), MAX_ENTRIES), about="People to add, or whose role to change"
    )
    remove = Maybe(ListOf(Person(), MAX_ENTRIES), about="People to take out")
    tags = Maybe(
        ListOf(_TAG, MAX_TAGS),
        about="Up to 10, which replace those it has. Only `listRooms` shows them",
    )
    channel = Maybe(
        Object(topic=managed_rooms.TOPIC, private=Flag(), default=Flag(), announcements=Flag()),
        about="Makes it a channel. A room that exists becomes a private one, unless `private` is false",
    )
    direct = Flag(optional=True, about="Makes a new room a conversation of up to 10, shown under their names")
    if_tag = Maybe(_TAG, about="Answer 409 and change nothing, unless the room has this tag")
    created_at = Maybe(Milliseconds(), about="For a room that this call makes. By default, now")
    retention_days = Days(
        optional=True, about="Delete its messages at this age. 0 keeps them, and null follows the setting"
    )

    if_retention_days = Days(
        optional=True, about="Answer 409 and change nothing, unless the room has this value, or none for null"
    )

    def details(self) -> Json:
        tags = [*dict.fromkeys(self.tags or ())]
        given = {"name": self.name, "data": self.data, "frozen": self.frozen, "tags": tags}
        details: Json = {name: value for name, value in given.items() if self.has(name)}
        return (
            details | {"retentionDays": self.retention_days}
            if "retentionDays" in self.request.body
            else details
        )


class SavedRoom(shapes.OneRoom):
    """With importing, skipped counts the members who have left, have another role, are gone or do not fit."""

    skipped: NotRequired[int]


def put_room(call: Call, fields: RoomChanges) -> Reply[SavedRoom]:
    """Makes or changes a managed room in one atomic step. What is left out stays as it is."""
    room_id, details, created_at = fields.room_id, fields.details(), fields.created_at or call.now
    adding, removing = fields.members or [], fields.remove or []
    if call.request.operator:
        _refuse_more_than_an_operator_may(fields)
    if created_at > call.now + CLOCK_SKEW_MS:
        raise ApiError(400, "createdAt is in the future. It must be in milliseconds.")
    found, blank, names, banned, has_existed = call.db.load(
        layouts.read_outline(room_id),
        managed.blank(room_id, created_at),
        people.names_for_ids(call, [person["id"] for person in [*adding, *removing] if "id" in person]),
        bans.listed() if call.settings.has_channels or fields.has("channel") else known([]),
        managed.ever_existed(room_id) if fields.importing else known(False),
    )
    room, change, taken = found or blank, Change(), ApiError(409, "A room of another kind has this roomId")
    if not (isinstance(room, StoredRoom) and room.kind is RoomKind.MANAGED):
        raise taken
    if fields.if_tag and fields.if_tag not in room.tags:
        raise ApiError(409, "The room does not have the tag in ifTag")
    if "ifRetentionDays" in call.request.body and fields.if_retention_days != room.record.get(
        "retentionDays"
    ):
        raise ApiError(409, "The room's retention is no longer the one in ifRetentionDays")
    if has_existed and not found:
        raise ApiError(404, "This room was deleted", code="room_not_found")
    if not found and call.request.operator:
        raise ApiError(403, "An operator cannot make a room")
    if not found:
        managed.expect_free_id(change, room_id, taken)
    leaving = {person.get("username") or names[person["id"]] for person in removing}
    admitted, have_left = _admit(call, change, adding, names, room_id if has_existed else "")
    roles = {name: role for name, role in room.roles.items() if name not in leaving}
    for position, (person, name) in enumerate(zip(adding, admitted, strict=True)):
        if (name and name in leaving) or ("id" in person and {"id": person["id"]} in removing):
            raise ApiError(400, f"members[{position}] is in remove too")
        has_no_space = len(roles) >= managed_rooms.MAX_MEMBERS
        if name is None or name in have_left or (fields.importing and (name in roles or has_no_space)):
            continue
        if name not in roles:
            too_many = ApiError(409, f"members[{position}] is in {MAX_ROOMS} managed rooms already")
            managed.expect_fewer_rooms(change, name, MAX_ROOMS, too_many)
        roles[name] = person.get("role") or roles.get(name, "member")
    details = _never_set(room, details) if has_existed else details
    was_imported = fields.created_at == room.record["createdAt"] or bool(
        have_left or room.roles.keys() & admitted
    )
    details |= _channel_or_direct(room, fields, has_existed, was_imported)
    saved = managed_rooms.save(call, change, room, details, roles, banned)
    if saved.after is not room:
        changed = {name: value for name, value in details.items() if value != room.record.get(name)}
        auditing.note_change(call, change, room_id, **changed)
        if "retentionDays" in details:
            retention.schedule_deletion(call, change, saved.after)
    count, news = managed_rooms.commit(call, change, saved)
    reply = Reply[SavedRoom]({"room": saved.after.shown(count, shows_hold=True)}, 200 if found else 201, news)
    if fields.importing:
        given = zip(adding, (roles.get(name or "") for name in admitted), strict=True)
        reply.body["skipped"] = sum(not role or role != person.get("role", role) for person, role in given)
    return reply


def _refuse_more_than_an_operator_may(fields: RoomChanges) -> None:
    given = {field.path[0] for field in declared(RoomChanges) if fields.has(field.path[0])}
    if not given <= {"roomId", "frozen", "retentionDays", "ifRetentionDays"}:
        raise ApiError(403, "An operator can set only a room's frozen and retentionDays")


def _never_set(room: StoredRoom, details: Json) -> Json:
    is_set = {"name": room.record["name"] != room.id, "frozen": True, "retentionDays": True}
    return {name: value for name, value in details.items() if not is_set.get(name, name in room.record)}


def _channel_or_direct(room: StoredRoom, fields: RoomChanges, is_repeat: bool, was_imported: bool) -> Json:
    """An import into a room that exists only fills in a channel's empty topic.

    If the room has the import's time or has had its members, someone may have cleared that topic since.
    """
    given = fields.channel
    if is_repeat:
        topic = room.channel and not was_imported and (room.channel["topic"] or (given or {}).get("topic"))
        given = {"topic": topic} if topic else None
    elif fields.has("direct") and room.stored and fields.direct != room.is_direct:
        raise ApiError(400, "direct cannot be changed once the room exists")
    details: Json = {} if given is None else {"channel": managed_rooms.channel_details(room, given)}
    return details | {"direct": True} if fields.direct and not room.stored else details


def _admit(
    call: Call, change: Change, adding: list[Json], names: dict[str, str | None], room_id: str
) -> tuple[list[str | None], set[str]]:
    """Returns the username of each entry, and which of them have left this room, if one is named.

    An id that has no account gets one, and that of a deleted one gets None.
    """
    usernames = [person["username"] for person in adding if "username" in person]
    users, named, have_left = call.db.load(
        people.own_users(call, {person["id"]: names[person["id"]] for person in adding if "id" in person}),
        accounts.read_many(usernames),
        former.among(room_id, [*usernames, *filter(None, names.values())] if room_id else []),
    )
    admitted = {
        user.id: user.save(call, change).username for user in users.values() if not user.account.is_deleted
    }
    for account in named:
        if not account.is_active:
            position = [person.get("username") for person in adding].index(account.name)
            raise ApiError(404, f"members[{position}]: no user is called {account.name}")
        accounts.expect_same_password(change, account)
    return [person.get("username") or admitted.get(person["id"]) for person in adding], have_left
