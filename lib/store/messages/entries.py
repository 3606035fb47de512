"""A message as a room's list stores it."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

from lib.base.shapes import Message
from lib.base.text import Json, json_object, to_json

# Scripts find `id`, `seq` and `timestamp` in an entry by pattern. An app's `data` can have the same keys, so
# it is stored as a string of JSON, in which no such pattern matches.
DATA_AS_TEXT = "dataJson"


class Entry(NamedTuple):
    message: Message
    stored: str


def encode(message: Message, without: Sequence[str] = ()) -> str:
    fields = {name: value for name, value in message.items() if name not in without}
    if "data" in fields:
        fields[DATA_AS_TEXT] = to_json(fields.pop("data"))
    return to_json(fields)


def parse(stored: str | None) -> Message | None:
    return _with_data(found) if (found := json_object(stored)) else None


def parse_each(stored: Sequence[str]) -> list[Message]:
    """Parses all at once, which is quicker, unless another writer has left something else."""
    with suppress(ValueError):
        found = json.loads(f"[{','.join(stored)}]")
        if len(found) == len(stored) and all(type(message) is dict and message for message in found):
            return list(map(_with_data, found))
    return [message for entry in stored if (message := parse(entry))]


def without_client_id(message: Message) -> Message:
    copy = message.copy()
    copy.pop("clientId", None)
    return copy


def _with_data(fields: Json) -> Message:
    if DATA_AS_TEXT in fields:
        fields["data"] = json.loads(fields.pop(DATA_AS_TEXT))
    return cast(Message, fields)
