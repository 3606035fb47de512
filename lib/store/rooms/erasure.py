"""Finding and removing what is kept about one person."""

from collections.abc import Sequence
from typing import NamedTuple

from lib.base.errors import ApiError
from lib.base.shapes import Message
from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change, Result
from lib.store.engine.read import Command, Read, reply_to, with_all
from lib.store.engine.scripts import script
from lib.store.messages import entries, read_marks, removal, writing
from lib.store.people import accounts
from lib.store.people.accounts import DELETED, Account
from lib.store.rooms import presence

# These two keep each script to a few milliseconds.
WINDOW = 2000
MOST_TRACES = 200
START = "-1"  # before any message's place
PROGRESS_SECONDS = 3600
_CLOSING = "after "


class Traces(NamedTuple):
    """Holds what one person left in one part of a room."""

    reacted_to: list[str]
    written: dict[str, str]  # each message's id, with its clientId if it has one
    next_place: str  # where to look next, or empty at the end of the room


class Progress(NamedTuple):
    """Holds how far an unfinished deletion has got."""

    last_public_id: str  # the public rooms are gone through in the order of their ids
    places: dict[str, str]  # in each long room


def progress(name: str) -> Read[Progress]:
    last_id = reply_to("GET", keys.closing(name)).then(lambda stored: (stored or "").removeprefix(_CLOSING))
    return with_all(Progress, last_id, reply_to("HGETALL", keys.erasing(name)))


def note_closing(change: Change, name: str, last_public_id: str) -> None:
    """They can then add nothing, so what has been erased stays so. A deletion that is given up lapses."""
    change.write("SET", keys.closing(name), _CLOSING + last_public_id, "EX", PROGRESS_SECONDS)


def expect_not_closing(change: Change, name: str, error: ApiError) -> None:
    change.expect(keys.closing(name), None, error)


def traces(name: str, room_id: str, after: str) -> Read[Traces]:
    found = script("rooms/traces", keys.history(room_id), name, after, WINDOW, MOST_TRACES)
    return found.then(lambda answer: Traces(answer[1], dict(answer[2]), answer[0]))


def written_or_reacted_to(name: str, room_id: str, after: str, most: int) -> Read[tuple[list[Message], str]]:
    """Reads such messages in the next part of the room, and where to look next."""
    found = script("rooms/traces", keys.history(room_id), name, after, WINDOW, most, "whole")
    return found.then(lambda answer: (entries.parse_each([*dict(answer[2]).values(), *answer[1]]), answer[0]))


def erase(change: Change, name: str, room_id: str, found: Traces, sweep: Command) -> Result[int] | None:
    """Answers the room's new version, if there was anything to erase."""
    version = None
    for message_id in found.reacted_to:
        version = writing.remove_reactions(change, room_id, message_id, name)
    if found.written:
        version = removal.remove(change, room_id, list(found.written), sweep)
    if retries := [keys.sent(room_id, name, client_id) for client_id in found.written.values() if client_id]:
        change.write("DEL", *retries)
    if found.next_place:
        change.write("HSET", keys.erasing(name), room_id, found.next_place)
        change.write("EXPIRE", keys.erasing(name), PROGRESS_SECONDS)
    return version


def forget_visits(change: Change, name: str, ids: Sequence[str]) -> None:
    for room_id in ids:
        presence.clear(change, room_id, name)
        change.write("SREM", keys.old_room_users(room_id), name)
        read_marks.forget(change, room_id, [name])


def forget_bars(change: Change, name: str, ids: Sequence[str]) -> None:
    for room_id in ids:
        change.write("SREM", keys.barred(room_id), name)


def close(change: Change, account: Account, now: int) -> None:
    """The name stays taken. An app's own user can come back to it, so their subject and ban stay."""
    name = account.name
    accounts.expect_same_record(change, account)
    accounts.expect_same_password(change, account)
    change.write("DEL", keys.user(name), keys.renewed(name), keys.erasing(name), keys.own_marks(name))
    change.write("DEL", keys.closing(name), keys.rank(name), keys.claimed(name))
    change.write("DEL", keys.profile(name), keys.app_id(name), keys.old_subject(name), keys.last_seen(name))
    change.expect_between(("HLEN", keys.managed_rooms_of(name)), 0, 0)  # or the backend has just added them
    change.write("SREM", keys.USER_INDEX, name)
    change.write("HDEL", keys.NAME_INDEX, name)
    change.write("SET", keys.password(name), DELETED)
    if account.may_return and account.banned:
        change.write("SET", keys.user(name), to_json({"username": name, "lastActive": now, "banned": True}))
    change.write("SADD" if account.may_return and account.banned else "SREM", keys.BANNED, name)
