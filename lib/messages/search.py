"""Finding messages. There is no index, so that a message's text is kept in one place only."""

import heapq
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Paged, RoomId, Text
from lib.base.reply import Reply
from lib.base.text.folding import fold
from lib.base.waiting import in_turns
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds, listing, room_order, showing
from lib.rules.rooms.room_order import RoomOrder
from lib.store.engine.read import known
from lib.store.messages import merged
from lib.store.messages.merged import Run, Start
from lib.store.rooms.model import Outline

MAX_QUERY = 200
MOST_MATCHES = 20
MOST_TO_READ, MOST_BYTES, MOST_ROOMS = 2000, 2_000_000, 100
# A start is a seq, or else a message's id in base64url.
_START = r"\d{1,15}|_[\w-]{1,300}"
# This cursor has the rooms' order, the next batch's first room, and this batch's unfinished rooms.
_IN_EVERY_ROOM = rf"((?:[\w-]{{6}}){{1,100}})\.([\w-]{{0,1024}})((?:~[\w-]+\.(?:{_START})){{0,100}})"
_QUOTES = '"\u201c\u201d\u201e\xab\xbb'  # Phones type the curly ones.
_QUOTED = re.compile(f"[{_QUOTES}]([^{_QUOTES}]*)[{_QUOTES}]")


class Query(Paged):
    room_id = RoomId(optional=True, about="Without it, every room in the caller's inbox")
    q = Text(about="Up to 200 characters. A message must have every word, and every phrase in double quotes")


class Matches(TypedDict):
    """The newest comes first. There is a cursor while messages remain, even if none has matched yet."""

    messages: list[shapes.Message]
    cursor: NotRequired[str]


def search_messages(call: Call, fields: Query) -> Reply[Matches]:
    """Gives up to 20 matches in the text and the file names of up to 2,000 messages."""
    words = _terms(text.at_most(MAX_QUERY, fields.q, "q"))
    if not words:
        raise ApiError(400, "q is required")
    messages, cursor = (_in_one_room if fields.room_id else _in_every_room)(call, fields, words)
    return Reply({"messages": messages, "cursor": cursor} if cursor else {"messages": messages})


def _in_one_room(call: Call, fields: Query, words: set[str]) -> tuple[list[shapes.Message], str]:
    [start] = fields.cursor_parts(f"({_START})")
    reading = merged.read({fields.room_id: _parse_start(start)}, MOST_TO_READ, MOST_BYTES)
    room, runs = access.load_with(call, fields.room_id, reading, is_large=True)
    messages, unfinished = _look_through(call, [room], runs, words)
    return messages, _write_start(unfinished[room.id]) if unfinished else ""


def _in_every_room(call: Call, fields: Query, words: set[str]) -> tuple[list[shapes.Message], str]:
    """Takes the rooms in batches, those that were active last first, and searches each batch as one."""
    kept_order, next_room, kept_starts = fields.cursor_parts(_IN_EVERY_ROOM)
    own, _ = listing.own_ids(call, known(None), with_public=True)
    order = RoomOrder(kept_order) if kept_order else RoomOrder.by_activity(call, own)
    if kept_starts:
        starts = _parse_starts(kept_starts, order.starting_at("", own.in_inbox))
    else:
        ids = order.starting_at(next_room, own.in_inbox)
        starts, next_room = dict.fromkeys(ids[:MOST_ROOMS], Start()), next(iter(ids[MOST_ROOMS:]), "")
    messages, unfinished = _in_batch(call, starts, words) if starts else ([], {})
    rest = "".join(f"~{room_order.digest(i)}.{_write_start(start)}" for i, start in unfinished.items())
    return messages, f"{order.kept}.{next_room}{rest}" if rest or next_room else ""


def _in_batch(
    call: Call, starts: dict[str, Start], words: set[str]
) -> tuple[list[shapes.Message], dict[str, Start]]:
    reading = merged.read(starts, MOST_TO_READ, MOST_BYTES)
    rooms, runs = call.db.load(access.readable_rooms(call, [*starts]), reading)
    listed = [room for room in rooms.values() if access.is_listed(room, call.actor.name)]
    return _look_through(call, listed, runs, words)


def _look_through(
    call: Call, rooms: list[Outline], runs: Mapping[str, Run], words: set[str]
) -> tuple[list[shapes.Message], dict[str, Start]]:
    """Gives the newest matches, and maps each room that is not finished to where it goes on."""
    matches = {room.id: _matches(call, room, runs[room.id], words) for room in in_turns(rooms)}
    by_room = ([(room_id, message) for message in found] for room_id, found in matches.items())
    newest = [*islice(heapq.merge(*by_room, key=lambda pair: -pair[1].get("timestamp", 0)), MOST_MATCHES)]
    for room_id, _ in newest:
        del matches[room_id][0]
    unfinished = {}
    for room in rooms:
        left, run = matches[room.id], runs[room.id]
        if left:
            unfinished[room.id] = Start(left[0].get("seq", 0), str(left[0]["id"]))
        elif run.following and run.following_timestamp >= kinds.expired_up_to(call, room):
            unfinished[room.id] = run.following
    return [message for _, message in newest], unfinished


def _matches(call: Call, room: Outline, run: Run, words: set[str]) -> list[shapes.Message]:
    """Finds one more than an answer can hold, since the next call starts at that one."""
    found = (each for each in in_turns(run.messages) if _has_all(each, words))
    return showing.messages(call, room, [*islice(found, MOST_MATCHES + 1)])


def _write_start(start: Start) -> str:
    return str(start.seq) if start.seq else f"_{text.to_base64url(start.message_id.encode())}"


def _parse_start(written: str) -> Start:
    if written.startswith("_"):
        return Start(message_id=text.from_base64url(written[1:]).decode(errors="replace"))
    return Start(int(written or 0))


def _parse_starts(written: str, own_ids: Iterable[str]) -> dict[str, Start]:
    """Leaves out any room that the caller has left since."""
    by_digest = dict(each.split(".") for each in written.split("~")[1:])
    digests = {room_id: room_order.digest(room_id) for room_id in own_ids}
    return {i: _parse_start(by_digest[digest]) for i, digest in digests.items() if digest in by_digest}


def _terms(typed: str) -> set[str]:
    """Gives each phrase that is in quotes, and each other word. A quote without its partner is plain text,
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
    """Any spaces or line breaks may lie between the phrase's words."""
    return any(phrase in " ".join(part.split()) for part in parts)
