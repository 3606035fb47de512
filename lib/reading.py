"""The inbox, read marks and typing."""

from functools import partial
from typing import NotRequired, TypedDict, cast

from lib import store
from lib.base import shapes
from lib.base.fields import Count, Fields, Flag, InRoom
from lib.base.reply import Reply, success
from lib.rules import access, events, kinds, showing
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import known
from lib.store.messages.read_marks import Standing
from lib.store.rooms.model import Room
from lib.store.rooms.syaos_rooms import EVERYONE

INBOX_PAGE = 100
MOST_TO_HEAR_TYPING = 100


class InboxPage(Fields):
    offset = Count(optional=True)


class Mark(InRoom):
    seq = Count()


class TypingNow(InRoom):
    typing = Flag()


class InboxRoom(shapes.Room):
    """unread is the number of held messages after readSeq, up to 100."""

    version: int
    lastMessage: NotRequired[shapes.Message]
    readSeq: int
    unread: int


class Inbox(TypedDict):
    rooms: list[InboxRoom]
    hasMore: bool


class Marked(TypedDict):
    readSeq: int


def get_inbox(call: Call, fields: InboxPage) -> Reply[Inbox]:
    offset, expiries = fields.offset or 0, _expiries_by_latest_message(call)
    name = call.actor.name
    ids = list(expiries)[offset : offset + INBOX_PAGE]
    rooms, counts, standings = call.db.load(
        store.layouts.read_many(ids, name),
        store.presence.counts(ids, call.now),
        store.read_marks.standings(name, {room_id: expiries[room_id] for room_id in ids}),
    )
    shown = [
        _inbox_room(call, room, count, standing)
        for room, count, standing in zip(rooms, counts, standings, strict=True)
        if room and access.is_listed(room, name)
    ]
    return Reply({"rooms": shown, "hasMore": offset + INBOX_PAGE < len(expiries)})


def mark_read(call: Call, fields: Mark) -> Reply[Marked]:
    room_id, seq = fields.room_id, fields.seq or 0
    room = call.db.load(access.room(call, room_id, Intent.USE))
    name, change = call.actor.name, Change()
    store.layouts.of(room).expect_access(change, room, name)
    marked = store.read_marks.mark(change, room.id, name, seq)
    if kinds.traits(call, room).shares_reads:
        audience = events.audience(call, change, room, about=name)
    else:
        audience = events.audience_of(call, change, room, [name])
    call.db.commit(change)
    mark = marked.value
    news = shapes.ROOM_READ({"roomId": room.id, "username": name, "seq": mark.seq})
    return Reply({"readSeq": mark.seq}, events=[audience.personally(news)] if mark.has_moved else [])


def set_typing(call: Call, fields: TypingNow) -> Reply[shapes.Success]:
    room_id, typing = fields.room_id, fields.typing
    room, last = call.db.load(
        access.room(call, room_id, Intent.WRITE), call.for_actor(partial(store.typists.read, room_id))
    )
    if len(room.members) > MOST_TO_HEAR_TYPING or not last.is_news(typing, call.now):
        return success()
    name, change = call.actor.name, Change(is_repeatable=True)
    access.expect_to_show(change, room, name)
    store.typists.note(change, last, typing, call.now)
    audience = events.audience(call, change, room)
    present = call.db.commit_and_load(
        change, known(0) if room.members else store.presence.count(room.id, call.now)
    )
    news = shapes.TYPING({"roomId": room.id, "username": name, "typing": typing})
    return success(audience.about_message(news)) if present <= MOST_TO_HEAR_TYPING else success()


def _expiries_by_latest_message(call: Call) -> dict[str, int]:
    """The caller's rooms in the inbox's order, each with the time up to which its messages have expired."""
    indexed = call.for_actor(lambda name: store.room_index.read_ids([EVERYONE, name]))
    plain, groups = store.room_index.load_with(call.db, indexed, call.for_actor(store.groups.ids_of))
    listed, times = call.db.load(
        store.room_index.each_is_listed(plain), store.read_marks.last_sent(plain + groups)
    )
    expiries = {room_id: 0 for room_id, is_listed in zip(plain, listed, strict=True) if is_listed}
    expiries |= dict.fromkeys(groups, kinds.groups_expired_up_to(call))
    latest = {i: time for i, time in zip(plain + groups, times, strict=True) if time > expiries.get(i, 0)}
    return {room_id: expiries[room_id] for room_id in sorted(expiries, key=lambda i: -latest.get(i, 0))}


def _inbox_room(call: Call, room: Room, count: int, standing: Standing) -> InboxRoom:
    mark, unread = standing.mark or 0, standing.unread
    if standing.mark is None and kinds.traits(call, room).is_for_passers_by:
        mark, unread = standing.version, 0
    shown = cast(InboxRoom, room.shown(count))
    shown |= {"version": standing.version, "readSeq": mark, "unread": unread}
    for message in showing.messages(call, room, [standing.newest] if standing.newest else []):
        shown["lastMessage"] = message
    return shown
