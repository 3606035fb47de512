"""Listing, creating and deleting rooms."""

from typing import ClassVar, TypedDict

from lib import store
from lib.base import invisible, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Field, Fields, InRoom, Text, Texts
from lib.base.reply import Reply, success
from lib.base.request import Request
from lib.rules import access, events, kinds, leaving, listing, paces
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.change import Change
from lib.store.rooms import EVERYONE

MAX_MEMBERS = 100


class RoomType(Field[str]):
    schema: ClassVar[text.Json] = {"type": "string", "enum": ["public", "private"]}

    def check(self, value: object, request: Request) -> str:
        if value not in (None, "public", "private"):
            raise ApiError(400, "Invalid room type. Must be 'public' or 'private'")
        return str(value or "public")


class NewRoom(Fields):
    type = RoomType(optional=True)
    name = Text(optional=True, about="Of a public room, which only the admin can create")
    members = Texts(optional=True, about="Of a private room. The caller is added")


class Viewer(Fields):
    username = Text(optional=True, about="Whose private rooms to add. Ignored with CHAT_ACCESS=strict")


class Rooms(TypedDict):
    rooms: list[shapes.Room]


class Members(TypedDict):
    members: list[str]


def get_rooms(call: Call, fields: Viewer) -> Reply[Rooms]:
    must_prove = access.policy(call).private_reads_need_membership
    viewer = call.claimed if must_prove else text.name_or_none(fields.username)
    ids = store.room_index.visible_ids(call.db, [EVERYONE, viewer] if viewer else [EVERYONE])
    if must_prove:  # the credentials were checked in that same call
        viewer = call.load_user()
    return Reply({"rooms": listing.rooms(call, ids, viewer)})


def get_user_rooms(call: Call) -> Reply[Rooms]:
    name = text.name(call.request.claimed_name)
    private_ids, group_ids = call.db.load(store.room_index.read_ids([name]), store.groups.ids_of(name))
    if private_ids is None:
        private_ids = store.room_index.visible_ids(call.db, [name])
    return Reply({"rooms": listing.rooms(call, private_ids, name, group_ids)})


def get_room(call: Call, fields: InRoom) -> Reply[shapes.OneRoom]:
    room_id = fields.room_id
    room, count = call.db.load(
        access.room(call, room_id, Intent.USE), store.presence.count(room_id, call.now)
    )
    return Reply({"room": room.shown(count)})


def get_room_members(call: Call, fields: InRoom) -> Reply[Members]:
    room = call.db.load(access.room(call, fields.room_id, Intent.LIST_MEMBERS))
    return Reply({"members": list(room.members)})


def create_room(call: Call, fields: NewRoom) -> Reply[shapes.OneRoom]:
    kind = fields.type
    members = _private_members(call, fields) if kind == "private" else []
    must_exist = members if access.policy(call).members_must_exist else []
    accounts, are_listed = call.db.load(store.accounts.read_many(must_exist), store.room_index.are_listed())
    if not all(account.exists for account in accounts):
        raise ApiError(404, "User not found")
    name = ", ".join(f"@{member}" for member in sorted(members)) if members else _public_name(call, fields)
    record = {"id": text.new_id(), "name": name, "type": kind, "createdAt": call.now}
    record |= {"userCount": len(members), "members": members} if members else {"userCount": 0}
    if not are_listed:  # or the new room would start a set that hides the old ones
        store.room_index.ensure_listed(call.db)
    change = Change()
    paces.count_new_room(call, change)
    room = store.rooms.create(change, record)
    for member in members:
        store.presence.mark(change, room.id, member, call.now)
    call.db.commit(change)
    body: shapes.OneRoom = {"room": room.shown(len(members))}
    return Reply(body, 201, [events.about_room(call, room, shapes.ROOM_CREATED(body))])


def delete_room(call: Call, fields: InRoom) -> Reply[shapes.Success]:
    room = call.db.load(access.room(call, fields.room_id, Intent.DELETE))
    name = call.require_user()
    if kinds.traits(call, room).is_conversation and leaving.outlives_a_member(call, room):
        return success(events.room_deleted(call, room, to=[name]), leaving.remove_member(call, room, name))
    return success(leaving.delete(call, room))


def _public_name(call: Call, fields: NewRoom) -> str:
    typed = fields.name
    if invisible.is_blank(typed):
        raise ApiError(400, "Room name is required for public rooms")
    access.require_admin(call, "Forbidden - Only admin can create public rooms")
    return text.room_name(typed, call.settings.words).lower().replace(" ", "-")


def _private_members(call: Call, fields: NewRoom) -> list[str]:
    typed = fields.members
    if not typed:
        raise ApiError(400, "At least one member is required for private rooms")
    if not all(text.is_name(name) and name.lower() != text.RESERVED_NAME for name in set(typed)):
        raise ApiError(400, f"Invalid username in members: {text.NAME_RULE}")
    members = list(dict.fromkeys(name.lower() for name in [*typed, call.request.claimed_name]))
    if len(members) > MAX_MEMBERS:
        raise ApiError(400, f"A private room can have at most {MAX_MEMBERS} members")
    return members
