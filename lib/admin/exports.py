"""All that is one person's own, for a request for their data."""

from typing import NotRequired, TypedDict, cast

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
from lib.store.rooms.model import RoomKind, StoredRoom

# One page of a person's export reads this much.
ROOMS_AT_ONCE, MESSAGES_PER_ROOM = 25, 60
# Others can add these to a message at any time, also after its author has left.
BY_OTHERS = ("reactions", "pinned")


class Person(Target, Paged):
    pass


class OwnReaction(TypedDict):
    roomId: str
    messageId: str
    emoji: str


class UserData(TypedDict):
    """Each attachment here has a url. There is a cursor while more may follow, even after an empty page."""

    profile: shapes.Profile
    rooms: list[shapes.Room]
    messages: list[shapes.Message]
    reactions: list[OwnReaction]
    cursor: NotRequired[str]


def export_user(call: Call, fields: Person) -> Reply[UserData]:
    """Gives one person's profile, rooms, messages and reactions.

    A room that they have left has its id for a name, and nothing that may have come after they left.
    """
    first, first_place, was_listed = fields.cursor_parts(r"([\w-]{1,1024})~(-?\d{1,15}(?:\.\d{1,20})?)~(1?)")
    name = people.target(call, fields)
    profile, every_id = _profile_and_room_ids(call, name)
    auditing.note_download(call, user=name)
    ids = [room_id for room_id in every_id if room_id >= first]
    places = {room_id: first_place if room_id == first else START for room_id in ids[:ROOMS_AT_ONCE]}
    found = call.db.load(
        together([layouts.read(room_id) for room_id in places]),
        presence.counts([*places], call.now),
        together(
            [erasure.written_or_reacted_to(name, *place, MESSAGES_PER_ROOM) for place in places.items()]
        ),
    )
    body: UserData = {"profile": profile, "rooms": [], "messages": [], "reactions": []}
    size = 0
    for room_id, room, count, (traces, next_place) in zip(places, *found, strict=True):
        if not room:
            continue
        alive = showing.messages(call, room, traces)
        messages = [_own_message(call, room, each) for each in alive if each.get("username") == name]
        reactions = [reaction for each in alive for reaction in _reactions_by(name, room, each)]
        size += len(text.to_json(messages).encode())
        if size > LIST_BYTES and body["messages"]:
            return Reply({**body, "cursor": f"{room_id}~{START}~"})
        is_listed = room_id == first and bool(was_listed)
        if not is_listed and (messages or reactions or room.has_member(name)):
            body["rooms"].append(_own_room(room, count, name))
            is_listed = True
        body["messages"] += messages
        body["reactions"] += reactions
        if next_place:
            return Reply({**body, "cursor": f"{room_id}~{next_place}~{'1' * is_listed}"})
    return Reply({**body, "cursor": f"{ids[ROOMS_AT_ONCE]}~{START}~"} if ids[ROOMS_AT_ONCE:] else body)


def _profile_and_room_ids(call: Call, name: str) -> tuple[shapes.Profile, list[str]]:
    account = accounts.read(name).then(lambda found: access.active(call, found))
    profile = both(account, profiles.read(name, call.settings.shows_last_seen))
    ids, found = listing.every_id_of(call, name, profile)
    return found[1].shown(), ids.everywhere


def _can_see(room: StoredRoom, name: str) -> bool:
    return room.kind is RoomKind.PUBLIC or room.has_member(name)


def _own_room(room: StoredRoom, count: int, name: str) -> shapes.Room:
    shown = room.shown(count, name)
    if _can_see(room, name):
        return shown
    kind, created_at = room.named()["type"], shown.get("createdAt", 0)
    return {"id": room.id, "name": room.id, "type": kind, "createdAt": created_at, "userCount": 0}


def _reactions_by(name: str, room: StoredRoom, message: shapes.Message) -> list[OwnReaction]:
    given = (emoji for emoji, names in message.get("reactions", {}).items() if name in names)
    return [{"roomId": room.id, "messageId": message["id"], "emoji": emoji} for emoji in given]


def _own_message(call: Call, room: StoredRoom, message: shapes.Message) -> shapes.Message:
    if not _can_see(room, message["username"]):
        message = cast(shapes.Message, {key: value for key, value in message.items() if key not in BY_OTHERS})
    if call.services.bucket:
        for attachment in message.get("attachments", ()):
            attachment["url"] = attachments.link(call, message, attachment)
    return message
