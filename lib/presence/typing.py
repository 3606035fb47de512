"""Telling a room who is typing."""

from functools import partial

from lib.base import shapes
from lib.base.fields import Flag, InRoom
from lib.base.reply import Reply, success
from lib.rules.callers.call import Call
from lib.rules.rooms import access, events
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.engine.read import known
from lib.store.messages import typists
from lib.store.rooms import presence
from lib.store.rooms.model import CROWD


class TypingNow(InRoom):
    typing = Flag()


def set_typing(call: Call, fields: TypingNow) -> Reply[shapes.Success]:
    """Tells the room that the caller is typing, or has stopped."""
    room_id, typing = fields.room_id, fields.typing
    room, last = call.db.load(
        access.room(call, room_id, Intent.WRITE), call.for_actor(partial(typists.read, room_id))
    )
    if room.is_crowded or not last.is_news(typing, call.now):
        return success()
    name, change = call.actor.name, Change(is_repeatable=True)
    access.expect_to_show(change, room, name)
    typists.note(change, last, typing, call.now)
    audience = events.audience(call, change, room)
    present = call.db.commit(change, known(0) if room.members else presence.count(room.id, call.now))
    news = shapes.TYPING({"roomId": room.id, "username": name, "typing": typing})
    return success(audience.about_message(news)) if present <= CROWD else success()
