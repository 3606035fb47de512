"""Writes the messages of an import's rooms, with their files."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from lib.base.text import Json, to_json
from lib.cli.moving import files, splitting
from lib.cli.moving.api import Refused
from lib.cli.moving.calls import Calls
from lib.cli.moving.planning import LOST_REPLY
from lib.messages.imports import MOST_MESSAGES
from lib.rules.changes.attachments import MAX_FILES

# These keep one request within the time and the size that Vercel and Lambda allow.
BATCH_BYTES, BATCH_FILES, BATCH_PEOPLE = 700_000, 20, 2000
PROBED_AT_ONCE = 100
ALREADY_THERE = "messages that were there already, or are a deleted account's"


class History:
    def __init__(self, calls: Calls, room_id: str, downloads: bool) -> None:
        self._calls, self._tally, self._room_id, self._downloads = calls, calls.tally, room_id, downloads

    def batches(self, messages: Iterator[Json]) -> Iterator[list[Json]]:
        """Yields what each call to `send` takes. Its files have been uploaded by then."""
        batch: list[Json] = []
        size = uploads = people = 0
        for message in self._prepared(messages):
            batch.append(message)
            size += len(to_json(message).encode())
            uploads += len(message["attachments"])
            people += (
                1 + len(message.get("mentions", ())) + sum(map(len, message.get("reactions", {}).values()))
            )
            is_full = size > BATCH_BYTES or uploads >= BATCH_FILES or people > BATCH_PEOPLE
            if is_full or len(batch) == MOST_MESSAGES:
                yield batch
                batch, size, uploads, people = [], 0, 0, 0
        if batch:
            yield batch

    def send(self, batch: list[Json]) -> None:
        answer = self._calls.post("importMessages", weight=len(batch), roomId=self._room_id, messages=batch)
        if answer is not None:
            imported = answer.get("imported", len(batch))
            self._tally.did("messages", imported)
            self._tally.did("files", sum(len(message["attachments"]) for message in batch) if imported else 0)
            self._tally.changed(ALREADY_THERE, len(batch) - imported)

    def _call(self, **fields: Any) -> Json:
        return self._calls.post("importMessages", roomId=self._room_id, messages=[], **fields) or {}

    def _prepared(self, messages: Iterator[Json]) -> Iterator[Json]:
        while some := [*islice(messages, PROBED_AT_ONCE)]:
            probe = [entry for message in some for entry in self._probe_for(message)]
            there = set(self._call(probe=probe).get("wouldSkip", ()) if probe else ())
            for message in some:
                if (original := message.pop("earlier", None)) in there:
                    message["replyTo"] = original
                elif original:
                    self._tally.changed(LOST_REPLY)
                yield from self._parts(message, there)

    def _probe_for(self, message: Json) -> Iterator[Json]:
        """Asks only about what saves an upload, or keeps a reply."""
        if key := self._key_of_last_upload(message):
            yield {"key": key, "userId": message.get("userId")}
        if "earlier" in message:
            yield {"key": message["earlier"]}

    def _key_of_last_upload(self, message: Json) -> str | None:
        uploaded = [position for position, file in enumerate(message["files"]) if self._is_uploaded(file)]
        return splitting.part_key(message, uploaded[-1] // MAX_FILES) if uploaded else None

    def _is_uploaded(self, file: Json) -> bool:
        return "path" in file or self._downloads

    def _parts(self, message: Json, there: set[str]) -> list[Json]:
        """Returns the parts that are still to be sent, with their files uploaded."""
        was_imported, most_parts = self._key_of_last_upload(message) in there, splitting.most_parts(message)
        groups = [splitting.Group([message["content"]], [])]
        for position, file in enumerate(message.pop("files")):
            if position == len(groups) * MAX_FILES:
                groups.append(splitting.Group([], []))
            lines, uploads = groups[-1]
            if was_imported and self._is_uploaded(file):
                uploads.append("")  # The message is then split as it was before.
                self._replace_link([splitting.part_key(message, n) for n in range(most_parts)], file)
            elif self._is_uploaded(file) and (upload_id := self._upload(file)) is not None:
                uploads.append(upload_id)
            elif "link" in file:
                self._tally.changed("attachments that stay as a link, until you run this with --download")
                if file["link"] not in message["content"] and file["link"] not in lines:
                    lines.append(file["link"])
        parts = splitting.in_parts(message, groups, self._tally)
        unsent = [part for part in parts if not (was_imported and part["attachments"])]
        self._tally.changed(ALREADY_THERE, len(parts) - len(unsent))
        return unsent

    def _replace_link(self, keys: list[str], file: Json) -> None:
        """An earlier run may have left a link, because it was not to download the file or could not."""
        links = ({"key": key, "link": file["link"]} for key in keys if "link" in file)
        if not (link := next((each for each in links if self._call(replaceLink=each).get("hasLink")), None)):
            self._tally.changed(f"files of {ALREADY_THERE}")
        elif upload_id := self._upload(file):
            self._tally.did(
                "files", self._call(replaceLink=link | {"attachment": upload_id}).get("hasLink", 0)
            )

    def _upload(self, file: Json) -> str | None:
        if not self._calls.api:
            return ""
        try:
            return files.upload(
                self._calls.api, self._room_id, file, self._calls.config["limits"].get("fileBytes", 0)
            )
        except Refused as refusal:
            self._tally.failed(str(refusal), which=file.get("path") or _without_secrets(file["url"]))
            return None


def _without_secrets(url: str) -> str:
    return re.sub(r"(?<=//)[^/]*@|[?#].*", "", url)
