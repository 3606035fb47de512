"""Lists of rooms as clients see them: oldest first, each with who is present."""

from collections.abc import Sequence
from typing import TypeVar

from lib.base import shapes
from lib.base.reply import fitting
from lib.base.request import Caller
from lib.rules.callers.call import Call
from lib.rules.rooms import access, kinds
from lib.store.engine.read import Read, both, together, with_all
from lib.store.messages import stamps
from lib.store.messages.stamps import Stamp
from lib.store.rooms import former, layouts, memberships, presence, room_index
from lib.store.rooms.memberships import RoomIds
from lib.store.rooms.model import Outline, StoredRoom
from lib.store.rooms.syaos_rooms import EVERYONE
from lib.store.upgrades import format_3

T = TypeVar("T")
Shown = TypeVar("Shown", bound=shapes.Room)


def visible_to_actor(call: Call) -> list[shapes.Room]:
    """Returns the public rooms, and the private rooms of the actor if there is one."""
    ids = room_index.visible_ids(call.db, list({EVERYONE, call.unchecked_name}))
    return rooms(call, ids, call.actor.author if call.actor_if_any else None)


def own_ids(
    call: Call, first: Read[T], with_public: bool = False, is_cheap: bool = False
) -> tuple[RoomIds, T]:
    """Returns the actor's rooms. Their credentials are checked, and `first` is loaded, in the same call."""
    return memberships.load(
        call.db,
        call.unchecked_name,
        call.for_actor(lambda _: first),
        with_public=with_public,
        with_managed=call.settings.has_managed_rooms,
        is_cheap=is_cheap,
    )


def every_id_of(call: Call, name: str, first: Read[T]) -> tuple[RoomIds, T]:
    """Returns anyone's rooms, with the public ones and those that they have left."""
    wanted = both(first, format_3.are_former_members_found())
    ids, (value, is_whole) = memberships.load(call.db, name, wanted, with_public=True, with_former=True)
    if is_whole:
        return ids, value
    format_3.find_former_members(call.db)
    return ids._replace(former=call.db.load(former.ids_of(name))), value


def latest_first(call: Call, stamp_by_id: dict[str, Stamp], group_ids: list[str]) -> list[str]:
    times = {i: stamp.sent_at or 0 for i, stamp in stamps.with_times(call.db, stamp_by_id).items()}
    cutoff = kinds.expiry(call).up_to
    times |= {room_id: 0 for room_id in group_ids if times[room_id] <= cutoff}
    return sorted(times, key=lambda room_id: -times[room_id])


def rooms(
    call: Call, ids: Sequence[str], viewer: str | None, others: Sequence[str] = ()
) -> list[shapes.Room]:
    """Returns those of these rooms that exist and that the viewer may see.

    `others` are not in the room index.
    """
    outside = set(others)

    def counted(batch: Sequence[str]) -> Read[list[shapes.Room]]:
        plain, own = [i for i in batch if i not in outside], [i for i in batch if i in outside]
        outlines = layouts.read_outlines(own, viewer or "", call.settings.has_managed_rooms)
        return with_all(
            shown, room_index.read_listed(plain), outlines, presence.counts([*plain, *own], call.now)
        )

    def shown(plain: list[Outline | None], own: list[Outline | None], counts: list[int]) -> list[shapes.Room]:
        return [
            room.shown(count, viewer or "", shows_hold=call.caller is Caller.BACKEND)
            for room, count in zip([*plain, *own], counts, strict=True)
            if room and (room.id in outside or access.is_listed(room, viewer))
        ]

    return fitting(_in_order(call.db.load_each(counted, [*ids, *others])))


def with_users(call: Call, ids: Sequence[str]) -> Read[list[tuple[StoredRoom, list[str]]]]:
    """Reads each of these public and private rooms that still exists, with the names present in it."""
    present = together([presence.names(room_id, call.now) for room_id in ids])
    return both(room_index.read_listed(ids), present).then(
        lambda columns: [(room, users) for room, users in zip(*columns, strict=True) if room]
    )


def seen_by(viewer: str, found: Sequence[tuple[StoredRoom, list[str]]]) -> list[shapes.RoomWithUsers]:
    listed = ((room, users) for room, users in found if access.is_listed(room, viewer))
    return _in_order([{**room.shown(len(users)), "users": users} for room, users in listed])


def _in_order(shown: Sequence[Shown]) -> list[Shown]:
    return sorted(shown, key=lambda room: room["createdAt"] if isinstance(room.get("createdAt"), int) else 0)
