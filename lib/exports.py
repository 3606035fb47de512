"""For the backend: going through all the rooms, all the users, and all that is one person's own."""

import re
from typing import NotRequired, TypedDict, cast

from lib import store
from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Fields, Target, Text
from lib.base.reply import LIST_BYTES, Reply, fitting
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.changes import attachments
from lib.rules.rooms import access, showing
from lib.store.engine.read import both, together, with_all
from lib.store.rooms.erasure import START
from lib.store.rooms.syaos_rooms import EVERYONE

ROOMS_IN_LIST = 100
# One page of a person's export reads this much.
ROOMS_AT_ONCE, MESSAGES_PER_ROOM = 25, 60


class Paged(Fields):
    cursor = Text(optional=True, about="From the last answer")

    def cursor_parts(self, pattern: str) -> tuple[str, ...]:
        """Each is empty for the first page."""
        if found := re.fullmatch(f"(?:{pattern})?", self.cursor, re.ASCII):
            return found.groups("")
        raise ApiError(400, "cursor must come from an earlier answer")


class RoomQuery(Paged):
    tag = Text(optional=True, about="Only the managed rooms that have this tag")


class Person(Target, Paged):
    pass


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


class UserData(TypedDict):
    """Each attachment here has a url. There is a cursor while more may follow, even after an empty page."""

    profile: shapes.Profile
    rooms: list[shapes.Room]
    messages: list[shapes.Message]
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
        store.layouts.read_many(ids),
        store.presence.counts(ids, call.now),
        together([store.history.newest(room_id, 1) for room_id in ids]),
    )
    rows: dict[str, ListedRoom] = {}
    for place, room, count, newest in zip(places, *found, strict=False):
        # Another writer may have deleted the room, or an earlier release changed it.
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


def export_user(call: Call, fields: Person) -> Reply[UserData]:
    """Gives one person's profile, rooms and messages, also from rooms that they have left."""
    first, first_place, was_listed = fields.cursor_parts(r"([\w-]{1,1024})~(-?\d{1,15}(?:\.\d{1,20})?)~(1?)")
    name = people.target(call, fields)
    profile, every_id = _profile_and_room_ids(call, name)
    ids = [room_id for room_id in every_id if room_id >= first]
    places = {room_id: first_place if room_id == first else START for room_id in ids[:ROOMS_AT_ONCE]}
    found = call.db.load(
        together([store.layouts.read(room_id, group_members=True) for room_id in places]),
        store.presence.counts([*places], call.now),
        together([store.erasure.written_by(name, *place, MESSAGES_PER_ROOM) for place in places.items()]),
    )
    body: UserData = {"profile": profile, "rooms": [], "messages": []}
    size = 0
    for room_id, room, count, (written, next_place) in zip(places, *found, strict=True):
        if not room:
            continue
        messages = [_with_links(call, message) for message in showing.messages(call, room, written)]
        size += len(text.to_json(messages).encode())
        if size > LIST_BYTES and body["messages"]:
            return Reply({**body, "cursor": f"{room_id}~{START}~"})
        is_listed = room_id == first and bool(was_listed)
        if not is_listed and (messages or name in room.members):
            body["rooms"].append(room.shown(count, name))
            is_listed = True
        body["messages"] += messages
        if next_place:
            return Reply({**body, "cursor": f"{room_id}~{next_place}~{'1' * is_listed}"})
    return Reply({**body, "cursor": f"{ids[ROOMS_AT_ONCE]}~{START}~"} if ids[ROOMS_AT_ONCE:] else body)


def _profile_and_room_ids(call: Call, name: str) -> tuple[shapes.Profile, list[str]]:
    """Every room where they may have written, in order."""
    others = with_all(
        lambda own, former: [*own[0], *own[1], *former],
        store.layouts.own_ids(name, True),
        store.former.ids_of(name),
    )
    person = both(
        store.accounts.read(name).then(lambda found: access.active(call, found)),
        store.profiles.read(name, call.settings.shows_last_seen),
    )
    indexed, ((_, profile), (is_scanned, ids)) = store.room_index.load_with(
        call.db,
        store.room_index.read_ids([EVERYONE, name]),
        both(person, both(store.former_scan.is_done(), others)),
    )
    if not is_scanned:
        store.former_scan.ensure_done(call.db)
        ids = call.db.load(others)
    return profile.shown(), sorted({*indexed, *ids})


def _with_links(call: Call, message: shapes.Message) -> shapes.Message:
    if call.services.bucket:
        for attachment in message.get("attachments", ()):
            attachment["url"] = attachments.link(call, message, attachment)
    return message
