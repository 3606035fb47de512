"""`chat-rooms import`. Every step can be repeated, so running it again carries on and doubles nothing."""

import json
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from lib.base.text import Json, to_json
from lib.cli import progress
from lib.cli.moving import files, planning, staging
from lib.cli.moving.api import Api, Refused
from lib.cli.moving.planning import Channel, Plan
from lib.cli.moving.tally import Tally
from lib.imports import MOST_MESSAGES
from lib.profiles import MOST_USERS

# What one request holds. These keep it within the time and the size that Vercel and Lambda allow.
BATCH_BYTES, BATCH_FILES, BATCH_PEOPLE = 700_000, 20, 2000
CALLS_AT_ONCE = 3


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
        self._most_bytes, self._history = (
            limits.get("fileBytes", 0),
            limits.get("managedHistory") or limits.get("history"),
        )

    def run(self, file: Path) -> None:
        self._put_users()
        mapping: list[Json] = []
        sending: deque[Future[None]] = deque()
        with (
            ThreadPoolExecutor(CALLS_AT_ONCE) as threads,
            progress.bar("Importing", " messages", self._plan.message_count) as bar,
        ):
            for channel in self._plan.channels():
                kind, own = json.loads(channel.key)
                if own != channel.room_id:
                    mapping.append(
                        {
                            "type": kind,
                            "id" if isinstance(own, str) else "member_ids": own,
                            "roomId": channel.room_id,
                        }
                    )
                if not self._put_room(channel):
                    continue
                last, count = None, 0
                for batch in self._batches(channel):
                    if last:  # rooms go side by side, but each room's messages in order
                        last.result()
                    sending.append(last := threads.submit(self._send, channel.room_id, batch))
                    while len(sending) > CALLS_AT_ONCE:
                        sending.popleft().result()
                    count += len(batch)
                    bar.update(len(batch))
                self._tally.changed(
                    "the oldest messages, past CHAT_HISTORY_LIMIT", max(count - (self._history or count), 0)
                )
            for each in sending:
                each.result()
        self._block_and_ban()
        self._write_down(mapping, file)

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
        details, members = (
            {name: channel.fields[name] for name in ("name", "data", "frozen")},
            self._plan.members(channel),
        )
        if self._post("putRoom", roomId=channel.room_id, members=members, **details) is None:
            self._tally.failed(
                "messages of rooms that could not be made", sum(1 for _ in self._plan.messages(channel))
            )
            return False
        self._tally.did("rooms")
        self._tally.did("members", len(members))
        return True

    def _batches(self, channel: Channel) -> Iterator[list[Json]]:
        batch: list[Json] = []
        size = uploads = people = 0
        for message in self._plan.messages(channel):
            self._attach(channel.room_id, message)
            for part in planning.in_parts(message, self._tally):
                batch.append(part)
                size, uploads = size + len(to_json(part).encode()), uploads + len(part["attachments"])
                people += (
                    1 + len(part.get("mentions", ())) + sum(map(len, part.get("reactions", {}).values()))
                )
                if (
                    len(batch) == MOST_MESSAGES
                    or size > BATCH_BYTES
                    or uploads >= BATCH_FILES
                    or people > BATCH_PEOPLE
                ):
                    yield batch
                    batch, size, uploads, people = [], 0, 0, 0
        yield from [batch] if batch else []

    def _attach(self, room_id: str, message: Json) -> None:
        message["attachments"] = []
        for file in message.pop("files"):
            if "path" in file or self._downloads:
                try:
                    message["attachments"].append(
                        self._api and files.upload(self._api, room_id, file, self._most_bytes)
                    )
                    self._tally.did("files")
                    continue
                except Refused as refusal:
                    self._tally.failed(str(refusal))
            if "url" in file:
                self._tally.changed("attachments that stay as a link in the text (see --download)")
                if file["url"] not in message["content"]:
                    message["content"] = f"{message['content']}\n{file['url']}".lstrip("\n")

    def _send(self, room_id: str, batch: list[Json]) -> None:
        answer = self._post("importMessages", weight=len(batch), roomId=room_id, messages=batch)
        if answer is not None:
            self._tally.did("messages", answer.get("imported", len(batch)))
            self._tally.changed(
                "messages that were there already, or are a deleted account's", answer.get("skipped", 0)
            )

    def _write_down(self, mapping: list[Json], file: Path) -> None:
        self._tally.changed("channels that got another id", len(mapping))
        if not (mapping and self._api):
            return
        for folder in (file.parent, Path.cwd()):
            with suppress(OSError):
                (path := folder / f"{file.name}.rooms.json").write_text(
                    json.dumps(mapping, indent=1), "utf-8"
                )
                print(f"The new ids of channels are in {path}")
                return
        print(json.dumps(mapping, indent=1))
