"""Group rooms: named, joined by choice, and optionally locked with a password."""

from typing import TypedDict

from lib.base import passwords, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.rooms import access, events, listing
from lib.store.engine.change import Change
from lib.store.messages import read_marks
from lib.store.rooms import group_names, groups, layouts, presence
from lib.store.rooms.model import Outline

MAX_MEMBERS = 500


class NamedGroup(Fields):
    name = Text()
    password = Text(optional=True, about="Locks a new group, and opens a locked one")


class OpenGroups(TypedDict):
    rooms: list[shapes.OpenGroup]


def create_group(call: Call, fields: NamedGroup) -> Reply[shapes.OneRoom]:
    """Creates an open group, or with a password a locked one."""
    name, password = text.room_name(_name(fields), call.settings.words), fields.password
    locked = call.request.value("password") is not None
    if locked and not password.strip():
        raise ApiError(400, "password cannot be blank")
    text.at_most(passwords.MAX_LENGTH, password, "password")
    change = Change()
    group_names.take(
        call.db, change, name, ApiError(400, "A group with that name already exists", code="name_taken")
    )
    creator = call.actor.name
    record = {"id": text.new_id(), "name": name, "type": "group", "createdAt": call.now, "creator": creator}
    if locked:
        record["passwordHash"] = passwords.hashed(password, call.deadline)
    else:
        most = call.settings.max_open_groups
        no_slot = ApiError(
            400,
            f"Maximum number of open groups reached ({most}). Give this one a password.",
            code="limit_reached",
        )
        groups.expect_fewer_open(change, most, no_slot)
    paces.count_new_room(call, change)
    room = groups.create(change, record)
    presence.mark(change, room.id, creator, call.now)
    audience = events.audience_of(call, change, room, room.members)
    call.db.commit(change)
    body: shapes.OneRoom = {"room": room.shown(1)}
    return Reply(body, 201, [audience.about_room(shapes.ROOM_CREATED(body))])


def list_groups(call: Call) -> Reply[OpenGroups]:
    """Lists the open groups."""
    ids, joined = call.db.load(groups.open_ids(), groups.ids_of(call.unchecked_name))
    listed_groups = listing.rooms(call, [], None, ids)
    return Reply({"rooms": [{**group, "joined": group["id"] in joined} for group in listed_groups]})


def join_group(call: Call, fields: NamedGroup) -> Reply[shapes.OneRoom]:
    """Joins a group by its name. It can be repeated."""
    password = fields.password
    room, joined = call.db.load(
        groups.named(_name(fields)).then(access.existing), call.for_actor(groups.ids_of)
    )
    name, is_new, change = call.actor.name, room.id not in joined, Change()
    if is_new or password:
        _check_password(call, room, password)
    if is_new:
        groups.expect_not_barred(change, room, name, ApiError(403, "You are barred from this group"))
        groups.expect_space(change, room, name, MAX_MEMBERS, ApiError(409, "Group is full"))
        groups.add_member(change, room, name)
        read_marks.mark(change, room.id, name)
    else:
        layouts.expect_access(change, room, name)
    presence.mark(change, room.id, name, call.now)
    audience = events.audience(call, change, room).joined_by(name)
    count = call.db.commit(change, presence.count(room.id, call.now))
    return Reply({"room": room.shown(count)}, events=[audience.room_updated(room, count)] if is_new else [])


def _name(fields: NamedGroup) -> str:
    name = fields.name.strip()
    if not name:
        raise ApiError(400, "Group name is required")
    return text.at_most(text.MAX_ROOM_NAME, name, "Room name")


def _check_password(call: Call, room: Outline, password: str) -> None:
    if not room.is_locked:
        return
    if not password:
        raise ApiError(403, "password required", code="wrong_password")
    if not passwords.matches(password, room.record["passwordHash"], call.deadline):
        raise ApiError(403, "wrong password", code="wrong_password")
