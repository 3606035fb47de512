"""Self-destructing rooms. Every key of one ends when the room's own key does."""

import hashlib
import math

from lib.base.errors import ApiError
from lib.base.text import Json, json_object
from lib.store import keys, messages, rooms
from lib.store.change import Change
from lib.store.read import Read, known, reply_to
from lib.store.room import Kind, Room

AUTHORS = ("seat-1", "seat-2")


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def read(room_id: str) -> Read[Room | None]:
    def parse(left_ms: int, seats: list[str]) -> Room | None:
        return (
            Room(room_id, Kind.EPHEMERAL, {"ttl": math.ceil(left_ms / 1000)}, tuple(seats))
            if left_ms > 0
            else None
        )

    return Read([("PTTL", keys.ephemeral(room_id)), ("LRANGE", keys.seats(room_id), 0, -1)], parse)


def sent_before(room_id: str, client_id: str) -> Read[dict[str, Json | None]]:
    """What each seat has already sent under this clientId."""
    if not client_id:
        return known({})
    fields = (messages.sent_field(author, client_id) for author in AUTHORS)
    return reply_to("HMGET", keys.ephemeral(room_id), *fields).then(
        lambda found: dict(zip(AUTHORS, map(json_object, found), strict=True))
    )


def create(change: Change, room_id: str, seconds: int, now: int) -> None:
    change.write("HSET", keys.ephemeral(room_id), "createdAt", now)
    change.write("EXPIRE", keys.ephemeral(room_id), seconds)


def take_seat(change: Change, room: Room, token: str, full: ApiError) -> None:
    rooms.expect_unchanged(change, room)
    change.expect_between(("LLEN", keys.seats(room.id)), 0, len(AUTHORS) - 1, full)
    change.write("RPUSH", keys.seats(room.id), digest(token))
    messages.end_with_room(change, room, keys.seats(room.id))


def destroy(change: Change, room: Room) -> None:
    rooms.expect_unchanged(change, room)
    counters = (keys.pace(room.id, author) for author in AUTHORS)
    change.write("DEL", keys.ephemeral(room.id), keys.seats(room.id), keys.messages(room.id), *counters)
