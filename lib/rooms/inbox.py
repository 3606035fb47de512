"""A person's list of rooms, and a cheap way to tell which of its rows have changed."""

from collections.abc import Sequence
from functools import partial
from typing import Literal, NotRequired, TypedDict, cast

from lib.base import shapes, text
from lib.base.fields import CommaSeparated, Count, Fields, FromOffset
from lib.base.reply import Reply, fitting
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds, listing, showing
from lib.store.engine.read import both, known, together
from lib.store.messages import read_marks, stamps
from lib.store.messages.read_marks import Standing
from lib.store.people import blocks
from lib.store.rooms import groups, layouts, presence, room_index
from lib.store.rooms.memberships import RoomIds
from lib.store.rooms.model import CROWD, Outline, RoomKind

PAGE = 100


class InboxPage(FromOffset):
    limit = Count(optional=True, about="100 by default, and at most")
    room_ids = CommaSeparated(PAGE, text.room_id, optional=True, about="Only these rooms, in place of a page")


class Watched(Fields):
    limit = Count(optional=True, about="How many of the inbox's first rows to describe. All by default")
    room_ids = CommaSeparated(PAGE, text.room_id, optional=True, about="Rooms that the client has open")


class InboxRoom(shapes.Room):
    """unread counts the messages after readSeq, up to 100. At expiresAt, a group's row changes by itself.

    mentionsOnly says that the caller has chosen no level, and that here the default reminds only of mentions.
    """

    version: int
    revision: int
    lastMessage: NotRequired[shapes.Message]
    readSeq: int
    unread: int
    unreadMentions: int
    notify: shapes.Level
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


def get_inbox(call: Call, fields: InboxPage) -> Reply[Inbox]:
    """Lists the public rooms and the caller's own with their unread counts, latest message first."""
    ids, has_more = fields.room_ids, False
    if not ids:
        offset, limit = fields.offset or 0, min(fields.limit or PAGE, PAGE)
        ids, has_more = _page(call, offset, limit)
    rows = _rows(call, ids)
    shown = fitting(sorted(rows, key=lambda row: -_sent_at(row)))
    return Reply({"rooms": shown, "hasMore": has_more or len(shown) < len(rows)})


def check_inbox(call: Call, fields: Watched) -> Reply[InboxCheck]:
    """Says cheaply which rows of the inbox, and which open rooms, have changed."""
    limit = fields.limit
    watched = both(call.for_actor(blocks.either_way), access.readable_rooms(call, fields.room_ids))
    if limit == 0:
        own, (blocked_either_way, open_rooms) = RoomIds([], [], [], [], []), call.db.load(watched)
    else:
        own, (blocked_either_way, open_rooms) = listing.own_ids(
            call, watched, with_public=True, is_cheap=True
        )
    ids = own.in_inbox
    sharing = [room for room in open_rooms.values() if access.sees_read_marks(call, room)]
    # Most people have no blocks in either direction, and then one command has shown that.
    may_be_blocked = any(
        room.has_member(name) or room.kind is RoomKind.MANAGED
        for room in sharing
        for name in blocked_either_way
    )
    stamp_by_id, marked, blocked, reads, blockers = call.db.load(
        stamps.read_many([*ids, *open_rooms.keys() - ids]),
        read_marks.set_by(call.actor.name),
        blocks.blocked_by(call.actor.name) if blocked_either_way else known([]),
        together([read_marks.in_room(room.id) for room in sharing]),
        blocks.blockers_of(call.actor.name if may_be_blocked else ""),
    )
    first = ids
    if limit and len(ids) > limit:
        first = listing.latest_first(call, {room_id: stamp_by_id[room_id] for room_id in ids}, own.groups)[
            :limit
        ]

    def stamp_of(room_id: str) -> RoomStamp:
        stamp = RoomStamp(
            id=room_id, version=stamp_by_id[room_id].version, revision=stamp_by_id[room_id].revision
        )
        return {**stamp, "marked": marked[room_id]} if room_id in marked else stamp

    opened = {room_id: stamp_of(room_id) for room_id in open_rooms}
    for room, marks in zip(sharing, reads, strict=True):
        opened[room.id]["reads"] = showing.read_marks(room, marks, blockers)
    rows = fitting([stamp_of(room_id) for room_id in first])
    return Reply(
        {"rooms": rows, "hasMore": len(rows) < len(ids), "open": [*opened.values()], "blocked": blocked}
    )


def _page(call: Call, offset: int, limit: int) -> tuple[list[str], bool]:
    ids, _ = listing.own_ids(call, known(None), with_public=True)
    if offset == 0 and len(ids.in_inbox) <= limit:
        return ids.in_inbox, False
    indexed = ids.indexed
    listed, stamp_by_id = call.db.load(room_index.each_is_listed(indexed), stamps.read_many(ids.in_inbox))
    for room_id, is_listed in zip(indexed, listed, strict=True):
        if not is_listed:  # syaOS has deleted it
            stamp_by_id.pop(room_id, None)
    return listing.latest_first(call, stamp_by_id, ids.groups)[offset : offset + limit], offset + limit < len(
        stamp_by_id
    )


def _rows(call: Call, ids: Sequence[str]) -> list[InboxRoom]:
    rooms, listed, counts, standings = call.db.load(
        call.for_actor(lambda name: layouts.read_outlines(ids, name, call.settings.has_managed_rooms)),
        room_index.each_is_listed(ids),
        presence.counts(ids, call.now),
        call.for_actor(partial(read_marks.standings, ids, kinds.expiry(call))),
    )
    sizes = _group_sizes(call, rooms, standings)
    return [
        _row(call, room, count, standing, sizes.get(room.id) or room.record.get("memberCount", 0))
        for room, is_listed, count, standing in zip(rooms, listed, counts, standings, strict=True)
        if room
        and (is_listed or room.kind not in (RoomKind.PUBLIC, RoomKind.PRIVATE))
        and access.is_listed(room, call.actor.name)
    ]


def _group_sizes(call: Call, rooms: list[Outline | None], standings: list[Standing]) -> dict[str, int]:
    """A group's record lacks its size, which matters only where the default level causes reminders."""
    if not (call.services.push or call.services.webhook):
        return {}
    found = zip(rooms, standings, strict=True)
    ids = [
        room.id
        for room, standing in found
        if room and room.kind is RoomKind.GROUP and not standing.has_chosen
    ]
    return dict(zip(ids, call.db.load(together([*map(groups.size, ids)])), strict=True))


def _row(call: Call, room: Outline, count: int, standing: Standing, size: int) -> InboxRoom:
    traits, stamp = kinds.traits(call, room), standing.stamp
    mark, unread = standing.mark or 0, standing.unread
    if standing.mark is None and traits.has_no_members:
        mark, unread = stamp.version, 0
    row = cast(InboxRoom, room.shown(count, call.actor.name))
    row |= {"version": stamp.version, "revision": stamp.revision, "readSeq": mark, "unread": unread}
    row |= {"unreadMentions": standing.unread_mentions, "notify": standing.notify}
    if not standing.has_chosen and (traits.has_no_members or size > CROWD):
        row["mentionsOnly"] = True
    if standing.newest:
        row["lastMessage"] = showing.message(call, standing.newest)
        if traits.message_seconds:
            row["expiresAt"] = (standing.oldest_unread_at or _sent_at(row)) + traits.message_seconds * 1000
    return row


def _sent_at(row: InboxRoom) -> int:
    time = row["lastMessage"].get("timestamp") if "lastMessage" in row else 0
    return int(time) if isinstance(time, int | float) else 0  # another writer may have stored anything
