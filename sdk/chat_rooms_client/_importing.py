"""Sends any number of old messages, batch by batch."""

import re
from collections import Counter
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Sequence

from . import _given, _values, wire
from ._api import Api, Json
from ._errors import ChatError
from ._files import File

# One call holds at most this much, to stay within the time and the size that Vercel and Lambda allow.
_MOST = {"messages": 500, "bytes": 500_000, "files": 20, "people": 2000}


class OldMessage(wire.ImportEntry, total=False):
    files: Sequence[File]


OldMessages = Iterable[OldMessage] | AsyncIterable[OldMessage]


async def import_messages(api: Api, room_id: str, messages: OldMessages) -> wire.Imported:
    totals: wire.Imported = {"imported": 0, "skipped": 0}
    start = 0
    async for batch in _batches(_entries(api, room_id, messages)):
        try:
            answer = await api.call("importMessages", {"roomId": room_id, "messages": batch})
        except ChatError as error:
            error.args = (_counted_from(start, str(error)),)
            raise
        totals["imported"] += answer["imported"]
        totals["skipped"] += answer["skipped"]
        start += len(batch)
    return totals


async def _entries(api: Api, room_id: str, messages: OldMessages) -> AsyncIterator[Json]:
    """Files are uploaded at once, since a generator may close them at its next step."""
    position = 0
    async for message in api.waiting.each(messages):
        label = f"messages[{position}]"
        entry = _given.entry(message, OldMessage, label)
        for name in entry.keys() & {"timestamp", "editedAt"}:
            entry[name] = _given.milliseconds(entry[name], f"{label}.{name}")
        if files := entry.pop("files", None):
            entry["attachments"] = [*(entry.get("attachments") or ()), *await api.upload(room_id, files)]
        yield _values.plain(entry, label)
        position += 1


async def _batches(entries: AsyncIterable[Json]) -> AsyncIterator[list[Json]]:
    batch, held = [], Counter[str]()
    async for entry in entries:
        batch.append(entry)
        lists_of_people = [entry.get("mentions") or (), *(entry.get("reactions") or {}).values()]
        held.update(
            messages=1,
            bytes=len(_values.to_json(entry)),
            files=len(entry.get("attachments") or ()),
            people=1 + sum(map(len, lists_of_people)),
        )
        if any(held[kind] >= most for kind, most in _MOST.items()):
            yield batch
            batch, held = [], Counter()
    if batch:
        yield batch


def _counted_from(start: int, refusal: str) -> str:
    """The server names a message by its place in the batch."""
    return re.sub(r"(?<=messages\[)\d+", lambda place: str(start + int(place[0])), refusal)
