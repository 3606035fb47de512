"""Uploading files and getting links to them. The bytes go straight between the browser and the bucket."""

from collections.abc import Sequence
from typing import TypedDict

from lib.base import downloads, text
from lib.base.errors import ApiError
from lib.base.fields import MAX_FILE_NAME, CommaSeparated, Count, InRoom, Matching, OrEmpty, Visible
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.base.shapes import Attachment, Message
from lib.rules.callers import auditing, paces
from lib.rules.callers.call import Call
from lib.rules.changes import attachments
from lib.rules.rooms import access, showing
from lib.rules.rooms.permissions import Intent
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.limits import Window
from lib.store.engine.read import together
from lib.store.messages import files, history, reports
from lib.store.messages.files import Upload

UPLOAD_SECONDS = 900
LARGEST_FILES_A_DAY = 20

MEDIA_TYPE = Matching(r"(?=.{,255}$)[\w!#$&^.+-]+/[\w!#$&^.+-]+(;[ -~]*[!-~])?", "a media type")


class NewUpload(InRoom):
    name = Visible(MAX_FILE_NAME)
    type = OrEmpty(MEDIA_TYPE, about="Such as image/png")
    size = Count(about="In bytes")
    width = Count(optional=True, about="Of an image or a video, in pixels")
    height = Count(optional=True)


class OfMessages(InRoom):
    message_ids = CommaSeparated(50, about="Ids of messages")


class UploadLink(TypedDict):
    """PUT the bytes to url, with these headers, within 15 minutes."""

    id: str
    url: str
    headers: dict[str, str]


class FileLinks(TypedDict):
    """urls maps the id of each attachment to its link."""

    urls: dict[str, str]
    expiresAt: int


def create_upload(call: Call, fields: NewUpload) -> Reply[UploadLink]:
    """Gives a link to upload a file to. The id then goes into sendMessage's `attachments`."""
    bucket = attachments.require_bucket(call)
    attachment, most = _attachment(fields, bucket.settings.most_bytes), bucket.settings.most_bytes
    room = call.db.load(access.room(call, fields.room_id, Intent.WRITE))
    name, change = call.actor.author, Change()
    access.expect_to_show(change, room, name)
    paces.keep(call, change, paces.UPLOADS, "own.uploads", name)
    if call.caller is Caller.CLIENT:
        daily = Window(LARGEST_FILES_A_DAY * most, 86_400, "You have uploaded too much for one day")
        limits.spend(change, daily, "own.bytes", name, call.now, attachment["size"])
    files.add_upload(change, Upload(name, room.id, attachment), call.now)
    call.db.commit(change)
    headers, key = {"content-type": attachment["type"]}, files.upload_key(attachment["id"])
    signed = headers | {"content-length": str(attachment["size"])}  # which a browser sets by itself
    url = bucket.link("PUT", key, call.now / 1000, UPLOAD_SECONDS, signed)
    return Reply({"id": attachment["id"], "url": url, "headers": headers}, 201)


def get_files(call: Call, fields: OfMessages) -> Reply[FileLinks]:
    """Links for whoever may read these messages. The admin also gets those of reported ones."""
    attachments.require_bucket(call)
    room_id, ids = fields.room_id, fields.message_ids
    try:
        room, found = call.db.load(
            access.room(call, room_id, Intent.READ), together([history.find(room_id, i) for i in ids])
        )
    except ApiError:
        messages = _reported(call, room_id, ids)
        if len(messages) < len(ids):
            raise
        auditing.note_reading(call, room_id)
    else:
        messages = [entry.message for each in found if (entry := showing.if_held(call, room, each))]
        messages += _reported(call, room_id, ids) if len(messages) < len(ids) else []
    expires_at = attachments.links_expire_at(call)
    attached = ((message, file) for message in messages for file in message.get("attachments", ()))
    urls = {file["id"]: attachments.link(call, message, file) for message, file in attached}
    return Reply({"urls": urls, "expiresAt": expires_at})


def _attachment(fields: NewUpload, most_bytes: int) -> Attachment:
    name, kind, size = fields.name, fields.type or downloads.OPAQUE, fields.size or 0
    if not 0 < size <= most_bytes:
        raise ApiError(400, f"size must be from 1 byte to {most_bytes // 2**20} MB")
    attachment: Attachment = {"id": text.new_id(), "name": name, "type": kind, "size": size}
    if fields.width:
        attachment["width"] = fields.width
    if fields.height:
        attachment["height"] = fields.height
    return attachment


def _reported(call: Call, room_id: str, ids: Sequence[str]) -> list[Message]:
    if not (call.actor_if_any and call.actor.is_admin):
        return []
    newest = call.db.load(together([reports.newest_of(message_id, call.now) for message_id in ids]))
    about_room = call.db.load(reports.read_many([found[0] for found in newest if found]))
    return [report["message"] for report in about_room if report["roomId"] == room_id]
