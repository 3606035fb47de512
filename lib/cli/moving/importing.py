"""`chat-rooms import`. Every step can be repeated, so running it again carries on and doubles nothing."""

import json
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from lib.auth.profiles import MOST_USERS
from lib.base.settings import MOST_HISTORY
from lib.base.text import Json, to_json
from lib.cli import progress
from lib.cli.moving import files, planning, staging
from lib.cli.moving.api import Api, Refused
from lib.cli.moving.planning import Channel, Plan
from lib.cli.moving.tally import Tally
from lib.messages.imports import MOST_MESSAGES

# What one request holds. These keep it within the time and the size that Vercel and Lambda allow.
BATCH_BYTES, BATCH_FILES, BATCH_PEOPLE = 700_000, 20, 2000
CALLS_AT_ONCE = 3
ALREADY_THERE = "messages that were there already, or are a deleted account's"


def run(file: Path, url: str, dry_run: bool, download: bool) -> int:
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

    def _post(self, action: str, acting_as: str = "", /, weight: int = 1, **fields: object) -> Json | None:
        """None if it was refused."""
        try:
            return self._api.post(action, acting_as, **fields) if self._api else {}
        except Refused as refusal:
            self._tally.failed(str(refusal), weight)
            return None

    def _put_users(self) -> None:
        profiles = (user["profile"] for user in self._plan.users())
        while batch := [*islice(profiles, MOST_USERS)]:
            if self._post("putUsers", weight=len(batch), users=batch) is not None:
                self._tally.did("users", len(batch))

    def _block_and_ban(self) -> None:
        """Last, because a ban stops the backend from acting as that person."""
        for user in self._plan.users():
            user_id = user["profile"]["id"]
            if user["blocked"] and user["isBanned"]:
                self._post("banUser", userId=user_id, banned=False)  # which an earlier run has done
            for other in user["blocked"]:
                self._post("putUsers", users=[{"id": other}])
                self._post("blockUser", user_id, userId=other, blocked=True)
            if user["isBanned"]:
                self._post("banUser", userId=user_id, banned=True)
                self._tally.changed("deactivated users, who are banned here")

    def _put_room(self, channel: Channel) -> bool:
        details = {name: channel.fields[name] for name in ("name", "data", "frozen")}
        members = self._plan.members(channel)
        if self._post("putRoom", roomId=channel.room_id, members=members, **details) is None:
            lost = sum(1 for _ in self._plan.messages(channel))
            self._tally.failed("messages of rooms that could not be made", lost)
            return False
        self._tally.did("rooms")
        self._tally.did("members", len(members))
        return True

    def _messages(self, channel: Channel) -> Iterator[Json]:
        for message in self._plan.messages(channel):
            message["attachments"] = []
            for file in message.pop("files"):
                if not self._attach(channel.room_id, message, file) and "url" in file:
                    self._tally.changed("attachments that stay as a link in the text (see --download)")
                    if file["url"] not in message["content"]:
                        message["content"] = f"{message['content']}\n{file['url']}".lstrip("\n")
            yield from planning.in_parts(message, self._tally)

    def _attach(self, room_id: str, message: Json, file: Json) -> bool:
        if "url" in file and not self._downloads:
            return False
        try:
            upload_id = files.upload(self._api, room_id, file, self._most_bytes) if self._api else ""
        except Refused as refusal:
            self._tally.failed(str(refusal))
            return False
        message["attachments"].append(upload_id)
        self._tally.did("files")
        return True

    def _send(self, room_id: str, batch: list[Json]) -> None:
        answer = self._post("importMessages", weight=len(batch), roomId=room_id, messages=batch)
        if answer is not None:
            imported = answer.get("imported", len(batch))
            self._tally.did("messages", imported)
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
