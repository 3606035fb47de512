"""Going through all the rooms, or all the users."""

from typing import NotRequired, TypedDict, cast

from lib import store
from lib.base import shapes
from lib.base.fields import Paged, Text
from lib.base.reply import Reply, fitting
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.rooms import showing
from lib.store.engine.read import together

ROOMS_IN_LIST = 100


class RoomQuery(Paged):
    tag = Text(optional=True, about="Only the managed rooms that have this tag")


class ListedRoom(shapes.Room):
    tags: list[str]
    lastMessage: NotRequired[shapes.Message]


class RoomList(TypedDict):
    """Oldest first. There is a cursor while more may follow."""

    rooms: list[ListedRoom]
    cursor: NotRequired[str]


class UserList(TypedDict):
    """In no order, and a profile can come twice. There is a cursor while more may follow."""

    profiles: list[shapes.Profile]
    cursor: NotRequired[str]


def list_rooms(call: Call, fields: RoomQuery) -> Reply[RoomList]:
    """Lists the rooms of every kind but self-destructing ones, 100 a page."""
    [after], tag = fields.cursor_parts(r"(\d{15}:[\w-]{1,1024})"), fields.tag
    page = store.catalogue.places_after(tag, after, ROOMS_IN_LIST + 1)
    is_built, indexed, places = call.db.load(store.catalogue.is_built(), store.room_index.read_ids([]), page)
    if not is_built or indexed is None:
        store.room_index.visible_ids(call.db, [])
        store.room_index.build_catalogue(call.db)
        places = call.db.load(page)
    ids = [place.partition(":")[2] for place in places[:ROOMS_IN_LIST]]
    found = call.db.load(
        store.layouts.read_outlines(ids),
        store.presence.counts(ids, call.now),
        together([store.history.newest(room_id, 1) for room_id in ids]),
    )
    rows: dict[str, ListedRoom] = {}
    for place, room, count, newest in zip(places, *found, strict=False):
        # Another writer may have deleted or changed the room.
        if room and store.catalogue.place_of(room) == place and tag in ("", *room.tags):
            rows[place] = cast(ListedRoom, {**room.shown(count), "id": room.id, "tags": room.tags})
            for message in showing.messages(call, room, newest):
                rows[place]["lastMessage"] = message
    body: RoomList = {"rooms": fitting([*rows.values()])}
    if len(body["rooms"]) < len(rows):
        body["cursor"] = [*rows][len(body["rooms"]) - 1]
    elif len(places) > ROOMS_IN_LIST:
        body["cursor"] = places[ROOMS_IN_LIST - 1]
    return Reply(body)


def list_users(call: Call, fields: Paged) -> Reply[UserList]:
    """Lists the profiles of all accounts, about 200 a page."""
    cursor, names = store.user_index.page(call.db, int(fields.cursor_parts(r"(\d{1,19})")[0] or 0))
    shown = [profile.shown() for profile in people.active_profiles(call, names)]
    return Reply({"profiles": shown, "cursor": str(cursor)} if cursor else {"profiles": shown})
