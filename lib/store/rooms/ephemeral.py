"""Self-destructing rooms. Every key of one ends when the room's own key does."""

import hashlib
import math

from lib.base.errors import ApiError
from lib.base.shapes import Message
from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, reply_to
from lib.store.messages import entries, removal
from lib.store.rooms.common import expect_unchanged
from lib.store.rooms.model import RoomKind, SeatedRoom, StoredRoom

AUTHORS = ("seat-1", "seat-2")


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def read(room_id: str) -> Read[SeatedRoom | None]:
    def parse(left_ms: int, seats: list[str]) -> SeatedRoom | None:
        record = {"ttl": math.ceil(left_ms / 1000)}
        return SeatedRoom(room_id, RoomKind.EPHEMERAL, record, seats=seats) if left_ms > 0 else None

    return Read([("PTTL", keys.ephemeral(room_id)), ("LRANGE", keys.seats(room_id), 0, -1)], parse)


def sent_before(room_id: str, client_id: str) -> Read[dict[str, Message | None]]:
    """Reads what each seat has already sent under this clientId."""
    if not client_id:
        return known({})
    fields = (_sent_field(author, client_id) for author in AUTHORS)
    return reply_to("HMGET", keys.ephemeral(room_id), *fields).then(
        lambda found: dict(zip(AUTHORS, map(entries.parse, found), strict=True))
    )


def create(change: Change, room_id: str, seconds: int, now: int) -> None:
    change.write("HSET", keys.ephemeral(room_id), "createdAt", now)
    change.write("EXPIRE", keys.ephemeral(room_id), seconds)


def take_seat(change: Change, room: StoredRoom, token: str, full: ApiError) -> None:
    expect_unchanged(change, room)
    change.expect_between(("LLEN", keys.seats(room.id)), 0, len(AUTHORS) - 1, full)
    change.write("RPUSH", keys.seats(room.id), digest(token))
    _end_with_room(change, room)


def append(change: Change, room: StoredRoom, message: Message, keep: int) -> None:
    change.write("LPUSH", keys.messages(room.id), to_json(message))
    removal.trim(change, room.id, removal.Keeping(keep))
    if "clientId" in message:  # inside the room's own key, so that destroying the room takes it along
        field = _sent_field(message["username"], message["clientId"])
        change.expect_between(("HEXISTS", keys.ephemeral(room.id), field), 0, 0)
        change.write("HSET", keys.ephemeral(room.id), field, to_json(message))
    _end_with_room(change, room)


def delete(change: Change, room: StoredRoom) -> None:
    expect_unchanged(change, room)
    change.write("DEL", keys.ephemeral(room.id), *_other_keys(room))


def _end_with_room(change: Change, room: StoredRoom) -> None:
    owner, others = keys.ephemeral(room.id), _other_keys(room)
    change.apply("expire_with", [owner, *others], owner=owner, keys=others)


def _other_keys(room: StoredRoom) -> list[str]:
    # Its messages have no places, but a page that is asked for and refused can build them.
    own = (key(room.id) for key in (keys.seats, keys.messages, keys.places, keys.next_places))
    return [*own, *(keys.pace(room.id, author) for author in AUTHORS)]


def _sent_field(author: str, client_id: str) -> str:
    return f"sent:{author}:{client_id}"
