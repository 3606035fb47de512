"""Going through all the rooms, or all the users."""

from typing import NotRequired, TypedDict, cast

from lib.base import shapes, text
from lib.base.fields import MAX_ID, CommaSeparated, Maybe, OneOf, Paged, Text
from lib.base.reply import Reply, fitting
from lib.base.text import invisible
from lib.base.text.folding import fold
from lib.base.waiting import in_turns
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.rooms import showing
from lib.store.engine.read import together
from lib.store.messages import history
from lib.store.people import profiles, user_index
from lib.store.rooms import catalogue, layouts, presence, room_index

ROOMS_IN_LIST, USERS_IN_LIST = 100, 200
TO_SEARCH = 1500  # rooms or users, in one call


class Search(Paged):
    q = Text(optional=True, about="Only those whose name or id contains this, whatever its case and accents")

    def wanted(self) -> str:
        return fold(invisible.trim(text.at_most(MAX_ID, self.q, "q")))


class RoomQuery(Search):
    tag = Text(optional=True, about="Only the managed rooms that have this tag")
    order = Maybe(OneOf("oldest", "newest"), about="Which come first. By default, the oldest")
    room_ids = CommaSeparated(ROOMS_IN_LIST, text.room_id, optional=True, about="Only these rooms")


class ListedRoom(shapes.Room):
    tags: list[str]
    lastMessage: NotRequired[shapes.Message]


class RoomList(TypedDict):
    """There is a cursor while more may follow, even after an empty page."""

    rooms: list[ListedRoom]
    cursor: NotRequired[str]


class UserList(TypedDict):
    """In no order, and a profile can come twice. There is a cursor while more may follow, even after none."""

    profiles: list[shapes.Profile]
    cursor: NotRequired[str]


def list_rooms(call: Call, fields: RoomQuery) -> Reply[RoomList]:
    """Lists the rooms of every kind but self-destructing ones, 100 a page."""
    [after], tag, wanted = fields.cursor_parts(r"(\d{15}:[\w-]{1,1024})"), fields.tag, fields.wanted()
    most = TO_SEARCH if wanted else ROOMS_IN_LIST
    found = _places_after(call, fields, after, most + 1)
    places, last_read = found[:most], found[most - 1] if len(found) > most else None
    if wanted:
        rooms = zip(places, in_turns(call.db.load(layouts.read_outlines(_ids(places)))), strict=True)
        places = [place for place, room in rooms if room and _has(wanted, room.id, room.record.get("name"))]
    rows = _rows(call, places[:ROOMS_IN_LIST], tag)
    body: RoomList = {"rooms": fitting([*rows.values()])}
    if len(body["rooms"]) < len(rows):
        body["cursor"] = [*rows][len(body["rooms"]) - 1]
    elif cursor := places[ROOMS_IN_LIST - 1] if len(places) > ROOMS_IN_LIST else last_read:
        body["cursor"] = cursor
    return Reply(body)


def list_users(call: Call, fields: Search) -> Reply[UserList]:
    """Lists the profiles of all accounts, up to 200 a page. `q` also looks in usernames."""
    (start, last_name), wanted = fields.cursor_parts(r"(\d{1,20})(?:~([\w-]{1,30}))?"), fields.wanted()
    size = TO_SEARCH if wanted else USERS_IN_LIST
    following, names = user_index.page(call.db, int(start or 0), size)
    names = sorted(name for name in names if name > last_name)
    if wanted:
        page_of_people = in_turns(call.db.load(profiles.read_many(names)))
        names = [
            each.username for each in page_of_people if _has(wanted, each.username, each.app_id, each.name)
        ]
    most = USERS_IN_LIST if wanted else len(names)
    body: UserList = {"profiles": [profile.shown() for profile in people.active_profiles(call, names[:most])]}
    if len(names) > most:
        body["cursor"] = f"{start or 0}~{names[most - 1]}"
    elif following:
        body["cursor"] = str(following)
    return Reply(body)


def _places_after(call: Call, fields: RoomQuery, after: str, most: int) -> list[str]:
    is_backwards = fields.order == "newest"
    if not fields.room_ids:
        page = catalogue.places_after(fields.tag, after, most, is_backwards)
        return room_index.load_from_catalogue(call.db, page)
    rooms = filter(None, call.db.load(layouts.read_outlines(fields.room_ids)))
    places = sorted(map(catalogue.place_of, rooms), reverse=is_backwards)
    return [place for place in places if not after or (place < after if is_backwards else place > after)]


def _rows(call: Call, places: list[str], tag: str) -> dict[str, ListedRoom]:
    ids, rows = _ids(places), {}
    found = call.db.load(
        layouts.read_outlines(ids),
        presence.counts(ids, call.now),
        together([history.newest(room_id, 1) for room_id in ids]),
    )
    for place, room, count, newest in zip(places, *found, strict=True):
        # Another writer may have deleted or changed the room.
        if room and catalogue.place_of(room) == place and tag in ("", *room.tags):
            rows[place] = cast(
                ListedRoom, {**room.shown(count, shows_hold=True), "id": room.id, "tags": room.tags}
            )
            for message in showing.messages(call, room, newest):
                rows[place]["lastMessage"] = message
    return rows


def _ids(places: list[str]) -> list[str]:
    return [*map(catalogue.id_at, places)]


def _has(wanted: str, *names: object) -> bool:
    return any(isinstance(name, str) and wanted in fold(name) for name in names)
