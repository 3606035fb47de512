"""The rooms where a person may have written, and is no longer a member. Erasure and exports need them.

One sorted set has each pair twice, as `name:id` and as `#id:name`, so that it can be found from either side.
"""

from collections.abc import Sequence

from lib.store.engine import keys, pairs
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, reply_to


def ids_of(name: str) -> Read[list[str]]:
    return pairs.items_of(keys.FORMER_MEMBERS, name)


def among(room_id: str, names: Sequence[str]) -> Read[set[str]]:
    if not names:
        return known(set())
    scores = reply_to("ZMSCORE", keys.FORMER_MEMBERS, *(_entries(name, room_id)[0] for name in names))
    return scores.then(lambda found: {name for name, at in zip(names, found, strict=True) if at is not None})


def note(change: Change, room_id: str, names: Sequence[str]) -> None:
    if entries := [entry for name in names for entry in _entries(name, room_id)]:
        change.write(*pairs.adding(keys.FORMER_MEMBERS, entries))


def forget_person(change: Change, name: str, ids: Sequence[str]) -> None:
    entries = (entry for room_id in ids for entry in _entries(name, room_id))
    change.write("ZREM", keys.FORMER_MEMBERS, *entries)


def forget_room(change: Change, room_id: str) -> None:
    change.apply("forget_former", [keys.FORMER_MEMBERS], key=keys.FORMER_MEMBERS, id=room_id)


def _entries(name: str, room_id: str) -> tuple[str, str]:
    return f"{name}:{room_id}", f"#{room_id}:{name}"
