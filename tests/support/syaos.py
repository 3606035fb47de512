"""Writes to the database as the original function does."""

import json
import time


def add_room(db, room_id, members=None, **fields):
    kind = {"type": "private", "members": members} if members else {"type": "public"}
    record = {"id": room_id, "name": room_id, "createdAt": 1, "userCount": 0, **kind, **fields}
    db.set(f"chat:room:{room_id}", json.dumps(record))
    db.sadd("chat:rooms", room_id)


def remove_room(db, room_id):
    db.delete(f"chat:room:{room_id}")
    db.srem("chat:rooms", room_id)


def add_user(db, name, token=None, **fields):
    db.set(f"chat:users:{name}", json.dumps({"username": name, "lastActive": 1, **fields}))
    if token:
        db.set(f"chat:token:user:{name}:{token}", 1, ex=3600)


def populate(db, users):
    """Each user has a token and a private room with the next one."""
    pipeline = db.pipeline(transaction=False)
    for n in range(users):
        add_user(pipeline, f"person{n}", f"{n:064x}")
        add_room(pipeline, f"{n:032x}", [f"person{n}", f"person{(n + 1) % users}"])
    pipeline.execute()


def message(room_id, message_id, content, **fields):
    return {
        "id": message_id,
        "roomId": room_id,
        "username": "alice",
        "content": content,
        "timestamp": 1,
        **fields,
    }


def fill(db, room_id, count):
    """Messages m0, m1 and so on, all of the same millisecond."""
    for start in range(0, count, 5000):
        batch = (message(room_id, f"m{n}", str(n)) for n in range(start, min(start + 5000, count)))
        db.lpush(f"chat:messages:{room_id}", *map(json.dumps, batch))


def fill_numbered(db, room, author, count, prefix=""):
    """As this function stores them, so with a seq: "number 1" with the id m1, and so on."""
    start = int(time.time() * 1000) - count
    for first in range(1, count + 1, 5000):
        numbers = range(first, min(first + 5000, count + 1))
        entries = (
            message(room, f"m{n}", f"{prefix}number {n}") | {"username": author, "timestamp": start + n}
            for n in numbers
        )
        db.lpush(
            f"chat:messages:{room}",
            *(json.dumps({"seq": n, "version": n} | each) for n, each in zip(numbers, entries, strict=True)),
        )
    db.set(f"chat:version:{room}", f"{count} 0")
