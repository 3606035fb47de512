"""The life of a file: attached to a message, and deleted from the bucket once that message has gone."""

from collections.abc import Sequence
from functools import partial

from lib import store
from lib.base import downloads
from lib.base.errors import ApiError, ServiceError
from lib.base.shapes import Attachment, Message
from lib.clients import bucket
from lib.clients.bucket import Bucket
from lib.rules import kinds
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import Command, Read, both
from lib.store.engine.schedule import FILES, Job, hastening
from lib.store.messages.files import WINDOW, Upload
from lib.store.rooms.model import Room

# Another writer can remove a message without saying so, so each room with files is looked through daily.
SWEEP_MS = 86_400_000
MOST_LOST_AT_ONCE = 1000


def require_bucket(call: Call) -> Bucket:
    if not call.services.bucket:
        raise ApiError(403, "This server takes no files until CHAT_S3_URL is set")
    return call.services.bucket


def read_uploads(call: Call, ids: Sequence[str]) -> Read[list[Upload | None]]:
    """For a send, whose message will have `call.fresh_id`."""
    if ids:
        require_bucket(call)
    announcing = store.files.announce_copies(call.fresh_id, ids, call.now)
    return both(store.files.read_uploads(ids), announcing).then(lambda found: found[0])


def attach(
    call: Call, change: Change, room: Room, message: Message, uploads: Sequence[Upload | None]
) -> None:
    message["attachments"] = []
    for position, upload in enumerate(uploads):
        if not upload or (upload.owner, upload.room_id) != (message["username"], room.id):
            raise ApiError(400, f"attachments[{position}] is not an unused upload of yours for this room")
        message["attachments"].append(upload.attachment)
    deadline = call.deadline.within(bucket.SECONDS, reserve=2)
    copy = partial(_copy, require_bucket(call), message["id"])
    outcomes = deadline.results([deadline.start(partial(copy, each)) for each in message["attachments"]])
    for position, outcome in enumerate(outcomes):
        if isinstance(outcome, BaseException):
            call.log.note(ServiceError.of("Bucket", outcome))
            raise ApiError(503, "The file store does not answer. Try again.", retry_after=2)
        if not outcome:
            raise ApiError(400, f"attachments[{position}] has not been uploaded, or has the wrong size")
    store.files.attach(change, message, _next_sweep(call, room, message["timestamp"]))


def sweeping(call: Call, room_ids: Sequence[str]) -> Command:
    """The command that has the next tick look for files whose messages have gone. Empty without a bucket."""
    return hastening(FILES, room_ids, call.now) if call.services.bucket else ()


def sweep_soon(call: Call, change: Change, room_id: str) -> None:
    if command := sweeping(call, [room_id]):
        change.write(*command)


def release_evidence(call: Call, change: Change, message: Message) -> None:
    """A report of this message is resolved. Files that waited only for that can go."""
    if file_keys := store.files.file_keys(message):
        change.write(*hastening(FILES, file_keys, call.now))


def work(call: Call, job: Job) -> None:
    change = Change()
    again_at = _delete(call, job.name.split()[0]) if "/" in job.name else _sweep(call, change, job.name)
    store.schedule.finish(change, job, again_at)
    call.db.commit(change)


def _copy(to: Bucket, message_id: str, attachment: Attachment) -> bool:
    source = store.files.upload_key(attachment["id"])
    if to.size_of(source) != attachment["size"]:
        return False
    to.copy(source, store.files.file_key(message_id, attachment["id"]), downloads.served_type(attachment))
    return True


def _delete(call: Call, key: str) -> int | None:
    """Returns when to try again, if a report still needs the file."""
    _, *message_id, _ = key.split("/")
    if message_id and (report := call.db.load(store.reports.newest_of(message_id[0], call.now))):
        return report[1]
    require_bucket(call).delete(key)
    return None


def _sweep(call: Call, change: Change, room_id: str) -> int | None:
    """Returns when to look again, if the room still has files."""
    room, count = call.db.load(store.layouts.read(room_id, group_members=False), store.files.count(room_id))
    lost: list[str] = []
    oldest, expired_up_to = 0, kinds.expired_up_to(call, room) if room else 0
    for start in range(0, count, WINDOW):
        found, its_oldest = call.db.load(store.files.lost(room_id, start, expired_up_to))
        lost, oldest = [*lost, *found][:MOST_LOST_AT_ONCE], oldest or its_oldest
    store.files.release(change, room_id, lost, count, call.now)
    if len(lost) == count:
        return None
    return _next_sweep(call, room, oldest) if room and len(lost) < MOST_LOST_AT_ONCE else call.now


def _next_sweep(call: Call, room: Room, oldest: int) -> int:
    seconds = kinds.traits(call, room).message_seconds
    return min(call.now + SWEEP_MS, oldest + seconds * 1000) if seconds else call.now + SWEEP_MS
