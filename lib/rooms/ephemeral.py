"""Self-destructing rooms for two people, who need no account."""

import secrets
import string
from typing import TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import InRoom
from lib.base.reply import Reply, success
from lib.rules.callers import seats
from lib.rules.callers.call import Call
from lib.rules.changes import posting
from lib.rules.rooms import access, events
from lib.store.engine.change import Change
from lib.store.messages import history
from lib.store.rooms import ephemeral
from lib.store.upkeep import scrubbing

ID_LENGTH = 21
MAX_SHOWN = 1000


class NewEphemeralRoom(TypedDict):
    roomId: str
    ttl: int


class Seated(TypedDict):
    token: str
    seat: int
    ttl: int


class EphemeralRoom(TypedDict):
    """ttl is the seconds left, and participants the number of seats taken."""

    ttl: int
    seat: int
    participants: int
    messages: list[shapes.Message]


def create_ephemeral_room(call: Call) -> Reply[NewEphemeralRoom]:
    """Creates an empty self-destructing room."""
    room_id = "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(ID_LENGTH))
    change = Change()
    ephemeral.create(change, room_id, call.settings.ephemeral_seconds, call.now)
    _scrub(call, change, room_id, call.settings.ephemeral_seconds)
    call.db.commit(change)
    return Reply({"roomId": room_id, "ttl": call.settings.ephemeral_seconds}, 201)


def join_ephemeral_room(call: Call, fields: InRoom) -> Reply[Seated]:
    """Takes one of the two seats, and gives its token, also as a cookie."""
    read_room = ephemeral.read(fields.room_id).then(access.existing)
    room = call.db.load(read_room)
    seat = seats.find(seats.offered(call.request), room)
    if seat is None:
        token, change = text.new_token(), Change()
        ephemeral.take_seat(change, room, token, ApiError(409, "Room full"))
        room = call.db.commit(change, read_room)
        seat = seats.require([token], room)
    cookie = seats.cookie(call, seat)
    return Reply(
        {"token": seat.token, "seat": seat.number, "ttl": room.record["ttl"]}, headers={"Set-Cookie": cookie}
    )


def get_ephemeral_room(call: Call, fields: InRoom) -> Reply[EphemeralRoom]:
    """Gives the room's time left, its seats and its messages."""
    room_id = fields.room_id
    (room, seat), messages = call.db.load(
        access.ephemeral_room(call, room_id), history.newest(room_id, MAX_SHOWN)
    )
    return Reply(
        {
            "ttl": room.record["ttl"],
            "seat": seat.number,
            "participants": len(room.seats),
            "messages": messages,
        }
    )


def send_ephemeral_message(call: Call, fields: posting.DraftFields) -> Reply[shapes.OneMessage]:
    """Sends a message from a seat."""
    room_id = fields.room_id
    draft = posting.Draft.read(fields)
    (room, seat), earlier = call.db.load(
        access.ephemeral_room(call, room_id), ephemeral.sent_before(room_id, draft.client_id)
    )
    if first := earlier.get(seat.author):
        return Reply({"message": first}, 201)
    change, message = posting.prepare(call, room, seat.author, draft)
    message["seat"] = seat.number
    ephemeral.append(change, room, message, call.settings.history_limit)
    audience = events.audience(call, change, room)
    call.db.commit(change)
    heard = audience.about_message(shapes.ROOM_MESSAGE({"roomId": room.id, "message": message}))
    return Reply({"message": message}, 201, [heard])


def destroy_ephemeral_room(call: Call, fields: InRoom) -> Reply[shapes.Success]:
    """Ends the room now, for both seats."""
    room, _ = call.db.load(access.ephemeral_room(call, fields.room_id))
    change = Change()
    audience = events.audience(call, change, room)
    ephemeral.delete(change, room)
    _scrub(call, change, room.id, 0)
    call.db.commit(change)
    return success(audience.about_room(shapes.DESTROYED({"isDestroyed": True})))


def forget_ephemeral_rooms(call: Call) -> Reply[shapes.Success]:
    """Removes the cookie that holds this browser's seats. The rooms go on."""
    return Reply({"success": True}, headers=seats.without_cookie(call))


def _scrub(call: Call, change: Change, room_id: str, after_seconds: int) -> None:
    if call.services.embedded.database:
        scrubbing.after_room(change, room_id, call.now + after_seconds * 1000)
