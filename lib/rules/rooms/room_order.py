"""An order of someone's rooms that a cursor can carry, so that it stays the same while people write."""

import hashlib
from collections.abc import Iterable
from typing import Self

from lib.base import text
from lib.rules.callers.call import Call
from lib.rules.rooms import listing
from lib.store.messages import stamps
from lib.store.rooms.memberships import RoomIds

MOST_RANKED = 100
_DIGEST_LENGTH = 6


class RoomOrder:
    """`kept` has a short digest of each room that comes first. The others follow by their ids."""

    def __init__(self, kept: str) -> None:
        self.kept = kept
        self._ranks = {kept[at : at + _DIGEST_LENGTH]: at for at in range(0, len(kept), _DIGEST_LENGTH)}

    @classmethod
    def by_activity(cls, call: Call, own: RoomIds) -> Self:
        latest = listing.latest_first(call, call.db.load(stamps.read_many(own.in_inbox)), own.groups)
        return cls("".join(map(digest, latest[:MOST_RANKED])))

    def starting_at(self, first: str, ids: Iterable[str]) -> list[str]:
        """Returns the ids from `first` on, or all of them if it is empty. It need not be among them."""
        start = self._place(first) if first else (0, "")
        return [place[1] for place in sorted(map(self._place, ids)) if place >= start]

    def _place(self, room_id: str) -> tuple[int, str]:
        return self._ranks.get(digest(room_id), len(self.kept)), room_id


def digest(room_id: str) -> str:
    return text.to_base64url(hashlib.sha256(room_id.encode()).digest())[:_DIGEST_LENGTH]
