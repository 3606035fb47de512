"""Reading messages: one, a page of one room, the newest of many rooms, and what has changed."""

import re
from typing import Annotated, NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import AtMessage, CommaSeparated, Count, Fields, InRoom, Text
from lib.base.reply import Reply
from lib.rules.callers import auditing
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds, showing
from lib.rules.rooms.permissions import Intent
from lib.store.messages import history
from lib.store.messages.history import Side
from lib.store.people import blocks

DEFAULT_LIMIT = 20
SMALL_PAGE = 50
MAX_LIMIT = 500
MAX_BULK_ROOMS = 500


class Limit(Text):
    schema = {"anyOf": [{"type": "integer"}, {"type": "string"}]}


class RoomIds(Text):
    schema = CommaSeparated.schema


class Paging(InRoom):
    limit = Limit(optional=True, about="20 by default, and at most 500")
    before = Text(optional=True, about="A message's id")
    after = Text(optional=True, about="A message's id")
    download = Text(optional=True, about="With 1, an operator's call is audited as a download")


class ManyRooms(Fields):
    room_ids = RoomIds(about="Up to 500, separated by commas")


class Since(InRoom):
    since = Count(optional=True, about="The version that the client has")


class Page(TypedDict):
    """The messages are newest first. With a cursor, gap says that its message is no longer held."""

    messages: list[shapes.Message]
    hasMore: NotRequired[bool]
    gap: NotRequired[bool]
    version: NotRequired[Annotated[int, shapes.V2]]


class Bulk(TypedDict):
    messagesMap: dict[str, list[shapes.Message]]
    validRoomIds: list[str]
    invalidRoomIds: list[str]


class Sync(TypedDict):
    """This has what was sent, changed or deleted, newest first.

    On a reset, the messages replace all others.
    """

    version: int
    reset: bool
    messages: list[shapes.Message]
    deleted: list[str]
    hasMore: bool
    reads: NotRequired[dict[str, int]]


def get_messages(call: Call, fields: Paging) -> Reply[Page]:
    """Gives one page of a room's messages, newest first."""
    room_id, limit = fields.room_id, _limit(fields.limit)
    if fields.before and fields.after:
        raise ApiError(400, "Use either before or after, not both")
    if fields.before or fields.after or call.request.is_v2 or limit > 100:
        side: Side = "before" if fields.before else "after" if fields.after else ""
        page = _page(call, room_id, limit, side, fields.before or fields.after)
        if fields.download == "1":
            auditing.note_download(call, room_id)
        return Reply(page)
    # The stock syaOS client asks for this at every change of room. A plain read bills less than a script.
    room, newest = access.load_with(call, room_id, history.newest(room_id, limit), limit > SMALL_PAGE)
    return Reply({"messages": showing.messages(call, room, newest)})


def get_message(call: Call, fields: AtMessage) -> Reply[shapes.OneMessage]:
    """Gives one message, such as the original of a reply."""
    room, found = call.db.load(
        access.room(call, fields.room_id, Intent.READ), history.find(fields.room_id, fields.message_id)
    )
    return Reply({"message": showing.message(call, showing.held(call, room, found).message)})


def get_bulk_messages(call: Call, fields: ManyRooms) -> Reply[Bulk]:
    """Gives the newest 20 messages of each of several rooms."""
    if not fields.room_ids:
        raise ApiError(400, "roomIds query parameter is required")
    ids = [
        text.room_id(part.strip(), call.request.is_v2) for part in fields.room_ids.split(",") if part.strip()
    ]
    if not ids:
        raise ApiError(400, "At least one room ID is required")
    if len(ids) > MAX_BULK_ROOMS:
        raise ApiError(400, f"roomIds can hold at most {MAX_BULK_ROOMS} ids")
    distinct = list(dict.fromkeys(ids))
    rooms, lists = call.db.load(
        access.readable_rooms(call, distinct), history.newest_of_many(distinct, DEFAULT_LIMIT)
    )
    newest = dict(zip(distinct, lists, strict=True))
    return Reply(
        {
            "messagesMap": {
                room.id: showing.messages(call, room, newest[room.id]) for room in rooms.values()
            },
            "validRoomIds": [room_id for room_id in ids if room_id in rooms],
            "invalidRoomIds": [room_id for room_id in ids if room_id not in rooms],
        }
    )


def sync_room(call: Call, fields: Since) -> Reply[Sync]:
    """Gives what has changed in a room since a version."""
    room, found, blockers = call.db.load(
        access.room(call, fields.room_id, Intent.READ),
        history.since(fields.room_id, fields.since, with_reads=call.offers_credentials),
        blocks.blockers_of(call.unchecked_name),
    )
    body: Sync = {
        "version": found.version,
        "reset": found.is_reset,
        "messages": showing.messages(call, room, found.messages),
        "deleted": found.deleted,
        "hasMore": found.has_more(kinds.expired_up_to(call, room)),
    }
    if access.sees_read_marks(call, room):
        body["reads"] = showing.read_marks(room, found.reads, blockers)
    return Reply(body)


def _limit(typed: str) -> int:
    """Reads the limit by its leading digits, as JavaScript's parseInt does."""
    digits = re.match(r"\s*\+?0*([1-9][0-9]{0,3})", typed)
    return min(int(digits[1]), MAX_LIMIT) if digits else DEFAULT_LIMIT


def _page(call: Call, room_id: str, limit: int, side: Side, cursor: str) -> Page:
    wanted = history.page(room_id, limit, side, cursor, past_deletions=call.request.is_v2)
    room, found = access.load_with(call, room_id, wanted, limit > SMALL_PAGE)
    cutoff, gap = kinds.expired_up_to(call, room), found.cursor_timestamp is None
    if found.starts_among_expired(side, cutoff):
        found, gap = call.db.load(history.page(room_id, limit, side)), True
    messages = showing.messages(call, room, found.messages)
    page: Page = {"messages": messages[::-1] if side == "after" and not gap else messages}
    if side:
        page |= {"hasMore": not gap and found.has_more(cutoff), "gap": gap}
    elif call.request.is_v2:
        page["hasMore"] = found.has_more(cutoff)
    if call.request.is_v2:
        page["version"] = found.version
    return page
