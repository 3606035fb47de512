"""What is known of the objects in the bucket.

Every object is either in its room's set of files, or has a job that will delete it. The job's name is the
object's key. A room that has files also has a job, named by its id, which finds those whose message has gone.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from lib.base.errors import Conflict
from lib.base.shapes import Attachment, Message
from lib.base.text import to_json
from lib.store.engine import keys, schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Command, Read, known, reply_to, values_of
from lib.store.engine.schedule import FILES
from lib.store.engine.scripts import script

UPLOAD_MS = 86_400_000
WINDOW = 2000


class Upload(NamedTuple):
    owner: str
    room_id: str
    attachment: Attachment


def upload_key(file_id: str) -> str:
    """Where a browser puts the bytes. It could put others there later, so a send copies them."""
    return f"uploads/{file_id}"


def file_key(message_id: str, file_id: str) -> str:
    return f"files/{message_id}/{file_id}"


def file_keys(message: Message) -> list[str]:
    return [file_key(message["id"], attachment["id"]) for attachment in message.get("attachments", ())]


def add_upload(change: Change, upload: Upload, now: int) -> None:
    file_id = upload.attachment["id"]
    change.write("SET", keys.upload(file_id), to_json(upload._asdict()), "PX", UPLOAD_MS)
    schedule.add(change, FILES, upload_key(file_id), now + UPLOAD_MS)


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
        schedule.add(change, FILES, file_key(message_id, file_id), now + schedule.LEASE_MS)
    return change.as_read().ignoring(Conflict)


def attach(change: Change, message: Message, sweep_at: int) -> None:
    now, ids = message["timestamp"], [attachment["id"] for attachment in message["attachments"]]
    for file_id in ids:
        change.expect_present(keys.upload(file_id))
    change.write("DEL", *map(keys.upload, ids))
    change.write("ZREM", FILES, *file_keys(message))
    change.write("ZADD", keys.files(message["roomId"]), *_scored(now, file_keys(message)))
    # The upload's own job stays, in case its link is used again.
    used = _scored(now, [f"{upload_key(file_id)} sent" for file_id in ids])
    change.write("ZADD", FILES, "LT", sweep_at, message["roomId"], *used)


def count(room_id: str) -> Read[int]:
    return reply_to("ZCARD", keys.files(room_id))


def lost(room_id: str, start: int, expired_up_to: int) -> Read[tuple[list[str], int]]:
    """Among WINDOW files from `start`: those whose message has gone, and the time of the oldest other."""
    wanted = [*keys.history(room_id), keys.files(room_id)]
    return script("messages/lost_files", wanted, start, start + WINDOW - 1, expired_up_to).then(tuple)


def release(change: Change, room_id: str, lost_keys: Sequence[str], seen: int, now: int) -> None:
    """`seen` is how many files the room had."""
    change.expect_between(("ZCARD", keys.files(room_id)), seen, seen)
    if lost_keys:
        change.write("ZREM", keys.files(room_id), *lost_keys)
        change.write("ZADD", FILES, *_scored(now, lost_keys))


def _scored(score: int, names: Sequence[str]) -> Command:
    return [word for name in names for word in (str(score), name)]
