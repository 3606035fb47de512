"""Coming into rooms and going out of them."""

from typing import Annotated, Literal, NotRequired

from lib.base import shapes, text
from lib.base.errors import ApiError, Unauthorized
from lib.base.fields import Fields, InRoom, Text
from lib.base.reply import Event, Reply
from lib.base.request import Caller
from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.changes import leaving
from lib.rules.rooms import access, events, kinds
from lib.rules.rooms.permissions import Intent
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known
from lib.store.people import accounts
from lib.store.people.accounts import Account
from lib.store.rooms import layouts, presence
from lib.store.rooms.model import StoredRoom


class Visitor(Fields):
    username = Text(optional=True, about="Required without api=2, or without credentials")


class Visit(Visitor):
    room_id = Text()


class Switch(Visitor):
    previous_room_id = Text(optional=True)
    next_room_id = Text(optional=True)


class Moved(shapes.Success):
    noop: NotRequired[Literal[True]]


class Left(shapes.Success):
    """stillMember says that the call only marked them as gone, as it does in a managed room."""

    stillMember: NotRequired[Annotated[Literal[True], shapes.V2]]


def get_room_users(call: Call, fields: InRoom) -> Reply[shapes.Names]:
    """Lists who has been present in the last 24 hours. An unknown room has nobody."""
    room_id = fields.room_id
    room, names = call.db.load(
        access.room_if_any(call, room_id, Intent.USE), presence.names(room_id, call.now)
    )
    return Reply({"users": names if room else []})


def join_room(call: Call, fields: Visit) -> Reply[Moved]:
    """Marks someone as present in a room."""
    room_id, name = _room_and_name(call, fields)
    account, room = call.db.load(_account(call, name), access.room(call, room_id, Intent.ENTER, name))
    return _move(call, account, into=room)


def switch_room(call: Call, fields: Switch) -> Reply[Moved]:
    """Marks someone as present in the next room, and as gone from the previous one if that is public."""
    if not (typed := call.speaker(fields.username)):
        raise ApiError(400, "Username is required")
    name = text.name(typed)
    previous_id, next_id = fields.previous_room_id, fields.next_room_id
    account, previous, following = call.db.load(
        _account(call, name),
        _optional_room(call, previous_id, Intent.SWITCH_AWAY, name),
        _optional_room(call, next_id, Intent.ENTER, name),
    )
    if previous_id == next_id:
        return Reply({"success": True, "noop": True})
    if next_id and not following:
        raise ApiError(404, "Next room not found", code="room_not_found")
    clears = previous and kinds.traits(call, previous).has_no_members
    return _move(call, account, previous if clears else None, following)


def leave_room(call: Call, fields: Visit) -> Reply[Left]:
    """Marks someone as gone. With their own credentials, they leave a private room or a group for good."""
    room_id, name = _room_and_name(call, fields)
    _, room, present = call.db.load(
        _account(call, name),
        access.room(call, room_id, Intent.LEAVE, name),
        presence.includes(room_id, name, call.now),
    )
    is_own = call.actor_if_any and name == call.actor.author
    if is_own and room.has_member(name) and kinds.traits(call, room).members_can_leave:
        return Reply({"success": True}, events=leaving.leave(call, room, name))
    body: Left = {"success": True}
    if call.request.is_v2 and room.has_member(name):
        body["stillMember"] = True
    if not present:
        return Reply(body)
    change = Change()
    presence.clear(change, room.id, name)
    return Reply(body, events=_announce(call, change, name, [room]))


def _move(
    call: Call, account: Account, out_of: StoredRoom | None = None, into: StoredRoom | None = None
) -> Reply[Moved]:
    access.active(call, account)
    touched, change = [room for room in (out_of, into) if room], Change()
    if not touched:
        return Reply({"success": True})
    if out_of:
        presence.clear(change, out_of.id, account.name)
    if into:
        layouts.expect_access(change, into, account.name)
        presence.mark(change, into.id, account.name, call.now)
    return Reply({"success": True}, events=_announce(call, change, account.name, touched))


def _announce(call: Call, change: Change, name: str, rooms: list[StoredRoom]) -> list[Event]:
    """Commits a change of presence. Someone who moves about too much still does, but nobody is told."""
    audiences = [events.audience(call, change, room, about=name) for room in rooms]
    is_within_pace = limits.tally(change, paces.MOVES, "own.moves", name, call.now)
    counts = call.db.commit(change, presence.counts([room.id for room in rooms], call.now))
    updates = zip(audiences, rooms, counts, strict=True)
    is_told = is_within_pace.value or call.caller is not Caller.CLIENT
    return [audience.room_updated(room, count) for audience, room, count in updates if is_told]


def _room_and_name(call: Call, fields: Visit) -> tuple[str, str]:
    room_id, typed = fields.room_id, call.speaker(fields.username)
    if not room_id or not typed:
        raise ApiError(400, "Room ID and username are required")
    name = text.name(typed)
    return text.room_id(room_id, call.request.is_v2), name


def _optional_room(call: Call, typed_id: str, intent: Intent, name: str) -> Read[StoredRoom | None]:
    return (
        access.room_if_any(call, text.room_id(typed_id, call.request.is_v2), intent, name)
        if typed_id
        else known(None)
    )


def _account(call: Call, name: str) -> Read[Account]:
    def unless_profane(account: Account) -> Account:
        if not account.exists and call.settings.words.found_in(name):
            raise Unauthorized
        return account

    return accounts.read(name).then(unless_profane)
