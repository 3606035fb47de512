"""`chat-rooms import`. Every step can be repeated, so running it again carries on and doubles nothing.

It undoes nothing either: with `importing`, the server leaves alone what has been changed since.
"""

import json
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from lib.auth.profiles import MOST_USERS
from lib.base.settings import MOST_HISTORY
from lib.base.text import Json, to_json
from lib.cli import progress
from lib.cli.moving import files, planning, staging
from lib.cli.moving.api import Api, Refused
from lib.cli.moving.planning import Channel, Plan
from lib.cli.moving.tally import Tally
from lib.messages.imports import MOST_MESSAGES
from lib.rules.changes.attachments import MAX_FILES

# What one request holds. These keep it within the time and the size that Vercel and Lambda allow.
BATCH_BYTES, BATCH_FILES, BATCH_PEOPLE = 700_000, 20, 2000
CALLS_AT_ONCE = 3
PROBED_AT_ONCE = 100
OF_ABSENT_USERS = "blocks and bans of users who are banned or deleted here"
ALREADY_THERE = "messages that were there already, or are a deleted account's"


def run(file: Path, url: str, dry_run: bool, download: bool) -> int:
    file = file / "chat.jsonl" if file.is_dir() else file  # the folder of an export
    tally, api = Tally(), None if dry_run else Api(url)
    with closing(staging.stage(file, tally)) as db:
        _Import(Plan(db, tally), api, tally, download).run(file)
    return tally.report("Would import" if dry_run else "Imported")


