"""Invites, all in one hash. An invite's id is the digest of its code, and the code is never stored."""

import hashlib
import json
from collections.abc import Callable
from typing import NamedTuple

from lib.base.shapes import Invite
from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to

_USES = "uses:"  # This and an id make the field that counts an invite's uses.
_EDITS = "edits"  # This field counts the invites that were made, so that a change can tell if it missed one.


class Invites(NamedTuple):
    all: list[Invite]
    edits: int


def id_of(code: str) -> str:
    return hashlib.sha256(code.encode()).hexdigest()[:32]


def read(invite_id: str) -> Read[Invite | None]:
    """Reads one invite, without counting its uses."""
    return reply_to("HGET", keys.INVITES, invite_id).then(lambda stored: stored and json.loads(stored))


def read_all() -> Read[Invites]:
    def parse(fields: dict[str, str]) -> Invites:
        found = [json.loads(value) for value in fields.values() if value.startswith("{")]
        for invite in found:
            invite["uses"] = int(fields.get(_USES + invite["id"], 0))
        return Invites(found, int(fields.get(_EDITS, 0)))

    return reply_to("HGETALL", keys.INVITES).then(parse)


def add(change: Change, invite: Invite) -> None:
    change.write("HSET", keys.INVITES, invite["id"], to_json(invite))
    change.write("HINCRBY", keys.INVITES, _EDITS, 1)


def use(change: Change, invite: Invite) -> None:
    """Counts a use of a join link, or ends a personal one. It conflicts if the invite has ended already."""
    change.expect_between(("HEXISTS", keys.INVITES, invite["id"]), 1, 1)
    if "user" in invite:
        change.write("HDEL", keys.INVITES, invite["id"])
    else:
        change.write("HINCRBY", keys.INVITES, _USES + invite["id"], 1)


def end(change: Change, loaded: Invites, is_ending: Callable[[Invite], bool]) -> None:
    change.expect_between(("HGET", keys.INVITES, _EDITS), loaded.edits, loaded.edits)
    if ids := [invite["id"] for invite in loaded.all if is_ending(invite)]:
        change.write("HDEL", keys.INVITES, *ids, *(_USES + each for each in ids))


def end_those_of(change: Change, loaded: Invites, name: str) -> None:
    """Ends the invites that this person made, and their own personal link."""
    end(change, loaded, lambda invite: name in (invite["by"], invite.get("user")))
