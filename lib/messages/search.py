"""Finding messages. There is no index, so that a message's text is kept in one place only."""

import re
from itertools import islice
from typing import NotRequired, TypedDict

from lib import store
from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import InRoom, Text
from lib.base.reply import Reply
from lib.base.text.folding import fold
from lib.base.waiting import in_turns
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds, showing

MAX_QUERY = 200
MOST_MATCHES = 20
MOST_TO_READ, MOST_BYTES = 2000, 2_000_000
_QUOTES = '"\u201c\u201d\u201e\xab\xbb'  # phones type the curly ones
_QUOTED = re.compile(f"[{_QUOTES}]([^{_QUOTES}]*)[{_QUOTES}]")


class Query(InRoom):
    q = Text(about="Up to 200 characters. A message must have every word, and every phrase in double quotes")
    cursor = Text(optional=True, about="From the last answer, to go on among older messages")


class Matches(TypedDict):
    """Newest first. There is a cursor while older messages remain, even if none has matched so far."""

    messages: list[shapes.Message]
    cursor: NotRequired[str]


def search_messages(call: Call, fields: Query) -> Reply[Matches]:
    """Up to 20 matches in the text and the file names of up to 2,000 messages."""
    room_id, words = fields.room_id, _terms(text.at_most(MAX_QUERY, fields.q, "q"))
    if not words:
        raise ApiError(400, "q is required")
    start = re.fullmatch(r"(?:([0-9]{1,15})\.(.{1,200}))?", fields.cursor)
    if not start:
        raise ApiError(400, "cursor must come from an earlier answer")
    older = store.history.older(room_id, start[2] or "", int(start[1] or 0), MOST_TO_READ, MOST_BYTES)
    room, page = access.load_with(call, room_id, older, is_large=True)
    matches = list(islice((each for each in in_turns(page.messages) if _has_all(each, words)), MOST_MATCHES))
    body: Matches = {"messages": showing.messages(call, room, matches)}
    last = matches[-1:] if len(matches) == MOST_MATCHES else page.messages[-1:]
    if last and (last[0] is not page.messages[-1] or page.has_more(kinds.expired_up_to(call, room))):
        body["cursor"] = f"{last[0].get('seq', 0)}.{last[0].get('id')}"
    return Reply(body)


def _terms(typed: str) -> set[str]:
    """Each phrase that is in quotes, and each other word. A quote without its partner is plain text."""
    parts = _QUOTED.split(fold(typed))
    phrases = (" ".join(phrase.split()) for phrase in parts[1::2])
    return {*phrases, *" ".join(parts[::2]).split()} - {""}


def _has_all(message: shapes.Message, words: set[str]) -> bool:
    typed = text.as_typed(str(message.get("content", "")))
    parts = [typed, *(attachment["name"] for attachment in message.get("attachments", ()))]
    folded = [*map(fold, parts)]
    whole = "\n".join(folded)
    return all(word in whole or (" " in word and _has_phrase(folded, word)) for word in words)


def _has_phrase(parts: list[str], phrase: str) -> bool:
    """Whatever spaces or line breaks lie between its words."""
    return any(phrase in " ".join(part.split()) for part in parts)
