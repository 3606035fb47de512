"""The one list of a person's rooms, of every kind."""

from typing import NamedTuple, TypeVar

from lib.store.engine.database import Database
from lib.store.engine.read import Read, both, known, with_all
from lib.store.rooms import former, groups, managed, room_index
from lib.store.rooms.syaos_rooms import EVERYONE

T = TypeVar("T")


class RoomIds(NamedTuple):
    public: list[str]
    private: list[str]
    groups: list[str]
    managed: list[str]
    former: list[str]  # rooms that they have left. They may have come back since

    @property
    def indexed(self) -> list[str]:
        """Returns those in syaOS's layout.

        They come from an index, so syaOS may have changed or deleted them.
        """
        return sorted({*self.public, *self.private})

    @property
    def joined(self) -> list[str]:
        return [*self.private, *self.groups, *self.managed]

    @property
    def in_inbox(self) -> list[str]:
        return [*self.indexed, *self.groups, *self.managed]

    @property
    def everywhere(self) -> list[str]:
        """Returns every room in which they may have written, in order."""
        return sorted({*self.in_inbox, *self.former})


def load(
    db: Database,
    name: str,
    first: Read[T],
    *,
    with_public: bool = False,
    with_managed: bool = True,
    with_former: bool = False,
    is_cheap: bool = False,
) -> tuple[RoomIds, T]:
    """`first` goes in the same call. `is_cheap` is as in `room_index.read_each_cheaply`."""
    viewers = [name, EVERYONE] if with_public else [name]
    indexed = (room_index.read_each_cheaply if is_cheap else room_index.read_each)(viewers)
    others = with_all(
        lambda *ids: ids,
        groups.ids_of(name),
        managed.ids_of(name) if with_managed else known([]),
        former.ids_of(name) if with_former else known([]),
    )
    (private, *public), (value, own) = room_index.load_with(db, indexed, both(first, others))
    return RoomIds(sorted(set().union(*public)), sorted(private), *own), value
