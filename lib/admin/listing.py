"""Going through all the rooms, or all the users."""

from typing import NotRequired, TypedDict, cast

from lib.base import shapes, text
from lib.base.fields import MAX_ID, CommaSeparated, Maybe, OneOf, Paged, Text
from lib.base.reply import Reply, fitting
from lib.base.text import invisible
from lib.base.text.folding import has_words, name_words
from lib.base.waiting import in_turns
from lib.rules.callers import auditing, people
from lib.rules.callers.call import Call
from lib.rules.rooms import capacity, showing
from lib.store.engine.read import together
from lib.store.messages import history
from lib.store.people import profiles, user_index
from lib.store.rooms import catalogue, layouts, presence, room_index
from lib.store.rooms.model import Outline, RoomKind

ROOMS_IN_LIST, USERS_IN_LIST = 100, 200
TO_SEARCH = 1500  # One call searches this many rooms or users.
MEMBERS_IN_TITLE = 5


class Search(Paged):
    q = Text(
        optional=True, about="Only those whose name or id has these words, whatever their case and accents"
    )

    def words(self) -> list[str]:
        return name_words(invisible.trim(text.at_most(MAX_ID, self.q, "q")))


class UserQuery(Search):
    order = Maybe(OneOf("name"), about="With name they are sorted, and each call reads every name")


class RoomQuery(Search, auditing.Previews):
    tag = Text(optional=True, about="Only the managed rooms that have this tag")
    order = Maybe(OneOf("oldest", "newest"), about="Which come first. By default, the oldest")
    room_ids = CommaSeparated(ROOMS_IN_LIST, text.room_id, optional=True, about="Only these rooms")
    nearly_full = Text(optional=True, about="With 1, only those of the status's room_nearly_full")


class ListedRoom(shapes.Room):
    tags: list[str]
    lastMessage: NotRequired[shapes.Message]


class RoomList(TypedDict):
    """There is a cursor while more may follow, even after an empty page."""

    rooms: list[ListedRoom]
    cursor: NotRequired[str]


class UserList(TypedDict):
    """Unsorted, a profile can come twice. There is a cursor while more may follow, even after none."""

    profiles: list[shapes.Profile]
    cursor: NotRequired[str]


def list_rooms(call: Call, fields: RoomQuery) -> Reply[RoomList]:
    """Lists the rooms of every kind but self-destructing ones, 100 a page.

    `q` also looks in the names of a private room's members.
    """
    [after], words = fields.cursor_parts(r"(\d{15}:[\w-]{1,1024})"), fields.words()
    most = TO_SEARCH if words else ROOMS_IN_LIST
    found = _places_after(call, fields, after, most + 1)
    places, last_read = found[:most], found[most - 1] if len(found) > most else None
    if words:
        places = _matching_places(call, places, words)
    rows = _rows(call, places[:ROOMS_IN_LIST], fields.tag)
    body: RoomList = {"rooms": fitting([*rows.values()])}
    for row in body["rooms"]:
        if "lastMessage" in row:
            row["lastMessage"] = fields.shown(call, row["id"], row["lastMessage"])
    if len(body["rooms"]) < len(rows):
        body["cursor"] = [*rows][len(body["rooms"]) - 1]
    elif cursor := places[ROOMS_IN_LIST - 1] if len(places) > ROOMS_IN_LIST else last_read:
        body["cursor"] = cursor
    return Reply(body)


def list_users(call: Call, fields: UserQuery) -> Reply[UserList]:
    """Lists the profiles of all accounts, up to 200 a page. `q` also looks in usernames."""
    words = fields.words()
    read_part = _part_by_name if fields.order else _part_in_any_order
    cursors, cursor = read_part(call, fields, TO_SEARCH if words else USERS_IN_LIST)
    names = [*cursors]
    if words:
        found = in_turns(call.db.load(profiles.read_many(names)))
        names = [each.username for each in found if has_words(words, each.username, each.app_id, each.name)]
        if len(names) > USERS_IN_LIST:
            names, cursor = names[:USERS_IN_LIST], cursors[names[USERS_IN_LIST - 1]]
    body: UserList = {"profiles": [profile.shown() for profile in people.active_profiles(call, names)]}
    return Reply({**body, "cursor": cursor} if cursor else body)


def _part_in_any_order(call: Call, fields: UserQuery, size: int) -> tuple[dict[str, str], str]:
    """Maps some usernames to the cursor that goes on after each, and gives the cursor of the next part."""
    start, last_name = fields.cursor_parts(r"(\d{1,20})(?:~([\w-]{1,30}))?")
    following, names = user_index.page(call.db, int(start or 0), size)
    return {name: f"{start or 0}~{name}" for name in sorted(names) if name > last_name}, str(following or "")


def _part_by_name(call: Call, fields: UserQuery, size: int) -> tuple[dict[str, str], str]:
    [after] = fields.cursor_parts(r"~([\w-]{1,1024})")
    found = [*user_index.in_name_order(call.db, text.from_base64url(after), size + 1).items()]
    cursors = {name: f"~{text.to_base64url(place)}" for place, name in found[:size]}
    return cursors, [*cursors.values()][-1] if len(found) > size else ""


def _matching_places(call: Call, places: list[str], words: list[str]) -> list[str]:
    rooms = call.db.load(layouts.read_outlines(_ids(places)))
    usernames = [*{name for room in rooms if room for name in _named_in_title(room)}]
    names = {each.username: each.name for each in in_turns(call.db.load_each(profiles.read_many, usernames))}

    def matches(room: Outline) -> bool:
        title = " ".join(f"{names[member] or ''} {member}" for member in _named_in_title(room))
        return has_words(words, room.id, room.record.get("name"), title)

    return [place for place, room in zip(places, in_turns(rooms), strict=True) if room and matches(room)]


def _named_in_title(room: Outline) -> list[str]:
    """A private or direct room is shown under the names of its first members."""
    members = room.record.get("members", ()) if room.is_direct else room.roles
    is_named_so = room.is_direct or room.kind is RoomKind.PRIVATE
    return [*filter(text.is_name, members)][:MEMBERS_IN_TITLE] if is_named_so else []


def _places_after(call: Call, fields: RoomQuery, after: str, most: int) -> list[str]:
    is_backwards = fields.order == "newest"
    if fields.room_ids:
        rooms = [*filter(None, call.db.load(layouts.read_outlines(fields.room_ids)))]
    elif fields.nearly_full == "1":
        rooms = capacity.nearly_full(call)
    else:
        page = catalogue.places_after(fields.tag, after, most, is_backwards)
        return room_index.load_from_catalogue(call.db, page)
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
