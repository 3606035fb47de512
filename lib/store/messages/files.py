"""What is known of the objects in the bucket.

Every object is either in its room's set of files, or has a job that will delete it. A room that has files
also has a sweep waiting, which finds those whose message has gone.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from lib.base.errors import Conflict
from lib.base.shapes import Attachment, Message
from lib.base.text import to_json
from lib.store.engine import keys, schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, reply_to, values_of
from lib.store.engine.schedule import DELETIONS, SWEEPS
from lib.store.engine.scripts import script

UPLOAD_MS = 86_400_000
SLOW_COPY_MS = 600_000
WINDOW = 900
SENT = " sent"  # ends the name of a second job for the same upload, which deletes it before its day is over


class Upload(NamedTuple):
    owner: str
    room_id: str
    attachment: Attachment


def upload_key(file_id: str) -> str:
    """Returns the key where a browser puts the bytes.

    It could put others there later, so a send copies them.
    """
    return f"uploads/{file_id}"


def file_key(message_id: str, file_id: str) -> str:
    return f"files/{message_id}/{file_id}"


def file_keys(message: Message) -> list[str]:
    return [file_key(message["id"], attachment["id"]) for attachment in message.get("attachments", ())]


def message_of(key: str) -> str:
    """Returns the id of the message that this object belongs to. It is empty for an upload."""
    return "".join(key.split("/")[1:-1])


def add_upload(change: Change, upload: Upload, now: int) -> None:
    file_id = upload.attachment["id"]
    change.write("SET", keys.upload(file_id), to_json(upload._asdict()), "PX", UPLOAD_MS)
    schedule.add(change, DELETIONS, [upload_key(file_id)], now + UPLOAD_MS)
    if upload.owner:
        own = keys.uploads_by(upload.owner)
        change.write("ZREMRANGEBYSCORE", own, "-inf", now - UPLOAD_MS)
        change.write("ZADD", own, now, file_id)
        change.write("PEXPIRE", own, UPLOAD_MS)


def upload_ids_by(name: str) -> Read[list[str]]:
    """Reads the ids of their uploads of the last day, whether or not they have been sent."""
    return reply_to("ZRANGE", keys.uploads_by(name), 0, -1)


def drop_uploads(change: Change, name: str, ids: Sequence[str], now: int) -> None:
    change.write("DEL", keys.uploads_by(name), *map(keys.upload, ids))
    schedule.add(change, DELETIONS, [upload_key(file_id) + SENT for file_id in ids], now)


def discard_uploads(change: Change, ids: Sequence[str], now: int) -> None:
    """Has them deleted now, and not after a day."""
    if ids:
        change.write("DEL", *map(keys.upload, ids))
        schedule.add(change, DELETIONS, [upload_key(file_id) for file_id in ids], now)


def read_uploads(ids: Sequence[str]) -> Read[list[Upload | None]]:
    stored = values_of([keys.upload(file_id) for file_id in ids])
    return stored.then(lambda found: [Upload(**json.loads(each)) if each else None for each in found])


def announce_copies(message_id: str, ids: Sequence[str], now: int) -> Read[None]:
    """Has the copies that a send is about to make deleted later, unless `attach` follows."""
    if not ids:
        return known(None)
    change = Change(is_repeatable=True)
    for file_id in ids:
        change.expect_present(keys.upload(file_id))
    copies = [file_key(message_id, file_id) for file_id in ids]
    schedule.add(change, DELETIONS, copies, now + schedule.LEASE_MS)
    return change.as_read().ignoring(Conflict)


def note_slow_copies(change: Change, message_id: str, ids: Sequence[str], now: int) -> None:
    """The bucket may still finish these copies, so they are kept for a while, for a retry to use."""
    key, until = keys.slow_copies(min(ids)), now + SLOW_COPY_MS
    copies = [file_key(message_id, file_id) for file_id in ids]
    schedule.add(change, DELETIONS, copies, until, if_waiting="GT")
    change.write("ZADD", key, until, message_id)
    change.write("PEXPIRE", key, SLOW_COPY_MS)


def slow_copies(ids: Sequence[str], now: int) -> Read[list[str]]:
    """Reads the message ids under which earlier tries began to copy these uploads."""
    if not ids:
        return known([])
    kept_until = now + schedule.LEASE_MS  # at least, so that no tick deletes them during this request
    return reply_to("ZRANGEBYSCORE", keys.slow_copies(min(ids)), kept_until, "+inf", "LIMIT", 0, 5)


def attach(change: Change, message: Message, sweep_at: int, now: int) -> None:
    sent_at, ids = message["timestamp"], [attachment["id"] for attachment in message["attachments"]]
    for file_id in ids:
        change.expect_present(keys.upload(file_id))
    change.write("DEL", *map(keys.upload, ids), keys.slow_copies(min(ids)))
    schedule.drop(change, DELETIONS, file_keys(message))
    change.write(
        "ZADD",
        keys.files(message["roomId"]),
        *(word for key in file_keys(message) for word in (str(sent_at), key)),
    )
    # The upload's own job stays, in case its link is used again.
    schedule.add(change, DELETIONS, [upload_key(file_id) + SENT for file_id in ids], now)
    schedule.add(change, SWEEPS, [message["roomId"]], sweep_at)


def count(room_id: str) -> Read[int]:
    return reply_to("ZCARD", keys.files(room_id))


def lost(room_id: str, start: int, expired_up_to: int) -> Read[tuple[list[str], int]]:
    """Looks at WINDOW files from `start`.

    Reads those whose message has gone, and the time of the oldest other.
    """
    wanted = [*keys.history(room_id), keys.files(room_id)]
    return script("messages/lost_files", wanted, start, start + WINDOW - 1, expired_up_to).then(tuple)


def expect_count(change: Change, room_id: str, seen: int) -> None:
    change.expect_between(("ZCARD", keys.files(room_id)), seen, seen)


def release(change: Change, room_id: str, lost_keys: Sequence[str], now: int) -> None:
    if lost_keys:
        change.write("ZREM", keys.files(room_id), *lost_keys)
        schedule.add(change, DELETIONS, lost_keys, now)
