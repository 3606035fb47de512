"""Listing rooms, and reading one room or its members."""

import logging
from functools import cache
from typing import Annotated, NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.fields import Fields, InRoom, Target, Text
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.clients.services import Services
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.rooms import access, listing, permissions
from lib.rules.rooms.permissions import Intent
from lib.store.engine.read import both, known
from lib.store.messages import stamps
from lib.store.people import accounts, profiles
from lib.store.rooms import presence, room_index
from lib.store.rooms.model import RoomKind
from lib.store.rooms.syaos_rooms import EVERYONE


class Viewer(Fields):
    username = Text(optional=True, about="Whose private rooms to add, with CHAT_ACCESS=syaos")


class Rooms(TypedDict):
    rooms: list[shapes.Room]


class UserRooms(Rooms):
    """All but rooms come only for a person whom the backend names. formerRooms are those they have left."""

    formerRooms: NotRequired[list[shapes.Room]]
    profile: NotRequired[shapes.Profile]
    banned: NotRequired[bool]


class RoomDetails(shapes.OneRoom):
    """revision is the one that checkInbox gives while the room stays as it is."""

    revision: NotRequired[Annotated[int, shapes.V2]]


class Members(TypedDict):
    members: list[str]
    creator: NotRequired[Annotated[str, shapes.V2]]
    roles: NotRequired[dict[str, shapes.Role]]


def get_rooms(call: Call, fields: Viewer) -> Reply[Rooms]:
    """Lists the public rooms and the caller's private rooms, oldest first."""
    if permissions.policy(call).private_rooms_need_credentials:
        if fields.username and not call.offers_credentials:
            _advise_once(call.services)
        return Reply({"rooms": listing.visible_to_actor(call)})
    viewer = text.name_or_none(fields.username)
    ids = room_index.visible_ids(call.db, [EVERYONE, viewer] if viewer else [EVERYONE])
    return Reply({"rooms": listing.rooms(call, ids, viewer)})


@cache
def _advise_once(_of_this_process: Services) -> None:
    logging.getLogger("chat_rooms").warning(
        "A request without credentials asked for a user's rooms, and got only the public ones."
        " syaOS's own client needs CHAT_PRESET=syaos."
    )


def get_user_rooms(call: Call, fields: Target) -> Reply[UserRooms]:
    """Lists the caller's private rooms, groups and managed rooms. The backend can name anyone."""
    if call.caller is Caller.BACKEND and (name := people.target_if_any(call, fields)):
        return Reply(_rooms_of(call, name))
    ids, _ = listing.own_ids(call, known(None))
    return Reply({"rooms": listing.rooms(call, ids.private, call.actor.name, ids.groups + ids.managed)})


def _rooms_of(call: Call, name: str) -> UserRooms:
    person = both(
        accounts.read(name).then(lambda found: found if found.banned else access.active(call, found)),
        profiles.read(name, call.settings.shows_last_seen),
    )
    ids, (account, profile) = listing.every_id_of(call, name, person)
    present, left = ids.groups + ids.managed, {*ids.former} - {*ids.joined}
    found = listing.rooms(call, ids.private, name, [*present, *left])
    return {
        "rooms": [room for room in found if room["id"] not in left],
        "formerRooms": [room for room in found if room["id"] in left],
        "profile": people.with_rank(call, account, profile).shown(),
        "banned": account.banned,
    }


def get_room(call: Call, fields: InRoom) -> Reply[RoomDetails]:
    """Gives one room."""
    room_id = fields.room_id
    room, stamp_by_id, count = call.db.load(
        access.room(call, room_id, Intent.USE),
        stamps.read_many([room_id]),
        presence.count(room_id, call.now),
    )
    body: RoomDetails = {"room": room.shown(count, call.actor.author, call.caller is Caller.BACKEND)}
    if call.request.is_v2:
        body["revision"] = stamp_by_id[room_id].revision
    return Reply(body)


def get_room_members(call: Call, fields: InRoom) -> Reply[Members]:
    """Lists the members of a private room, a group or a managed room."""
    room = call.db.load(access.room(call, fields.room_id, Intent.LIST_MEMBERS))
    body: Members = {"members": room.members}
    if call.request.is_v2 and "creator" in room.record:
        body["creator"] = room.record["creator"]
    if room.kind is RoomKind.MANAGED:
        body["roles"] = dict(room.roles)
    return Reply(body)
