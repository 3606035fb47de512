"""Finding messages. There is no index, so that a message's text is kept in one place only."""

import re
from itertools import islice
from typing import NamedTuple, NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, RoomId, Text
from lib.base.reply import Reply
from lib.base.text.folding import fold
from lib.base.waiting import in_turns
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds, listing, showing
from lib.rules.rooms.room_order import RoomOrder
from lib.store.engine.read import Read, known
from lib.store.messages import history
from lib.store.messages.history import Slice
from lib.store.rooms.model import Outline

MAX_QUERY = 200
MOST_MATCHES = 20
MOST_TO_READ, MOST_BYTES, MOST_ROOMS = 2000, 2_000_000, 100
_IN_ONE_ROOM = re.compile(r"((?P<seq>[0-9]{1,15})\.(?P<message>.{1,200}))?")
_IN_EVERY_ROOM = re.compile(
    r"((?P<order>[\w-]{1,600})\.(?P<room>[\w-]{1,1024})\.(?P<seq>[0-9]{1,15})\.(?P<message>.{0,200}))?",
    re.ASCII,
)
_QUOTES = '"\u201c\u201d\u201e\xab\xbb'  # phones type the curly ones
_QUOTED = re.compile(f"[{_QUOTES}]([^{_QUOTES}]*)[{_QUOTES}]")


class Query(Fields):
    room_id = RoomId(optional=True, about="Without it, every room in the caller's inbox")
    q = Text(about="Up to 200 characters. A message must have every word, and every phrase in double quotes")
    cursor = Text(optional=True, about="From the last answer, to go on among older messages")


class Matches(TypedDict):
    """Room by room, newest first. There is a cursor while messages remain, even if none has matched yet."""

    messages: list[shapes.Message]
    cursor: NotRequired[str]


class _Place(NamedTuple):
    """Where a search goes on: before this message, or else at the room's newest."""

    room_id: str
    seq: int = 0
    message_id: str = ""


class _Reached(NamedTuple):
    room: Outline
    read: Slice


def search_messages(call: Call, fields: Query) -> Reply[Matches]:
    """Up to 20 matches in the text and the file names of up to 2,000 messages."""
    room_id, words = fields.room_id, _terms(text.at_most(MAX_QUERY, fields.q, "q"))
    if not words:
        raise ApiError(400, "q is required")
    cursor = (_IN_ONE_ROOM if room_id else _IN_EVERY_ROOM).fullmatch(fields.cursor)
    if not cursor:
        raise ApiError(400, "cursor must come from an earlier answer")
    start = _Place(room_id or cursor["room"] or "", int(cursor["seq"] or 0), cursor["message"] or "")
    return Reply(
        _in_one_room(call, words, start) if room_id else _in_every_room(call, words, start, cursor["order"])
    )


def _in_one_room(call: Call, words: set[str], start: _Place) -> Matches:
    room, [read] = access.load_with(call, start.room_id, _older([start.room_id], start), is_large=True)
    messages, rest = _look_through(call, [_Reached(room, read)], words)
    return (
        {"messages": messages, "cursor": f"{rest.seq}.{rest.message_id}"} if rest else {"messages": messages}
    )


def _in_every_room(call: Call, words: set[str], start: _Place, kept_order: str | None) -> Matches:
    own, _ = listing.own_ids(call, known(None), with_public=True)
    order = RoomOrder(kept_order) if kept_order else RoomOrder.by_activity(call, own)
    ids = order.starting_at(start.room_id, own.in_inbox)
    if not ids:
        return {"messages": []}
    near = ids[:MOST_ROOMS]
    rooms, reads = call.db.load(access.readable_rooms(call, near), _older(near, start))
    reached = [
        _Reached(rooms[room_id], read)
        for room_id, read in zip(near, reads, strict=False)
        if room_id in rooms and access.is_listed(rooms[room_id], call.actor.name)
    ]
    messages, rest = _look_through(call, reached, words)
    if rest := rest or next(map(_Place, ids[len(reads) :]), None):
        return {"messages": messages, "cursor": f"{order.kept}.{rest.room_id}.{rest.seq}.{rest.message_id}"}
    return {"messages": messages}


def _older(ids: list[str], start: _Place) -> Read[list[Slice]]:
    _, seq, message_id = start if start.room_id == ids[0] else _Place(ids[0])  # the caller has left that room
    return history.older(ids, message_id, seq, MOST_TO_READ, MOST_BYTES)


def _look_through(
    call: Call, reached: list[_Reached], words: set[str]
) -> tuple[list[shapes.Message], _Place | None]:
    """The matches, and where to go on unless these rooms are done."""
    found: list[shapes.Message] = []
    for room, read in in_turns(reached):
        wanted = MOST_MATCHES - len(found)
        if not wanted:
            return found, _Place(room.id)
        matches = list(islice((each for each in in_turns(read.messages) if _has_all(each, words)), wanted))
        found += showing.messages(call, room, matches)
        last = matches[-1:] if len(matches) == wanted else read.messages[-1:]
        if last and (last[0] is not read.messages[-1] or read.has_more(kinds.expired_up_to(call, room))):
            return found, _Place(room.id, last[0].get("seq", 0), str(last[0].get("id")))
    return found, None


def _terms(typed: str) -> set[str]:
    """Each phrase that is in quotes, and each other word. A quote without its partner is plain text,
    and so are quotes that are all there is."""
    folded = fold(typed)
    parts = _QUOTED.split(folded)
    phrases = (" ".join(phrase.split()) for phrase in parts[1::2])
    return ({*phrases, *" ".join(parts[::2]).split()} - {""}) or set(folded.split())


def _has_all(message: shapes.Message, words: set[str]) -> bool:
    typed = text.as_typed(str(message.get("content", "")))
    parts = [typed, *(attachment["name"] for attachment in message.get("attachments", ()))]
    folded = [*map(fold, parts)]
    whole = "\n".join(folded)
    return all(word in whole or (" " in word and _has_phrase(folded, word)) for word in words)


def _has_phrase(parts: list[str], phrase: str) -> bool:
    """Whatever spaces or line breaks lie between its words."""
    return any(phrase in " ".join(part.split()) for part in parts)
