"""All that is one person's own, for a request for their data."""

from typing import NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.fields import Paged, Target
from lib.base.reply import LIST_BYTES, Reply
from lib.rules.callers import auditing, people
from lib.rules.callers.call import Call
from lib.rules.changes import attachments
from lib.rules.rooms import access, listing, showing
from lib.store.engine.read import both, together
from lib.store.people import accounts, profiles
from lib.store.rooms import erasure, layouts, presence
from lib.store.rooms.erasure import START

# One page of a person's export reads this much.
ROOMS_AT_ONCE, MESSAGES_PER_ROOM = 25, 60


class Person(Target, Paged):
    pass


class UserData(TypedDict):
    """Each attachment here has a url. There is a cursor while more may follow, even after an empty page."""

    profile: shapes.Profile
    rooms: list[shapes.Room]
    messages: list[shapes.Message]
    cursor: NotRequired[str]


def export_user(call: Call, fields: Person) -> Reply[UserData]:
    """Gives one person's profile, rooms and messages, also from rooms that they have left."""
    first, first_place, was_listed = fields.cursor_parts(r"([\w-]{1,1024})~(-?\d{1,15}(?:\.\d{1,20})?)~(1?)")
    name = people.target(call, fields)
    profile, every_id = _profile_and_room_ids(call, name)
    auditing.note_reading(call, user=name)
    ids = [room_id for room_id in every_id if room_id >= first]
    places = {room_id: first_place if room_id == first else START for room_id in ids[:ROOMS_AT_ONCE]}
    found = call.db.load(
        together([layouts.read(room_id) for room_id in places]),
        presence.counts([*places], call.now),
        together([erasure.written_by(name, *place, MESSAGES_PER_ROOM) for place in places.items()]),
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
        if not is_listed and (messages or room.has_member(name)):
            body["rooms"].append(room.shown(count, name))
            is_listed = True
        body["messages"] += messages
        if next_place:
            return Reply({**body, "cursor": f"{room_id}~{next_place}~{'1' * is_listed}"})
    return Reply({**body, "cursor": f"{ids[ROOMS_AT_ONCE]}~{START}~"} if ids[ROOMS_AT_ONCE:] else body)


def _profile_and_room_ids(call: Call, name: str) -> tuple[shapes.Profile, list[str]]:
    account = accounts.read(name).then(lambda found: access.active(call, found))
    profile = both(account, profiles.read(name, call.settings.shows_last_seen))
    ids, found = listing.every_id_of(call, name, profile)
    return found[1].shown(), ids.everywhere


def _with_links(call: Call, message: shapes.Message) -> shapes.Message:
    if call.services.bucket:
        for attachment in message.get("attachments", ()):
            attachment["url"] = attachments.link(call, message, attachment)
    return message
