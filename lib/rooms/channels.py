"""Channels: managed rooms that people make, join and run themselves."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict, cast

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, Flag, InRoom, ListOf, Maybe, Needed, Paged, Text, Username
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.base.shapes import Role
from lib.base.text import Json, invisible
from lib.rules.callers import auditing, paces
from lib.rules.callers.call import Call
from lib.rules.changes import managed_rooms
from lib.rules.rooms import access, permissions
from lib.store.engine.change import Change
from lib.store.engine.read import Read, with_all
from lib.store.people import accounts, bans, blocks
from lib.store.people.accounts import Account
from lib.store.rooms import directory, former, groups, managed
from lib.store.rooms.model import Outline, StoredRoom

PAGE = 500
_NAMES = ListOf(Username(), 2 * managed_rooms.MAX_MEMBERS)
_FOR_MODERATORS = ("name", "topic", "private", "frozen", "announcements", "default", "remove", "moderators")


class ChannelFields(Fields):
    topic = Maybe(managed_rooms.TOPIC, about='Up to 250 characters, or "" for none')
    private = Flag(optional=True, about="Only its members know of a private channel. It never becomes open")


class NewChannel(ChannelFields):
    name = Needed(about="Up to 100 characters. A # in front is dropped")
    members = Maybe(_NAMES, about="Usernames to add beside the caller")


class ChannelChanges(InRoom, ChannelFields):
    name = Text(optional=True)
    frozen = Flag(optional=True, about="Archives it, so that it can only be read")
    announcements = Flag(optional=True, about="Only moderators write, and the others react")
    default = Flag(optional=True, about="For an admin: whoever joins by a link is put into it")
    add = Maybe(_NAMES, about="Usernames to add. Any member may give this")
    remove = Maybe(_NAMES, about="Usernames to take out. They cannot join again by themselves")
    moderators = Maybe(_NAMES, about="Members who replace its moderators")


class ListedChannel(TypedDict):
    id: str
    name: str
    type: shapes.RoomType
    createdAt: int
    frozen: bool
    memberCount: int
    channel: shapes.Channel
    role: NotRequired[Role]
    joined: bool


class Channels(TypedDict):
    """Each page is in the order of the names. There is a cursor while more may follow."""

    channels: list[ListedChannel]
    cursor: NotRequired[str]


def create_channel(call: Call, fields: NewChannel) -> Reply[shapes.OneRoom]:
    """Creates a channel, with the caller as its moderator."""
    access.require_channels(call)
    details, adding, change = {"name": _name(call, fields.name)}, fields.members or [], Change()
    room, newcomers = call.db.load(managed.blank(text.new_id(), call.now), _read_newcomers(call, adding))
    channel = managed_rooms.channel_details(room, _given_parts(call, fields, private=fields.private))
    roles = _with_members(change, {call.actor.name: "moderator"}, [call.actor.account, *newcomers])
    paces.count_new_room(call, change)
    saved = managed_rooms.save(call, change, room, {**details, "channel": channel}, roles, banned=())
    return _commit(call, change, saved, 201)


def list_channels(call: Call, fields: Paged) -> Reply[Channels]:
    """Lists the open channels and the caller's private ones."""
    access.require_channels(call)
    [after] = fields.cursor_parts(f"({text.OWN_ROOM_ID})")
    own_ids, open_ids = call.db.load(call.for_actor(managed.ids_of), directory.open_ids())
    name, ids = call.actor.name, sorted(each for each in {*own_ids, *open_ids} if each > after)
    rooms = call.db.load(managed.read_outlines(ids[:PAGE], name))
    listed = [_listed(room, name) for room in rooms if room.channel and access.exists_for(call, room)]
    body: Channels = {"channels": sorted(listed, key=lambda channel: channel["name"].casefold())}
    if len(ids) > PAGE:
        body["cursor"] = ids[PAGE - 1]
    return Reply(body)


def join_channel(call: Call, fields: InRoom) -> Reply[shapes.OneRoom]:
    """Joins an open channel. It can be repeated."""
    room_id, change = fields.room_id, Change()
    room, was_removed, banned = call.db.load(
        access.channel(call, room_id), groups.is_barred(room_id, call.unchecked_name), bans.listed()
    )
    if was_removed and not room.has_member(call.actor.name):
        raise ApiError(403, "A moderator removed you from this channel. Ask a member to add you again.")
    roles = _with_members(change, dict(room.roles), [call.actor.account])
    paces.keep(call, change, paces.CHANGES, "own.changes", call.actor.name)
    return _commit(call, change, managed_rooms.save(call, change, room, {}, roles, banned))


