"""The rooms where a person may have written, and is no longer a member. Erasure and exports need them.

One sorted set has each pair twice, as `name:id` and as `#id:name`, so that it can be found from either side.
"""

from collections.abc import Sequence

from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to


def ids_of(name: str) -> Read[list[str]]:
    entries = reply_to("ZRANGEBYLEX", keys.FORMER_MEMBERS, f"[{name}:", f"({name};")
    return entries.then(lambda found: [entry.partition(":")[2] for entry in found])


def note(change: Change, room_id: str, names: Sequence[str]) -> None:
    if names:
        entries = (entry for name in names for entry in _entries(name, room_id))
        change.write("ZADD", keys.FORMER_MEMBERS, *(word for entry in entries for word in ("0", entry)))


def forget_person(change: Change, name: str, ids: Sequence[str]) -> None:
    change.write(
        "ZREM", keys.FORMER_MEMBERS, *(entry for room_id in ids for entry in _entries(name, room_id))
    )


def forget_room(change: Change, room_id: str) -> None:
    change.apply("forget_former", [keys.FORMER_MEMBERS], key=keys.FORMER_MEMBERS, id=room_id)


def _entries(name: str, room_id: str) -> tuple[str, str]:
    return f"{name}:{room_id}", f"#{room_id}:{name}"
