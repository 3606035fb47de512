"""`chat-rooms export` writes the whole chat, or what is one person's own, with the files beside it."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from lib.auth.profiles import MOST_USERS
from lib.base import text
from lib.base.text import Json
from lib.cli import progress
from lib.cli.moving import export_lines, files
from lib.cli.moving.api import Api, Refused, connect
from lib.cli.moving.tally import Tally
from lib.messages.history import MAX_LIMIT
from lib.store.engine.database import batches

MESSAGES_PER_LINKS = 50


def run(folder: Path, url: str | None, data: Path | None, user: str | None) -> int:
    api, tally = connect(url, data), Tally()
    os.umask(0o077)
    folder.mkdir(parents=True, exist_ok=True)
    with export_lines.writing(folder, tally) as lines, progress.bar("Exporting", " messages") as bar:
        export = _Export(api, folder, lines, tally)
        for count in export.everything() if user is None else export.own_of(user):
            bar.update(count)
    for file in export.earlier_files:  # These may be someone else's, or have been erased since.
        file.unlink(missing_ok=True)
    return tally.report("Exported")


class _Export:
    """Its two ways of exporting each yield how many more messages are done."""

    def __init__(self, api: Api, folder: Path, lines: export_lines.Lines, tally: Tally) -> None:
        self._api, self._folder, self._lines, self._tally = api, folder, lines, tally
        self._banned: set[str] = set()
        self.earlier_files = files.saved_in(folder)

    def everything(self) -> Iterator[int]:
        self._read_bans()
        without_id = []
        for page in self._api.pages("listUsers"):
            for profile in page["profiles"]:
                if "id" in profile:
                    self._user(profile)
                elif len(profile) > 1:
                    without_id.append(profile["username"])
        self._meet(without_id)  # They come last, so that none takes an id that the app gave someone else.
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
                self._lines.room(room, {name: room.get("role", "member")} if is_member else {}, name)
            for message in page["messages"]:
                self._message(message | {"reactions": {}, "mentions": []})  # Those name other people.
            yield len(page["messages"])

    def _read_bans(self) -> None:
        offset, has_more = 0, True
        while has_more:
            page = self._api.get("listBans", offset=offset)
            self._banned |= set(page["users"])
            offset, has_more = offset + MOST_USERS, page["hasMore"]

    def _whole_room(self, room: Json) -> Iterator[int]:
        found = self._api.get("getRoomMembers", roomId=room["id"])
        roles = found.get("roles") or dict.fromkeys(found["members"], "member")
        self._meet(roles)
        self._lines.room(room, roles, creator=next(iter(roles), ""))
        if "lastMessage" not in room:
            return
        for messages in self._history(room["id"]):
            self._meet(name for message in messages for name in _people_in(message))
            self._add_links(room["id"], [message for message in messages if "attachments" in message])
            for message in messages:
                self._message(message | {"roomId": room["id"]})
            yield len(messages)

    def _history(self, room_id: str) -> Iterator[list[Json]]:
        """Yields the oldest page first. The API pages from the newest, so the pages wait on disk."""
        with tempfile.TemporaryFile(dir=self._folder) as spool:
            starts, before = [], ""
            while True:
                page = self._api.get("getMessages", roomId=room_id, limit=MAX_LIMIT, before=before)
                if page.get("gap"):
                    self._tally.failed("rooms whose oldest messages were dropped while they were read")
                starts.append(spool.tell())
                spool.write(text.to_json(page["messages"][::-1]).encode() + b"\n")
                if not (page["messages"] and page.get("hasMore", True)):
                    break
                before = page["messages"][-1]["id"]
            for start in reversed(starts):
                spool.seek(start)
                yield json.loads(spool.readline())

    def _add_links(self, room_id: str, messages: list[Json]) -> None:
        for batch in batches(messages, MESSAGES_PER_LINKS):
            ids = ",".join(message["id"] for message in batch)
            urls = self._api.get("getFiles", roomId=room_id, messageIds=ids)["urls"]
            for file in (file for message in batch for file in message["attachments"]):
                file["url"] = urls.get(file["id"], "")

    def _meet(self, names: Iterable[str]) -> None:
        """Writes the line of each of these people who has none yet."""
        strangers = [name for name in dict.fromkeys(names) if name and not self._lines.has_user(name)]
        for batch in batches(strangers, MOST_USERS):
            valid = ",".join(filter(text.is_name, batch))
            known = self._api.get("getProfiles", users=valid)["profiles"] if valid else []
            profiles = {profile["username"]: profile for profile in known}
            for name in batch:
                self._user(profiles.get(name, {"username": name}))

    def _user(self, profile: Json) -> None:
        self._lines.user(profile, profile["username"] in self._banned)

    def _message(self, message: Json) -> None:
        paths = {}
        for file in message.get("attachments", ()):
            try:
                paths[file["id"]] = files.save(self._api, file, self._folder)
                self.earlier_files.discard(self._folder / paths[file["id"]])
                self._tally.did("files")
            except Refused as refusal:
                self._tally.failed(str(refusal), which=file["name"])
        self._lines.message(message, paths)


def _people_in(message: Json) -> Iterator[str]:
    yield message["username"]
    for names in (message.get("mentions", ()), *message.get("reactions", {}).values()):
        yield from names
