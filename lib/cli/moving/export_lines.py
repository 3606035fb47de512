"""Writes an export's lines. Stream wants them sorted by type, so each type waits in a file of its own."""

import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from lib.base import text
from lib.base.text import Json
from lib.cli.moving import stream
from lib.cli.moving.tally import Tally

KINDS = ("user", "channel", "member", "message", "reaction")  # Stream wants them in this order.


@contextmanager
def writing(folder: Path, tally: Tally) -> Iterator["Lines"]:
    """chat.jsonl appears only when it is whole."""
    part = folder / ".chat.jsonl.part"
    with ExitStack() as opened:
        spools = {kind: opened.enter_context(tempfile.TemporaryFile(dir=folder)) for kind in KINDS}
        yield Lines(spools, tally)
        with part.open("wb") as out:
            for spool in spools.values():
                spool.seek(0)
                shutil.copyfileobj(spool, out)
    part.replace(folder / "chat.jsonl")


class Lines:
    """The chat names people by username, and the file by id. So write a user before whatever names them."""

    def __init__(self, spools: Mapping[str, IO[bytes]], tally: Tally) -> None:
        self._spools, self._tally = spools, tally
        self._ids: dict[str, str] = {}  # This maps each username to its id.
        self._taken_ids: set[str] = set()

    def has_user(self, name: str) -> bool:
        return name in self._ids

    def user(self, profile: Json, is_banned: bool = False) -> None:
        name = profile["username"]
        if self.has_user(name):
            return
        user_id = profile.get("id")
        if not user_id:
            user_id = f"{name}-{text.new_id()[:8]}" if name in self._taken_ids else name
            self._tally.changed("users whose own id the chat does not know, so it is their username")
        self._ids[name] = user_id
        self._taken_ids.add(user_id)
        line = {
            "id": user_id,
            "name": profile.get("name"),
            "image": profile.get("avatar"),
            "deactivated_at": text.iso_time(int(time.time() * 1000)) if is_banned else None,
        }
        self._write("user", line, profile.get("data"))

    def room(self, room: Json, roles: Mapping[str, str], creator: str) -> None:
        created_at = room.get("createdAt")
        line = {
            "type": "messaging",
            "id": room["id"],
            "name": room.get("name"),
            "created_at": text.iso_time(created_at) if isinstance(created_at, int) else None,
            "created_by": self._id_of(creator),
            "frozen": room.get("frozen"),
            stream.RETENTION_DAYS: room.get("retentionDays"),
            stream.CHANNEL: room.get("channel"),
            stream.DIRECT: room.get("direct"),
        }
        self._write("channel", line, room.get("data"))
        self._tally.changed("rooms' tags", len(room.get("tags", ())))
        if room.get("type", "public") == "public":
            self._tally.changed("public rooms, which will have no members")
        for name, role in roles.items():
            member = {
                "channel_type": "messaging",
                "channel_id": room["id"],
                "user_id": self._ids[name],
                "channel_role": "channel_moderator" if role == "moderator" else "channel_member",
                stream.ROLE: role if role == "reader" else None,
            }
            self._write("member", member)

    def message(self, message: Json, paths: Mapping[str, str]) -> None:
        """`paths` maps the id of each file that was saved to its path."""
        sent_at = text.iso_time(int(message["timestamp"]))
        files = [file for file in message.get("attachments", ()) if file["id"] in paths]
        line = {
            "id": message["id"],
            "channel_type": "messaging",
            "channel_id": message["roomId"],
            "type": "system" if message.get("system") else "regular",
            "user": self._id_of(message["username"]),
            "text": text.as_typed(message["content"]),
            "created_at": sent_at,
            stream.EDITED_AT: text.iso_time(message["editedAt"]) if "editedAt" in message else None,
            stream.INTERRUPTED: message.get("interrupted"),
            "pinned": message.get("pinned"),
            "quoted_message_id": message.get("replyTo"),
            "mentioned_users_ids": [self._ids[name] for name in message.get("mentions", ())] or None,
            "attachments": [_attachment(file, paths[file["id"]]) for file in files] or None,
        }
        self._write("message", line, message.get("data"))
        for emoji, names in message.get("reactions", {}).items():
            reaction = {"message_id": message["id"], "type": emoji, "created_at": sent_at}
            for name in names:
                self._write("reaction", reaction | {"user_id": self._ids[name]})

    def _id_of(self, name: str) -> str:
        if not name and "" not in self._ids:
            self._ids[""] = stream.SYSTEM_USER
            self._spool("user", {"id": stream.SYSTEM_USER})
        return self._ids[name]

    def _write(self, kind: str, line: Json, data: Json | None = None) -> None:
        given = {name: value for name, value in line.items() if value is not None}
        self._spool(kind, stream.with_data(kind, given, data))
        self._tally.did(f"{kind}s")

    def _spool(self, kind: str, item: Json) -> None:
        self._spools[kind].write(text.to_json({"type": kind, "data": item}).encode() + b"\n")


def _attachment(file: Json, path: str) -> Json:
    is_image = file["type"].startswith("image/")
    return {
        "type": "image" if is_image else "file",
        "image_url" if is_image else "asset_url": path,
        "title": file["name"],
        "mime_type": file["type"],
        "file_size": file["size"],
        **{f"original_{side}": file[side] for side in ("width", "height") if side in file},
    }
