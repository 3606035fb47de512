"""A message's files. Each upload is copied to a key that no link can write to, and read through links."""

from collections.abc import Sequence
from concurrent.futures import wait
from functools import partial
from typing import NamedTuple

from lib.base import downloads
from lib.base.deadline import Deadline
from lib.base.errors import ApiError, ServiceError
from lib.base.fields import ListOf, Matching
from lib.base.shapes import Attachment, Message
from lib.base.waiting import blocking
from lib.clients import bucket
from lib.clients.bucket import Bucket
from lib.rules.callers.call import Call
from lib.rules.jobs import sweeps
from lib.store.engine.change import Change
from lib.store.engine.read import Read, with_all
from lib.store.messages import files
from lib.store.messages.files import Upload
from lib.store.rooms.model import StoredRoom

MAX_FILES = 10
UPLOAD_IDS = ListOf(Matching("[0-9a-f]{32}", "an id from createUpload"), MAX_FILES)
HOUR = 3600


class Uploads(NamedTuple):
    found: list[Upload | None]
    slow_copies: list[str]  # the message ids under which earlier tries began to copy them


def require_bucket(call: Call) -> Bucket:
    if not call.services.bucket:
        raise ApiError(403, "This server takes no files until CHAT_S3_URL is set")
    return call.services.bucket


def read_uploads(call: Call, message_id: str, ids: Sequence[str]) -> Read[Uploads]:
    if ids:
        require_bucket(call)
    return with_all(
        lambda found, slow, _: Uploads(found, slow),
        files.read_uploads(ids),
        files.slow_copies(ids, call.now),
        files.announce_copies(message_id, ids, call.now),
    )


def owned(uploads: Uploads, room: StoredRoom, *owners: str) -> list[Attachment]:
    attached = []
    for position, upload in enumerate(uploads.found):
        if not upload or upload.owner not in owners or upload.room_id != room.id:
            raise ApiError(400, f"attachments[{position}] is not an unused upload of yours for this room")
        attached.append(upload.attachment)
    return attached


def attach(
    call: Call, change: Change, room: StoredRoom, message: Message, uploads: Uploads, *owners: str
) -> None:
    """A file's key holds its message's id, so a message that uses an earlier try's copies takes that id."""
    attached = owned(uploads, room, *owners)
    copy = partial(_copy_all, call, message["id"], attached, uploads.slow_copies)
    message["id"], message["attachments"] = call.once(f"copy {message['id']}", copy), attached
    files.attach(change, message, sweeps.next_time(call, room, message["timestamp"]), call.now)


def links_expire_at(call: Call) -> int:
    return (call.now // 1000 // HOUR + 2) * HOUR * 1000


def link(call: Call, message: Message, attachment: Attachment) -> str:
    """It is signed as of the last full hour, so it stays the same and browsers can cache the file."""
    query = {f"response-{name}": value for name, value in downloads.headers(attachment).items()}
    key, since = files.file_key(message["id"], attachment["id"]), call.now // 1000 // HOUR * HOUR
    return require_bucket(call).link("GET", key, since, 2 * HOUR, query=query)


def _copy_all(call: Call, message_id: str, attached: list[Attachment], earlier_ids: list[str]) -> str:
    """Returns the message id under which every file has been copied."""
    to, deadline = require_bucket(call), call.deadline.within(bucket.COPY_SECONDS, reserve=2)
    if finished := _finished(to, deadline, earlier_ids, attached):
        return finished
    copies = [deadline.start(partial(_copy, to, message_id, each), bucket.SHARE) for each in attached]
    while earlier_ids and not finished and deadline.left > 1 and blocking(partial(wait, copies, 1)).not_done:
        finished = _finished(to, deadline, earlier_ids, attached)
    outcomes = (Deadline(0) if finished else deadline).results(copies)
    if errors := [outcome for outcome in outcomes if isinstance(outcome, BaseException)]:
        if finished or deadline.left <= 0.1:
            change = Change(is_repeatable=True)
            files.note_slow_copies(change, message_id, [each["id"] for each in attached], call.now)
            call.db.commit(change)
        if finished:
            return finished
        call.log.note(ServiceError.of("Bucket", errors[0]))
        raise ApiError(503, "The file store does not answer. Try again.", retry_after=2)
    if False in outcomes:
        raise ApiError(
            400, f"attachments[{outcomes.index(False)}] has not been uploaded, or has the wrong size"
        )
    return message_id


def _finished(
    to: Bucket, deadline: Deadline, message_ids: list[str], attached: list[Attachment]
) -> str | None:
    for message_id in message_ids:
        heads = (partial(to.size_of, files.file_key(message_id, each["id"])) for each in attached)
        sizes = deadline.results([deadline.start(head, bucket.SHARE) for head in heads])
        if sizes == [each["size"] for each in attached]:
            return message_id
    return None


def _copy(to: Bucket, message_id: str, attachment: Attachment) -> bool:
    source = files.upload_key(attachment["id"])
    if to.size_of(source) != attachment["size"]:
        return False
    to.copy(source, files.file_key(message_id, attachment["id"]), downloads.served_type(attachment))
    return True
