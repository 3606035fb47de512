"""Creating public and private rooms, and deleting rooms."""

from typing import Annotated, NotRequired

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import STRING, Field, Fields, Flag, InRoom, Text, must_be
from lib.base.reply import Reply, success
from lib.base.request import Caller
from lib.base.text import invisible
from lib.rules.callers import auditing, paces
from lib.rules.callers.call import Call
from lib.rules.changes import leaving
from lib.rules.rooms import access, events, kinds, listing, permissions
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.engine.read import Read, both, known
from lib.store.people import accounts, blocks
from lib.store.people.accounts import Account
from lib.store.rooms import directory, presence, room_index, syaos_rooms
from lib.store.rooms.model import is_deserted

MAX_MEMBERS = 100


class RoomType(Field[str]):
    schema = {"type": "string", "enum": ["public", "private"]}

    def check(self, value: object, label: str) -> str:
        if value not in (None, "public", "private"):
            raise ApiError(400, "Invalid room type. Must be 'public' or 'private'")
        return str(value or "public")


class Invited(Field[list[str]]):
    schema = {"type": "array", "items": STRING}

    def check(self, value: object, label: str) -> list[str]:
        if not isinstance(value, list | None) or not all(isinstance(item, str) for item in value or ()):
            raise must_be(label, "a list of strings")
        return value or []


class NewRoom(Fields):
    type = RoomType(optional=True)
    name = Text(optional=True, about="Of a public room")
    members = Invited(optional=True, about="Of a private room. The caller is added")
    distinct = Flag(optional=True, about="Answer 200 with the oldest room of exactly these members, if any")


class CreatedRoom(shapes.OneRoom):
    """A private room is named after its members, so ignoredFields lists a `name` that was given for one."""

    ignoredFields: NotRequired[Annotated[list[str], shapes.V2]]


def create_room(call: Call, fields: NewRoom) -> Reply[CreatedRoom]:
    """Creates a public room, which only the admin may, or with `type` a private one."""
    create, unused = (_create_public, "members") if fields.type == "public" else (_create_private, "name")
    reply = create(call, fields)
    if call.request.is_v2 and call.request.value(unused):
        reply.body["ignoredFields"] = [unused]
    return reply


def _create_public(call: Call, fields: NewRoom) -> Reply[CreatedRoom]:
    are_listed, name = call.db.load(room_index.are_listed()), _public_name(call, fields)
    change = Change()
    auditing.note_change(call, change, name=name)
    return _create(call, change, {"name": name, "type": "public", "userCount": 0}, are_listed)


def _create_private(call: Call, fields: NewRoom) -> Reply[CreatedRoom]:
    invited, change = _invited(fields), Change()
    members = _with_creator(invited, call.unchecked_name)  # the checks that go first make it the actor's
    call.db.check_first(_require_willing(call, call.unchecked_name, members))
    if fields.distinct:
        if existing := _find_or_reserve(call, change, members):
            return Reply({"room": existing})
        are_listed = True
    else:
        are_listed = call.db.load(room_index.are_listed())
    name = ", ".join(f"@{member}" for member in sorted(members))
    record = {"name": name, "type": "private", "userCount": len(members), "members": members}
    return _create(call, change, record, are_listed)


def delete_room(call: Call, fields: InRoom) -> Reply[shapes.Success]:
    """Deletes a room. A member only leaves a private room that goes on without them."""
    room, change = call.db.load(access.room(call, fields.room_id, Intent.DELETE)), Change()
    name, is_conversation = call.actor.author, kinds.traits(call, room).is_conversation
    if call.caller is not Caller.BACKEND and (is_conversation or not call.actor.is_admin):
        goes_on = is_conversation and leaving.outlives_a_member(call, room)
        if goes_on or not leaving.may_end(call, change, room, name):
            if not room.has_member(name):
                permissions.require_allowed(call, "unsend")
            return success(*leaving.remove_member(call, change, room, name))
    access.expect_creator_not_barred(call, change, room)
    if not (is_conversation and room.has_member(name)):
        auditing.note_change(call, change, room.id)
    return success(*leaving.delete(call, change, room))


def _find_or_reserve(call: Call, change: Change, members: list[str]) -> shapes.Room | None:
    """Returns the oldest room of exactly these members.

    If there is none, only one racing `change` can create it.
    """
    direct = directory.direct_ids(members) if call.settings.has_channels else known([])
    ids, (opening, direct_ids) = room_index.load_with(
        call.db,
        room_index.read_shared_ids([members[0], members[-1]]),
        both(syaos_rooms.last_opening(members), direct),
    )
    for room in listing.rooms(call, ids, call.actor.author or members[0], direct_ids):
        if set(room.get("members", ())) == set(members) and not is_deserted(room):
            return room
    syaos_rooms.expect_sole_opening(change, members, opening)
    return None


def _create(call: Call, change: Change, record: text.Json, are_listed: bool) -> Reply[CreatedRoom]:
    if not are_listed:  # or the new room would start a set that hides the old ones
        room_index.ensure_listed(call.db)
    paces.count_new_room(call, change)
    room = syaos_rooms.create(change, {"id": text.new_id(), "createdAt": call.now} | record)
    audience = events.audience_of(call, change, room, room.members)
    for member in room.members:
        presence.mark(change, room.id, member, call.now)
    call.db.commit(change)
    shown = room.shown(len(room.members))
    return Reply({"room": shown}, 201, [audience.about_room(shapes.ROOM_CREATED({"room": shown}))])


def _require_willing(call: Call, creator: str, members: list[str]) -> Read[None]:
    def require(found: tuple[list[Account], list[str]]) -> None:
        for account in found[0]:
            access.active(call, account)
        if set(found[1]) & set(members):
            raise ApiError(403, access.BLOCKED)

    invited = accounts.read_many(members if permissions.policy(call).members_must_exist else [])
    return both(invited, blocks.blockers_of(creator)).then(require)


def _public_name(call: Call, fields: NewRoom) -> str:
    typed = fields.name
    if invisible.is_blank(typed):
        raise ApiError(400, "Room name is required for public rooms")
    permissions.require_admin(call, "Forbidden - Only admin can create public rooms")
    return text.room_name(typed, call.settings.words).lower().replace(" ", "-")


def _invited(fields: NewRoom) -> list[str]:
    typed = fields.members
    if not typed:
        raise ApiError(400, "At least one member is required for private rooms")
    if not all(text.is_name(name) and name.lower() != text.RESERVED_NAME for name in set(typed)):
        raise ApiError(400, f"Invalid username in members: {text.NAME_RULE}")
    return list(dict.fromkeys(name.lower() for name in typed))


def _with_creator(invited: list[str], creator: str) -> list[str]:
    members = [*invited, creator] if creator and creator not in invited else invited
    if len(members) > MAX_MEMBERS:
        raise ApiError(400, f"A private room can have at most {MAX_MEMBERS} members")
    return members
