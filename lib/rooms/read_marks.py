"""Read marks and muting."""

from typing import TypedDict, cast

from lib.base import shapes
from lib.base.fields import Count, InRoom, OneOf
from lib.base.reply import Reply, success
from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.rooms import access, events
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.messages import read_marks
from lib.store.messages.read_marks import LEVELS
from lib.store.people import blocks
from lib.store.rooms import layouts


class Mark(InRoom):
    seq = Count(about="Of the last message that was read")


class Notify(InRoom):
    level = OneOf(*LEVELS)


class Marked(TypedDict):
    readSeq: int


def mark_read(call: Call, fields: Mark) -> Reply[Marked]:
    """Moves the caller's read mark forward, but never past the room's version."""
    room_id, seq = fields.room_id, fields.seq or 0
    room, blocked = call.db.load(access.room(call, room_id, Intent.USE), call.for_actor(blocks.blocked_by))
    name, change = call.actor.name, Change()
    layouts.expect_access(change, room, name)
    marked = read_marks.mark(change, room.id, name, seq)
    if access.sees_read_marks(call, room) and not room.is_crowded:
        audience = events.audience(call, change, room, about=name).without(*blocked)
    else:
        audience = events.audience_of(call, change, room, [name])
    call.db.commit(change)
    mark = marked.value
    news = shapes.ROOM_READ({"roomId": room.id, "username": name, "seq": mark.seq})
    return Reply({"readSeq": mark.seq}, events=[audience.personally(news)] if mark.has_moved else [])


def set_notify(call: Call, fields: Notify) -> Reply[shapes.Success]:
    """Says which unread messages the caller wants reminders of."""
    room_id, level = fields.room_id, cast(shapes.Level, fields.level)
    room = call.db.load(access.room(call, room_id, Intent.USE))
    name, change = call.actor.name, Change()
    layouts.expect_access(change, room, name)
    paces.keep(call, change, paces.CHANGES, "own.changes", name)
    read_marks.set_level(change, room.id, name, level)
    call.db.commit(change)
    return success()
