"""`chat-rooms export`: the whole chat, or what is one person's own, with the files beside it."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import httpx

from lib.base import text
from lib.base.text import Json
from lib.cli import progress
from lib.cli.moving import stream
from lib.cli.moving.api import Api, Refused
from lib.cli.moving.tally import Tally
from lib.profiles import MOST_USERS
from lib.store.engine.database import batches

KINDS = ("user", "channel", "member", "message", "reaction")  # in the order that Stream wants
MESSAGES_PER_LINKS = 50


def run(folder: Path, url: str, user: str | None) -> int:
    api, tally = Api(url), Tally()
    os.umask(0o077)
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as opened, progress.bar("Exporting", " messages") as bar:
        spools = {kind: opened.enter_context(tempfile.TemporaryFile(dir=folder)) for kind in KINDS}
        export = _Export(api, folder, spools, tally)
        for count in export.everything() if user is None else export.own_of(user):
            bar.update(count)
        with (part := folder / ".chat.jsonl.part").open("wb") as out:
            for spool in spools.values():
                spool.seek(0)
                shutil.copyfileobj(spool, out)
        part.replace(folder / "chat.jsonl")
    return tally.report("Exported")


class _Export:
    """Its two ways of exporting each yield how many more messages are done."""

    def __init__(self, api: Api, folder: Path, spools: Mapping[str, IO[bytes]], tally: Tally) -> None:
        self._api, self._folder, self._spools, self._tally = api, folder, spools, tally
        self._ids: dict[str, str] = {}  # by username
        self._taken: set[str] = set()
        self._banned: set[str] = set()

    def everything(self) -> Iterator[int]:
        offset, has_more = 0, True
        while has_more:
            page = self._api.get("listBans", offset=offset)
            self._banned |= set(page["users"])
            offset, has_more = offset + MOST_USERS, page["hasMore"]
        unnamed = []
        for page in self._api.pages("listUsers"):
            for profile in page["profiles"]:
                if "id" in profile:
                    self._user(profile)
                elif len(profile) > 1:
                    unnamed.append(profile["username"])
        self._meet(unnamed)  # afterwards, so that none takes an id that the app has given to someone else
        for page in self._api.pages("listRooms"):
            for room in page["rooms"]:
                try:
                    yield from self._whole_room(room)
                except Refused as refusal:
                    self._tally.failed(f"rooms that changed while they were read: {refusal}")

    def own_of(self, user_id: str) -> Iterator[int]:
        for page in self._api.pages("exportUser", userId=user_id):
            name = page["profile"]["username"]
            self._user({"id": user_id} | page["profile"])
            for room in page["rooms"]:
                is_member = "role" in room or name in room.get("members", ())
                self._room(room, {name: room.get("role", "member")} if is_member else {}, name)
            for message in page["messages"]:  # without what others added to it
                self._message(
                    {key: value for key, value in message.items() if key not in ("reactions", "mentions")}
                )
            yield len(page["messages"])

    def _whole_room(self, room: Json) -> Iterator[int]:
        found = self._api.get("getRoomMembers", roomId=room["id"])
        roles = found.get("roles") or dict.fromkeys(found["members"], "member")
        self._meet(roles)
        self._room(room, roles, next(iter(roles), ""))
        for messages in self._history(room["id"]) if "lastMessage" in room else ():
            reactors = (
                name for each in messages for names in each.get("reactions", {}).values() for name in names
            )
            self._meet(
                [
                    *(name for each in messages for name in (each["username"], *each.get("mentions", ()))),
                    *reactors,
                ]
            )
            for batch in batches(
                [message for message in messages if "attachments" in message], MESSAGES_PER_LINKS
            ):
                self._add_links(room["id"], batch)
            for message in messages:
                self._message(message | {"roomId": room["id"]})
            yield len(messages)

    def _history(self, room_id: str) -> Iterator[list[Json]]:
        """Oldest first. The API pages from the newest, so the pages wait on disk."""
        with tempfile.TemporaryFile(dir=self._folder) as spool:
            starts, before = [], ""
            while True:
                page = self._api.get("getMessages", roomId=room_id, limit=500, before=before)
                if page.get("gap"):
                    self._tally.failed("rooms whose oldest messages were dropped while they were read")
                starts.append(spool.tell())
                spool.write(text.to_json({"messages": page["messages"][::-1]}).encode() + b"\n")
                if not (page["messages"] and page.get("hasMore", True)):
                    break
                before = page["messages"][-1]["id"]
            for start in reversed(starts):
                spool.seek(start)
                yield (text.json_object(spool.readline().decode()) or {})["messages"]

    def _add_links(self, room_id: str, messages: Iterable[Json]) -> None:
        urls = self._api.get(
            "getFiles", roomId=room_id, messageIds=",".join(each["id"] for each in messages)
        )["urls"]
        for message in messages:
            for file in message["attachments"]:
                file["url"] = urls.get(file["id"], "")

    def _meet(self, names: Iterable[str]) -> None:
        """Writes the line of each of these people who has none yet."""
        for batch in batches(
            [name for name in dict.fromkeys(names) if name and name not in self._ids], MOST_USERS
        ):
            known = self._api.get("getProfiles", users=",".join(filter(text.is_name, batch)) or "-")[
                "profiles"
            ]
            profiles = {name: {"username": name} for name in batch} | {
                each["username"]: each for each in known
            }
            for profile in profiles.values():
                self._user(profile)

    def _user(self, profile: Json) -> None:
        name = profile["username"]
        if name in self._ids:
            return
        user_id = profile.get("id") or (name if name not in self._taken else f"{name}-{text.new_id()[:8]}")
        self._ids[name] = user_id
        self._taken.add(user_id)
        self._tally.changed(
            "users whose own id the chat does not know, so it is their username", "id" not in profile
        )
        banned_at = stream.time_of(int(time.time() * 1000)) if name in self._banned else None
        line = {
            "id": user_id,
            "name": profile.get("name"),
            "image": profile.get("avatar"),
            "deactivated_at": banned_at,
        }
        self._write("user", line, profile.get("data"))

    def _id_of(self, name: str) -> str:
        if not name and "" not in self._ids:
            self._ids[""] = stream.SYSTEM_USER
            self._write("user", {"id": stream.SYSTEM_USER}, is_counted=False)
        return self._ids[name]

    def _room(self, room: Json, roles: dict[str, str], creator: str) -> None:
        created = stream.time_of(room["createdAt"]) if isinstance(room.get("createdAt"), int) else None
        line = {"type": "messaging", "id": room["id"], "name": room.get("name"), "created_at": created}
        self._write(
            "channel",
            line | {"created_by": self._id_of(creator), "frozen": room.get("frozen")},
            room.get("data"),
        )
        self._tally.changed(
            "public rooms, which will have no members", room.get("type", "public") == "public"
        )
        self._tally.changed("rooms' tags", len(room.get("tags", ())))
        for name, role in roles.items():
            channel_role = "channel_moderator" if role == "moderator" else "channel_member"
            member = {
                "user_id": self._ids[name],
                "channel_role": channel_role,
                stream.ROLE: role if role == "reader" else None,
            }
            self._write("member", {"channel_type": "messaging", "channel_id": room["id"]} | member)

    def _message(self, message: Json) -> None:
        time = stream.time_of(int(message["timestamp"]))
        line = {
            "id": message["id"],
            "channel_type": "messaging",
            "channel_id": message["roomId"],
            "type": "system" if message.get("system") else "regular",
            "user": self._id_of(message["username"]),
            "text": text.as_typed(message["content"]),
            "created_at": time,
            stream.EDITED_AT: stream.time_of(message["editedAt"]) if "editedAt" in message else None,
            "quoted_message_id": message.get("replyTo"),
            "mentioned_users_ids": [self._ids[name] for name in message.get("mentions", ())] or None,
            "attachments": [*filter(None, map(self._file, message.get("attachments", ())))] or None,
        }
        self._write("message", line, message.get("data"))
        for emoji, names in message.get("reactions", {}).items():
            for name in names:
                self._write(
                    "reaction",
                    {
                        "message_id": message["id"],
                        "user_id": self._ids[name],
                        "type": emoji,
                        "created_at": time,
                    },
                )

    def _file(self, file: Json) -> Json | None:
        # Its name is the sender's own text, so of that only a plain extension goes into the path.
        extension = re.search(r"(\.[A-Za-z0-9]{1,8})?\Z", file["name"])
        path = f"files/{text.room_id(file['id'])}{extension[0] if extension else ''}"
        (self._folder / "files").mkdir(exist_ok=True)
        try:
            with (
                self._api.http.stream("GET", file.get("url", "")) as response,
                (self._folder / path).open("wb") as out,
            ):
                out.writelines(response.raise_for_status().iter_bytes())
        except httpx.HTTPError:
            (self._folder / path).unlink(missing_ok=True)
            self._tally.failed("files that could not be downloaded")
            return None
        self._tally.did("files")
        is_image, sides = file["type"].startswith("image/"), ("width", "height")
        return {
            "type": "image" if is_image else "file",
            "image_url" if is_image else "asset_url": path,
            "title": file["name"],
            "mime_type": file["type"],
            "file_size": file["size"],
        } | {f"original_{side}": file[side] for side in sides if side in file}

    def _write(self, kind: str, line: Json, data: Json | None = None, is_counted: bool = True) -> None:
        given = stream.with_data(
            kind, {name: value for name, value in line.items() if value is not None}, data
        )
        self._spools[kind].write(text.to_json({"type": kind, "data": given}).encode() + b"\n")
        self._tally.did(f"{kind}s", is_counted)
