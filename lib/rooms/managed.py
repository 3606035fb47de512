"""Managed rooms: the app's backend names them, and says who is in them."""

import json
from typing import get_args

from lib import store
from lib.base import shapes, text, values
from lib.base.errors import ApiError
from lib.base.fields import Checked, Fields, Flag
from lib.base.reply import Event, Reply
from lib.base.shapes import Role
from lib.base.text import Json
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.rooms import events
from lib.store.engine.change import Change
from lib.store.engine.read import both
from lib.store.rooms.model import Kind, Room

MAX_MEMBERS = 500
MAX_ROOMS = 10_000
MAX_ENTRIES = 2000
MAX_TAGS = 10
ROLES = get_args(Role)

_ROOM_ID = values.matching(text.OWN_ROOM_ID, "1 to 64 letters, digits, - and _")
_TAG = values.matching("(?s)[^\ud800-\udfff]{1,64}", "text of 1 to 64 characters")


def _people(**others: values.Rule[object]) -> values.Rule[list[Json]]:
    entry = values.entry(id=values.user_id, username=values.username, **others)

    @values.takes(entry.schema)
    def person(value: object, label: str) -> Json:
        found = entry(value, label)
        if ("id" in found) == ("username" in found):
            raise ApiError(400, f"{label} must have either an id or a username")
        return found

    return values.list_of(person, MAX_ENTRIES)


class RoomChanges(Fields):
    room_id = Checked(_ROOM_ID, optional=False, about="Your own: 1 to 64 of A-Z a-z 0-9 _ -")
    name = Checked(values.visible_name, about="At first, the id")
    data = Checked(values.data, about="Any JSON object of up to 2 KB")
    frozen = Flag(optional=True, about="Users can only read a frozen room")
    members = Checked(_people(role=values.one_of(*ROLES)), about="People to add, or whose role to change")
    remove = Checked(_people(), about="People to take out")
    tags = Checked(
        values.list_of(_TAG, MAX_TAGS),
        about="Up to 10, which replace those it has. Only `listRooms` shows them",
    )
    if_tag = Checked(_TAG, about="Answer 409 and change nothing, unless the room has this tag")

    def details(self) -> Json:
        tags = [*dict.fromkeys(self.tags or ())]
        given = {"name": self.name, "data": self.data, "frozen": self.frozen, "tags": tags}
        return {name: value for name, value in given.items() if self.has(name)}


def put_room(call: Call, fields: RoomChanges) -> Reply[shapes.OneRoom]:
    """Makes or changes a managed room in one atomic step. What is left out stays as it is."""
    room_id, details = fields.room_id or "", fields.details()
    adding, removing = fields.members or [], fields.remove or []
    (found, blank), names, count = call.db.load(
        both(store.layouts.read_outline(room_id), store.managed.blank(room_id, call.now)),
        people.names_for_ids(call, [person["id"] for person in [*adding, *removing] if "id" in person]),
        store.presence.count(room_id, call.now),
    )
    room, change, taken = found or blank, Change(), ApiError(409, "A room of another kind has this roomId")
    if not (isinstance(room, Room) and room.kind is Kind.MANAGED):
        raise taken
    if fields.if_tag and fields.if_tag not in room.tags:
        raise ApiError(409, "The room does not have the tag in ifTag")
    if not found:
        store.managed.expect_free_id(change, room_id, taken)
    leaving = {person.get("username") or names[person["id"]] for person in removing}
    roles = {name: role for name, role in room.roles.items() if name not in leaving}
    for position, (person, name) in enumerate(zip(adding, _admit(call, change, adding, names), strict=True)):
        if (name and name in leaving) or ("id" in person and {"id": person["id"]} in removing):
            raise ApiError(400, f"members[{position}] is in remove too")
        if name is None:
            continue
        if name not in roles:
            too_many = ApiError(409, f"members[{position}] is in {MAX_ROOMS} managed rooms already")
            store.managed.expect_fewer_rooms(change, name, MAX_ROOMS, too_many)
        roles[name] = person.get("role") or roles.get(name, "member")
    if len(roles) > MAX_MEMBERS:
        raise ApiError(409, f"A room can have at most {MAX_MEMBERS} members")
    if found and roles == room.roles and _is_same(room.record | details, room.record):
        store.layouts.expect_unchanged(change, room)
        call.db.commit(change)
        return Reply({"room": room.shown(count)})
    return _save(call, change, room, store.managed.save(change, room, details, roles))


def _admit(call: Call, change: Change, adding: list[Json], names: dict[str, str | None]) -> list[str | None]:
    """The username of each entry. An id that has no account gets one, and that of a deleted one gets None."""
    usernames = [person["username"] for person in adding if "username" in person]
    users, accounts = call.db.load(
        people.own_users(call, {person["id"]: names[person["id"]] for person in adding if "id" in person}),
        store.accounts.read_many(usernames),
    )
    admitted = {
        user.id: user.save(call, change).username for user in users.values() if not user.account.is_deleted
    }
    for account in accounts:
        if not account.is_active:
            position = [person.get("username") for person in adding].index(account.name)
            raise ApiError(404, f"members[{position}]: no user is called {account.name}")
        store.accounts.expect_same_password(change, account)
    return [person.get("username") or admitted.get(person["id"]) for person in adding]


def _save(call: Call, change: Change, before: Room, after: Room) -> Reply[shapes.OneRoom]:
    audience = events.audience_of(call, change, after, [*{*before.members, *after.members}])
    count = call.db.commit_and_load(change, store.presence.count(after.id, call.now))
    body: shapes.OneRoom = {"room": after.shown(count)}
    if before.stored and before.roles == after.roles and _is_same(before.shown(count), body["room"]):
        return Reply(body)  # only its tags have changed
    news: list[Event] = [
        audience.without(*after.members).room_deleted(after),
        audience.without(*before.members).about_room(shapes.ROOM_CREATED(body)),
        audience.only(*before.members).only(*after.members).room_updated(after, count),
    ]
    return Reply(body, 200 if before.stored else 201, news)


def _is_same(one: object, other: object) -> bool:
    """Whatever the order of the keys. In Python, True would equal 1."""
    return json.dumps(one, sort_keys=True) == json.dumps(other, sort_keys=True)
