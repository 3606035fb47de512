"""Stores imported messages. A room remembers their ids for good, so a deleted one never comes back."""

from collections.abc import Sequence

from lib.base.shapes import Message
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Read, known, reply_to
from lib.store.messages import steps
from lib.store.messages.entries import encode
from lib.store.messages.removal import Keeping

DIGEST_LENGTH = 14  # An id is a hash already, so its start will do.


def are_there(room_id: str, ids: Sequence[str]) -> Read[list[bool]]:
    return (
        reply_to("SMISMEMBER", keys.imported(room_id), *(each[:DIGEST_LENGTH] for each in ids))
        if ids
        else known([])
    )


def append(
    change: Change, room_id: str, messages: Sequence[Message], keeping: Keeping, members: Sequence[str]
) -> Result[int]:
    """The result is the room's new version."""
    ids, key = [message["id"] for message in messages], keys.imported(room_id)
    digests = [each[:DIGEST_LENGTH] for each in ids]
    change.check("not_imported", None, uses=[key], key=key, digests=digests)
    change.write("SADD", key, *digests)
    return steps.apply(
        change,
        "import",
        room_id,
        keeping.sweep,
        ids=ids,
        entries=[*map(encode, messages)],
        sent_at=messages[-1]["timestamp"],
        keeping=keeping._asdict(),
        members=members,
    )
