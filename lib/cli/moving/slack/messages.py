"""Turns the messages of one Slack conversation into items, with their reactions, pins and files."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

from lib.base.fields import EARLIEST_MS, MAX_ID
from lib.base.text import Json
from lib.cli.moving import stream
from lib.cli.moving.item_fields import BadItem, flag_in, ids_in, list_in, object_in, objects_in, text_in
from lib.cli.moving.slack import layouts, markdown, short_codes
from lib.cli.moving.slack.people import People
from lib.cli.moving.tally import Tally

_NOTICE = re.compile(
    r"(channel|group)_\w+|bot_(add|remove|enable|disable)|(un)?pinned_item|huddle_thread|slackbot_response"
)
_NO_FILE = ("tombstone", "hidden_by_limit")
_CANVASES = ("quip", "canvas", "list")


class Messages:
    def __init__(
        self, conversation: Json, people: People, name_channel: Callable[[str, str], str], tally: Tally
    ) -> None:
        self._id, self._people, self._name_channel = conversation["id"], people, name_channel
        self._place = {"channel_type": "messaging", "channel_id": self._id}
        self._pins = {text_in(pin, "id") for pin in objects_in(conversation, "pins")}
        self._tally = tally

    def items(self, message: Json) -> Iterator[tuple[str, Json]]:
        kind = text_in(message, "subtype")
        if kind in ("tombstone", "message_deleted"):
            # It goes on as a deleted message, so that one which the export still has is left out too.
            name = "deleted_ts" if message.get("deleted_ts") else "ts"
            deleted = {"id": text_in(message, name), "created_at": time_in(message, name), "type": "deleted"}
            yield "message", self._place | deleted | {"user": stream.SYSTEM_USER}
        elif flag_in(message, "hidden") or kind in ("message_changed", "message_replied"):
            self._tally.changed("hidden records, such as those of earlier versions of a message")
        elif kind and _NOTICE.fullmatch(kind):
            self._tally.changed("notices, such as of joining and leaving")
        else:
            yield "message", self._message(message, kind)
            for reaction in objects_in(message, "reactions"):
                yield from self._reactions(message["ts"], reaction)

    def naming(self, mentioned: list[str]) -> markdown.Naming:
        def name(reference: str, label: str) -> str:
            if reference[0] == "#":
                return "#" + self._name_channel(reference[1:], label)
            if len(reference[1:]) > MAX_ID:
                return reference
            mentioned.append(reference[1:])
            return "@" + self._people.name_of(reference[1:], label)

        return name

    def _message(self, message: Json, kind: str) -> Json:
        key, mentioned = text_in(message, "ts"), list[str]()
        if not (sent_at := time_in(message, "ts")):
            raise BadItem("ts is required")
        files = objects_in(message, "files") or ([object_in(message, "file")] if message.get("file") else [])
        if kind == "file_comment" and (comment := object_in(message, "comment")):
            message, files = message | {"user": comment.get("user"), "text": comment.get("comment")}, []
        forwarded = (each for each in objects_in(message, "attachments") if not layouts.is_preview(each))
        files = [*files, *(file for each in forwarded for file in objects_in(each, "files"))]
        text = layouts.whole_text(message, self._tally)
        if files:
            text = "\n".join(filter(None, [text, *map(_link_to, files)]))
        author, thread = self._people.author_of(message), text_in(message, "thread_ts")
        item: Json = self._place | {
            "id": key,
            "type": "regular" if author else "system",
            "user": author,
            "created_at": sent_at,
            "text": markdown.converted(text, self.naming(mentioned)),
            "mentioned_users_ids": [*dict.fromkeys(mentioned)],
            "parent_id": thread if thread != key else None,
            "pinned": key in self._pins or self._id in list_in(message, "pinned_to"),
        }
        if "edited" in message:
            item[stream.EDITED_AT] = time_in(object_in(message, "edited"), "ts")
        if files:
            item["attachments"] = [*filter(None, map(self._attachment, files))]
            item["pinned"] |= any(text_in(file, "id") in self._pins for file in files)
        return item

    def _attachment(self, file: Json) -> Json | None:
        url = text_in(file, "url_private") or text_in(file, "url_private_download")
        if _stays_outside(file):
            self._tally.changed("canvases and files from outside Slack, which stay as a link")
            return None
        if file.get("mode") in _NO_FILE or not re.match("https?://", url):
            self._tally.changed("files that Slack has deleted, or has kept out of the export")
            return None
        return {
            "asset_url": url,
            stream.LINK: _without_query(url),
            "title": text_in(file, "name") or text_in(file, "title"),
            "mime_type": text_in(file, "mimetype"),
            "file_size": file.get("size"),
            "original_width": file.get("original_w"),
            "original_height": file.get("original_h"),
        }

    def _reactions(self, key: str, reaction: Json) -> Iterator[tuple[str, Json]]:
        users = ids_in({"users": [*filter(None, list_in(reaction, "users"))]}, "users")
        count = reaction.get("count")
        if isinstance(count, int) and count > len(users):
            self._tally.changed("reactions that the export counts, but does not list", count - len(users))
        if not (emoji := short_codes.emoji_for(text_in(reaction, "name"))):
            self._tally.changed("reactions with a custom emoji", len(users))
            return
        for user in users:
            self._people.name_of(user)
            yield "reaction", self._place | {"message_id": key, "user_id": user, "type": emoji}


def time_in(item: Json, name: str) -> str | None:
    """Slack gives seconds, as a number or a string. A float still holds each of their microseconds."""
    try:
        seconds = float(item.get(name) or 0)
        return datetime.fromtimestamp(seconds, UTC).isoformat() if seconds * 1000 >= EARLIEST_MS else None
    except (ValueError, TypeError, OverflowError, OSError):
        raise BadItem(f"{name} must be a time in seconds") from None


def _stays_outside(file: Json) -> bool:
    return file.get("mode") in ("external", *_CANVASES) or bool(file.get("is_external"))


def _link_to(file: Json) -> str:
    if not _stays_outside(file):
        return ""
    url = text_in(file, "external_url") or text_in(file, "url_private") or text_in(file, "permalink")
    is_slacks = file.get("mode") in _CANVASES
    return layouts.link(
        _without_query(url) if is_slacks else url, text_in(file, "title") or text_in(file, "name")
    )


def _without_query(url: str) -> str:
    """The query of a file's address holds the token."""
    return re.split("[?#]", url)[0]
