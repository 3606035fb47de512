"""Shows an answer while it grows. Nothing is stored until it is sent as an ordinary message."""

from bisect import bisect_left
from typing import TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Flag, InRoom, Needed, Text
from lib.base.reply import Reply, success
from lib.clients import publisher
from lib.rules.callers import paces
from lib.rules.callers.call import Call
from lib.rules.changes import posting
from lib.rules.rooms import access, events
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.messages import streams
from lib.store.people import bans, blocks
from lib.store.rooms import layouts

LONGEST_ANSWER = 50_000


class AtStream(InRoom):
    client_id = Needed(about="The one that the finished message will have")

    def stream_id(self) -> str:
        return text.at_most(posting.MAX_CLIENT_ID, self.client_id, "clientId")


class SoFar(AtStream):
    content = Text(optional=True, about="All the text so far, which may be empty")
    is_long = Flag(optional=True, about="Allows 50,000 characters, for an answer of several messages")
    withdrawn = Flag(optional=True, about="No message will follow, so clients stop showing this one")


class Streamed(TypedDict):
    stopped: bool


def stream_message(call: Call, fields: SoFar) -> Reply[Streamed]:
    """Shows an unfinished message to the room. End it with `sendMessage` and the same `clientId`."""
    room_id, client_id, is_withdrawn = fields.room_id, fields.stream_id(), fields.withdrawn
    typed = "" if is_withdrawn else fields.content
    room, stream, blockers, banned = call.db.load(
        access.room(call, room_id, Intent.WRITE),
        streams.read(room_id, client_id),
        blocks.blockers_of(call.unchecked_name),
        bans.in_room(room_id),
    )
    author = call.actor.author
    if access.partner(room, author) in blockers:
        raise ApiError(403, access.BLOCKED)
    if stream.is_stopped and not is_withdrawn:
        return Reply({"stopped": True})
    most = LONGEST_ANSWER if fields.is_long else 0
    whole: shapes.Streaming = {
        "roomId": room.id,
        "username": author,
        "clientId": client_id,
        "n": stream.microseconds,
        "from": 0,
        "text": text.as_typed(posting.content(call, room, typed, most)),
    }
    if is_withdrawn:
        whole["withdrawn"] = True
    news = shapes.MESSAGE_STREAMING(whole if publisher.fits(whole) else _end_that_fits(whole))
    return Reply(
        {"stopped": stream.is_stopped}, events=[events.listeners(call, room, banned).about_message(news)]
    )


def stop_stream(call: Call, fields: AtStream) -> Reply[shapes.Success]:
    """Asks the backend to end an answer. Its next `streamMessage` is told so, and shows nothing."""
    room_id, client_id, change = fields.room_id, fields.stream_id(), Change()
    room = call.db.load(access.room(call, room_id, Intent.WRITE))
    layouts.expect_access(change, room, call.actor.author)
    paces.keep(call, change, paces.CHANGES, "own.changes", call.actor.author)
    streams.stop(change, room.id, client_id)
    call.db.commit(change)
    return success()


def _end_that_fits(whole: shapes.Streaming) -> shapes.Streaming:
    def starting_at(start: int) -> shapes.Streaming:
        return {**whole, "from": text.length(whole["text"][:start]), "text": whole["text"][start:]}

    starts = range(len(whole["text"]))
    return starting_at(bisect_left(starts, True, key=lambda start: publisher.fits(starting_at(start))))