class _Import:
    """Without `api`, it only counts."""

    def __init__(self, plan: Plan, api: Api | None, tally: Tally, downloads: bool) -> None:
        self._plan, self._api, self._tally, self._downloads = plan, api, tally, downloads
        limits = api.get("getConfig")["limits"] if api else {}
        self._most_bytes = limits.get("fileBytes", 0)
        self._most_messages = limits.get("managedHistory") or limits.get("history") or MOST_HISTORY

    def run(self, file: Path) -> None:
        self._put_users()
        renamed: list[Json] = []
        sending: deque[Future[None]] = deque()
        with (
            ThreadPoolExecutor(CALLS_AT_ONCE) as threads,
            progress.bar("Importing", " messages", self._plan.message_count) as bar,
        ):
            for channel in self._plan.channels():
                if renaming := channel.renaming():
                    renamed.append(renaming)
                if not self._put_room(channel):
                    continue
                last, count = None, 0
                for batch in _batches(self._messages(channel)):
                    if last:  # rooms go side by side, but each room's messages in order
                        last.result()
                    sending.append(last := threads.submit(self._send, channel.room_id, batch))
                    while len(sending) > CALLS_AT_ONCE:
                        sending.popleft().result()
                    count += len(batch)
                    bar.update(len(batch))
                trimmed = max(count - self._most_messages, 0)
                self._tally.changed("the oldest messages, past CHAT_HISTORY_LIMIT", trimmed)
            for each in sending:
                each.result()
        self._block_and_ban()
        self._write_down(renamed, file)

    def _post(
        self,
        action: str,
        acting_as: str = "",
        /,
        weight: int = 1,
        expected: Json | None = None,
        **fields: Any,
    ) -> Json | None:
        """None if it was refused. `expected` says what to count for each code that is no failure."""
        try:
            return self._api.post(action, acting_as, **fields) if self._api else {}
        except Refused as refusal:
            if reason := (expected or {}).get(refusal.code):
                self._tally.changed(reason, weight)
            else:
                self._tally.failed(str(refusal), weight, fields.get("roomId") or fields.get("userId", ""))
            return None

    def _put_users(self) -> None:
        profiles = (user["profile"] for user in self._plan.users())
        while batch := [*islice(profiles, MOST_USERS)]:
            if (answer := self._post("putUsers", weight=len(batch), users=batch, importing=True)) is None:
                continue
            saved = {profile["id"]: profile for profile in answer.get("profiles", batch)}
            kept = sum(_differs(saved[each["id"]], each) for each in batch if each["id"] in saved)
            self._tally.did("users", len(saved))
            self._tally.changed("users whose account has been deleted here", len(batch) - len(saved))
            self._tally.changed("users who keep the name, picture or data that they have here", kept)

    def _block_and_ban(self) -> None:
        """Last, because a ban stops the backend from acting as that person."""
        gone = {"not_found": OF_ABSENT_USERS, "banned": OF_ABSENT_USERS}
        for user in self._plan.users():
            user_id = user["profile"]["id"]
            for other in user["blocked"]:
                self._post("putUsers", users=[{"id": other}], importing=True)
                self._post("blockUser", user_id, expected=gone, userId=other, blocked=True, importing=True)
            if user["isBanned"]:
                self._post("banUser", expected=gone, userId=user_id, banned=True, importing=True)
                self._tally.changed("deactivated users, who get a ban here unless they have had one")

    def _put_room(self, channel: Channel) -> bool:
        details = {name: channel.fields[name] for name in ("name", "data", "frozen", "retentionDays")}
        members = self._plan.members(channel)
        deleted = {"room_not_found": "rooms that have been deleted here"}
        room = {"roomId": channel.room_id, "members": members, "createdAt": channel.fields["createdAt"]}
        if (answer := self._post("putRoom", expected=deleted, importing=True, **room, **details)) is None:
            lost = sum(1 for _ in self._plan.messages(channel))
            self._tally.changed("messages of rooms that have been deleted, or could not be made", lost)
            return False
        skipped, is_kept = answer.get("skipped", 0), _differs(answer.get("room", details), details)
        self._tally.did("rooms")
        self._tally.did("members", len(members) - skipped)
        self._tally.changed("members who have left here, have another role, or are deleted", skipped)
        self._tally.changed(
            "rooms that keep the name, data, retention or frozen state that they have here", is_kept
        )
        return True

    def _messages(self, channel: Channel) -> Iterator[Json]:
        messages = self._plan.messages(channel)
        while some := [*islice(messages, PROBED_AT_ONCE)]:
            probe = [entry for message in some for entry in self._probe_for(message)]
            answer = probe and self._post("importMessages", roomId=channel.room_id, messages=[], probe=probe)
            there = set(answer.get("wouldSkip", ()) if answer else ())
            for message in some:
                if (original := message.pop("earlier", None)) in there:
                    message["replyTo"] = original
                elif original:
                    self._tally.changed(planning.LOST_REPLY)
                yield from self._parts(channel.room_id, message, there)

    def _probe_for(self, message: Json) -> Iterator[Json]:
        """Asks only about what saves an upload, or keeps a reply."""
        if key := self._key_of_last_upload(message):
            yield {"key": key, "userId": message.get("userId")}
        if "earlier" in message:
            yield {"key": message["earlier"]}

    def _key_of_last_upload(self, message: Json) -> str | None:
        count = sum(map(self._is_uploaded, message["files"]))
        return planning.part_key(message, (count - 1) // MAX_FILES) if count else None

    def _is_uploaded(self, file: Json) -> bool:
        return "path" in file or self._downloads

    def _parts(self, room_id: str, message: Json, there: set[str]) -> list[Json]:
        """Those that are still to be sent, with their files uploaded."""
        message["attachments"] = []
        has_its_files = self._key_of_last_upload(message) in there
        for file in message.pop("files"):
            if has_its_files and self._is_uploaded(file):
                message["attachments"].append("")  # so that it is split as it was then
                self._tally.changed(f"files of {ALREADY_THERE}")
            elif not self._attach(room_id, message, file) and "url" in file:
                self._tally.changed("attachments that stay as a link in the text (see --download)")
                if file["url"] not in message["content"]:
                    message["content"] = f"{message['content']}\n{file['url']}".lstrip("\n")
        parts = planning.in_parts(message, self._tally)
        unsent = [part for part in parts if not (has_its_files and part["attachments"])]
        self._tally.changed(ALREADY_THERE, len(parts) - len(unsent))
        return unsent

    def _attach(self, room_id: str, message: Json, file: Json) -> bool:
        if not self._is_uploaded(file):
            return False
        try:
            upload_id = files.upload(self._api, room_id, file, self._most_bytes) if self._api else ""
        except Refused as refusal:
            self._tally.failed(str(refusal), which=file.get("path") or _without_secrets(file["url"]))
            return False
        message["attachments"].append(upload_id)
        return True

    def _send(self, room_id: str, batch: list[Json]) -> None:
        answer = self._post("importMessages", weight=len(batch), roomId=room_id, messages=batch)
        if answer is not None:
            imported = answer.get("imported", len(batch))
            self._tally.did("messages", imported)
            self._tally.did("files", sum(len(message["attachments"]) for message in batch) if imported else 0)
            self._tally.changed(ALREADY_THERE, len(batch) - imported)

    def _write_down(self, renamed: list[Json], file: Path) -> None:
        self._tally.changed("channels that got another id", len(renamed))
        if not (renamed and self._api):
            return
        listing = json.dumps(renamed, indent=1)
        for folder in (file.parent, Path.cwd()):
            path = folder / f"{file.name}.rooms.json"
            with suppress(OSError):
                path.write_text(listing, "utf-8")
                print(f"The new ids of channels are in {path}")
                return
        print(listing)


def _differs(saved: Json, given: Json) -> bool:
    return any(saved.get(name) != value for name, value in given.items() if value is not None)


def _without_secrets(url: str) -> str:
    return re.sub(r"(?<=//)[^/]*@|[?#].*", "", url)


def _batches(messages: Iterator[Json]) -> Iterator[list[Json]]:
    batch: list[Json] = []
    size = uploads = people = 0
    for message in messages:
        batch.append(message)
        size += len(to_json(message).encode())
        uploads += len(message["attachments"])
        people += 1 + len(message.get("mentions", ())) + sum(map(len, message.get("reactions", {}).values()))
        is_full = size > BATCH_BYTES or uploads >= BATCH_FILES or people > BATCH_PEOPLE
        if is_full or len(batch) == MOST_MESSAGES:
            yield batch
            batch, size, uploads, people = [], 0, 0, 0
    if batch:
        yield batch