def update_channel(call: Call, fields: ChannelChanges) -> Reply[shapes.OneRoom]:
    """Changes a channel, for its moderators and in an open one for admins. What is left out stays."""
    adding, removing, change = fields.add or [], fields.remove or [], Change()
    if both := set(adding) & set(removing):
        raise ApiError(400, f"{min(both)} is in both add and remove")
    room, newcomers, banned, have_left = call.db.load(
        access.channel(call, fields.room_id),
        _read_newcomers(call, adding),
        bans.listed(),
        former.among(fields.room_id, removing),
    )
    _require_permission(call, room, fields)
    details = _details(call, room, fields)
    staying = {name: role for name, role in room.roles.items() if name not in removing}
    roles = _with_members(change, staying, newcomers)
    if fields.moderators is not None:
        roles = _with_moderators(roles, fields.moderators)
    for name in {*room.roles, *have_left} - roles.keys() - {call.actor.author}:
        groups.set_barred(change, room, name, True)
    paces.keep(call, change, paces.CHANGES, "own.changes", call.actor.author)
    saved = managed_rooms.save(call, change, room, details, roles, banned)
    if saved.after is not room and room.is_open_channel:
        given = [field for field in (*_FOR_MODERATORS, "add") if fields.has(field)]
        auditing.note_change(call, change, room.id, **{field: getattr(fields, field) for field in given})
    return _commit(call, change, saved)


def _require_permission(call: Call, room: StoredRoom, fields: ChannelChanges) -> None:
    if not permissions.runs_channel(call, room):
        permissions.require_member(room, call.actor.name)
        if any(map(fields.has, _FOR_MODERATORS)):
            raise ApiError(403, "Only a moderator can do that")
    if fields.has("default") and room.channel and fields.default != room.channel["default"]:
        permissions.require_admin(call, "Only an admin can choose the default channels")
    reopens = fields.has("frozen") and room.record["frozen"] and not fields.frozen
    if reopens and room.is_held and call.caller is not Caller.BACKEND:  # The refusal must not name the hold.
        raise ApiError(403, "Only whoever runs this chat's server can reopen this channel")


def _details(call: Call, room: StoredRoom, fields: ChannelChanges) -> Json:
    flags = {name: getattr(fields, name) for name in ("private", "announcements", "default")}
    details: Json = {"channel": managed_rooms.channel_details(room, _given_parts(call, fields, **flags))}
    if fields.has("name") and fields.name != room.record["name"]:
        details["name"] = _name(call, fields.name)
    if fields.has("frozen"):
        details["frozen"] = fields.frozen
    return details


def _given_parts(call: Call, fields: ChannelFields, **flags: bool) -> Json:
    if call.settings.words.found_in(fields.topic or ""):
        raise ApiError(400, "topic contains inappropriate language")
    return {name: value for name, value in {"topic": fields.topic, **flags}.items() if fields.has(name)}


def _name(call: Call, typed: str) -> str:
    return invisible.trim(text.room_name(invisible.trim(typed).lstrip("#"), call.settings.words))


def _read_newcomers(call: Call, names: Sequence[str]) -> Read[list[Account]]:
    def check(found: list[Account], blockers: list[str]) -> list[Account]:
        if unwilling := set(blockers) & set(names):
            raise ApiError(403, f"{min(unwilling)} has blocked you")
        return [access.active(call, account) for account in found]

    return with_all(
        check, accounts.read_many(names), blocks.blockers_of(call.unchecked_name if names else "")
    )


def _with_members(change: Change, roles: dict[str, Role], newcomers: Sequence[Account]) -> dict[str, Role]:
    for account in newcomers:
        accounts.expect_same_password(change, account)  # An erasure changes it.
        roles.setdefault(account.name, "member")
    return roles


def _with_moderators(roles: dict[str, Role], names: Sequence[str]) -> dict[str, Role]:
    if outsiders := set(names) - roles.keys():
        raise ApiError(400, f"moderators must be members, and {min(outsiders)} is not one")
    if roles and not names:
        raise ApiError(400, "A channel needs at least one moderator")
    demoted: dict[str, Role] = {name: "member" for name, role in roles.items() if role == "moderator"}
    return {**roles, **demoted, **dict.fromkeys(names, "moderator")}


def _listed(room: Outline, viewer: str) -> ListedChannel:
    shown = {
        name: value for name, value in room.shown(0, viewer).items() if name in ListedChannel.__annotations__
    }
    return cast(ListedChannel, shown | {"joined": room.has_member(viewer)})


def _commit(
    call: Call, change: Change, saved: managed_rooms.Saved, status: int = 200
) -> Reply[shapes.OneRoom]:
    count, news = managed_rooms.commit(call, change, saved)
    return Reply({"room": saved.after.shown(count, call.actor.author)}, status, news)
