"""Changing a managed room, whoever does it, and what must stay true of one that is a channel."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from lib.base import shapes
from lib.base.errors import ApiError
from lib.base.fields import OrEmpty, Visible
from lib.base.reply import Event
from lib.base.shapes import Role
from lib.base.text import Json
from lib.rules.callers.call import Call
from lib.rules.rooms import events
from lib.store.engine.change import Change
from lib.store.engine.read import together
from lib.store.people import bans
from lib.store.rooms import layouts, managed, presence
from lib.store.rooms.model import StoredRoom

MAX_MEMBERS = 500
TOPIC = OrEmpty(Visible(250))


class Saved(NamedTuple):
    before: StoredRoom
    after: StoredRoom
    audience: events.Audience | None  # It is None if nobody is told.

    def events(self, user_count: int) -> list[Event]:
        before, after, audience = self
        looks_same = before.roles == after.roles and _is_same(before.shown(0), after.shown(0))
        if audience is None or (before.stored and looks_same):
            return []
        created = shapes.ROOM_CREATED({"room": after.shown(user_count)})
        return [
            audience.without(*after.members).room_deleted(after),
            audience.without(*before.members).about_room(created),
            audience.only(*before.members).only(*after.members).room_updated(after, user_count),
        ]


def save(
    call: Call,
    change: Change,
    room: StoredRoom,
    details: Json,
    roles: Mapping[str, Role],
    banned: Collection[str],
    is_told: bool = True,
) -> Saved:
    """Gives the room these details and exactly these members. Nobody in `banned` takes over a channel."""
    record = room.changed(details)
    if len(roles) > MAX_MEMBERS:
        called = f"#{record['name']} is full. A channel" if "channel" in record else "A room"
        raise ApiError(409, f"{called} can have at most {MAX_MEMBERS} members")
    if "direct" in record and (len(roles) > managed.MEMBERS_SHOWN or "channel" in record):
        raise ApiError(400, f"A direct room is no channel, and has at most {managed.MEMBERS_SHOWN} members")
    if "channel" in record:
        roles = _with_moderator(roles, banned)
    if room.stored and roles == room.roles and _is_same(record, room.record):
        layouts.expect_unchanged(change, room)
        return Saved(room, room, None)
    change.needs_space |= not room.stored or not roles.keys() <= room.roles.keys() or "data" in details
    after = managed.save(change, room, details, roles)
    concerned = {*room.members, *after.members}.difference(banned)
    return Saved(room, after, events.audience_of(call, change, after, [*concerned]) if is_told else None)


def commit(call: Call, change: Change, saved: Saved) -> tuple[int, list[Event]]:
    """Returns how many people are present in the room, and the events."""
    count = call.db.commit(change, presence.count(saved.after.id, call.now))
    return count, saved.events(count)


def commit_many(call: Call, change: Change, rooms: Sequence[Saved]) -> list[Event]:
    told = [saved for saved in rooms if saved.audience]
    counts = call.db.commit(change, presence.counts([saved.after.id for saved in told], call.now))
    return [event for saved, count in zip(told, counts, strict=True) for event in saved.events(count)]


def channel_details(room: StoredRoom, given: Json) -> Json:
    """Returns the room's `channel` with these parts changed.

    A room that has been a plain managed one stays private unless it is told otherwise.
    """
    blank = {"topic": "", "private": bool(room.stored), "default": False, "announcements": False}
    channel = {**(room.channel or blank), **given}
    if room.channel and room.channel["private"] and not channel["private"]:
        raise ApiError(400, "A private channel cannot become open, because its members wrote for each other")
    if channel["private"] and channel["default"]:
        raise ApiError(400, "A default channel cannot be private")
    return channel


def leave(call: Call, room: StoredRoom, name: str) -> list[Event]:
    change, banned = Change(), list[str]()
    if room.roles[name] == "moderator":
        banned = call.db.load(bans.listed())
        bans.expect_count(change, len(banned))
    return commit(call, change, save(call, change, room, {}, room.without(name).roles, banned))[1]


def hand_over(call: Call, change: Change, name: str, is_banned: bool) -> list[Saved]:
    """Keeps a moderator who can act in each channel of this person, whose ban is being set or lifted."""
    own = managed.moderated_by(name) if is_banned else managed.ids_of(name)
    ids, already = call.db.load(own, bans.listed())
    if ids:
        bans.expect_count(change, len(already))
    rooms = call.db.load_each(lambda some: together([*map(layouts.read, some)]), ids)
    banned = {*already, name} if is_banned else {*already} - {name}
    return [save(call, change, room, {}, room.roles, banned) for room in rooms if room and room.channel]


def _with_moderator(roles: Mapping[str, Role], banned: Collection[str]) -> Mapping[str, Role]:
    """If no moderator is left, the member who has been there longest becomes one. Readers come last."""
    able = [name for name in roles if name not in banned] or [*roles]
    if not able or any(roles[name] == "moderator" for name in able):
        return roles
    return {**roles, min(able, key=lambda name: roles[name] == "reader"): "moderator"}


def _is_same(one: object, other: object) -> bool:
    """Compares as JSON, whatever the order of the keys. In Python, True would equal 1."""
    return json.dumps(one, sort_keys=True) == json.dumps(other, sort_keys=True)
