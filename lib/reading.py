"""The inbox, read marks and typing."""

from contextlib import suppress
from typing import NotRequired, TypedDict, cast

from lib import store
from lib.base import shapes, text
from lib.base.errors import RateLimited
from lib.base.fields import Count, Fields, Flag, InRoom
from lib.base.reply import Reply, success
from lib.rules import access, events, kinds, paces, showing
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.engine.change import Change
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
    name, offset = text.name(call.request.claimed_name), fields.offset or 0
    expiries = _expiries_by_latest_message(call, name)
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
    name, room_id, seq = text.name(call.request.claimed_name), fields.room_id, fields.seq or 0
    room, blockers = call.db.load(access.room(call, room_id, Intent.USE), store.blocks.blockers_of(name))
    change = Change()
    store.layouts.of(room).expect_access(change, room, name)
    marked = store.read_marks.mark(change, room.id, name, seq)
    call.db.commit(change)
    mark = marked.value.seq
    is_shared = kinds.traits(call, room).shares_reads and access.partner(room, name) not in blockers
    hearers = room.members if is_shared else [name]
    news = shapes.ROOM_READ({"roomId": room.id, "username": name, "seq": mark})
    return Reply(
        {"readSeq": mark}, events=[events.to_people(call, hearers, news)] if marked.value.has_moved else []
    )


def set_typing(call: Call, fields: TypingNow) -> Reply[shapes.Success]:
    name, room_id, typing = text.name(call.request.claimed_name), fields.room_id, fields.typing
    room, present, said = call.db.load(
        access.room(call, room_id, Intent.USE),
        store.presence.count(room_id, call.now),
        store.read_marks.just_said_typing(room_id, name),
    )
    if said != str(typing) and (len(room.members) or present) <= MOST_TO_HEAR_TYPING:
        change = Change()
        access.expect_to_show(change, room, name)
        store.read_marks.say_typing(change, room.id, name, said, str(typing))
        paces.keep(call, change, paces.TYPING, f"typing-{room.id}", name)
        with suppress(RateLimited):
            call.db.commit(change)
            news = shapes.TYPING({"roomId": room.id, "username": name, "typing": typing})
            return success(events.about_message(call, room, news))
    return success()


def _expiries_by_latest_message(call: Call, name: str) -> dict[str, int]:
    """The caller's rooms in the inbox's order, each with the time up to which its messages have expired."""
    indexed = store.room_index.read_ids([EVERYONE, name])
    plain, groups = store.room_index.load_with(call.db, indexed, store.groups.ids_of(name))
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
