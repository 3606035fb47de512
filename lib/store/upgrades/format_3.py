"""Format 3 and all before it, syaOS's too.

They did not note who had left a room, which erasure and exports need. So every room is read once to find out.
Format 3 also kept two kinds of job in one queue, and did not filter the names that came with a JWT.
"""

from lib.base import text
from lib.base.text.profanity import Filter
from lib.store.engine import keys, schedule
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, both, reply_to, together
from lib.store.engine.schedule import Job
from lib.store.engine.scripts import script
from lib.store.engine.sweep import DONE, sweep
from lib.store.people.profiles import StoredProfile
from lib.store.rooms import erasure, former, layouts
from lib.store.rooms.model import RoomKind

ROOMS_PER_STEP = 50
FILE_JOBS = keys.DUE_FILES


def authors(room_id: str, after: str) -> Read[tuple[str, list[str]]]:
    """Reads where to go on from, and who wrote or reacted in the next part of this room."""
    return script("upgrades/authors", keys.history(room_id), after, erasure.WINDOW).then(tuple)


def are_former_members_found() -> Read[bool]:
    found = both(reply_to("GET", keys.ROOMS_TO_SCAN_CURSOR), reply_to("EXISTS", keys.ROOMS_TO_SCAN))
    return found.then(lambda state: state == (DONE, 0))


def find_former_members(db: Database) -> None:
    """Raises StillIndexing when the request's time is up. The next request carries on."""

    def keep(change: Change, ids: list[str]) -> None:
        starts = (word for room_id in ids for word in (room_id, erasure.START))
        change.write("HSET", keys.ROOMS_TO_SCAN, *starts)

    if db.load(are_former_members_found()):
        return
    sweep(db, keys.messages("*"), keys.ROOMS_TO_SCAN_CURSOR, keep)
    cursor = 0
    while True:
        db.require_time_to_index()
        cursor, places = db.load(reply_to("HSCAN", keys.ROOMS_TO_SCAN, cursor, "COUNT", ROOMS_PER_STEP))
        if places:
            _scan(db, dict([*places.items()][:ROOMS_PER_STEP]))
            cursor = 0  # a long room stays until all of it has been read
        elif not cursor:
            return


def forget_search(db: Database) -> None:
    db.transact(("DEL", keys.ROOMS_TO_SCAN_CURSOR))


def _scan(db: Database, places: dict[str, str]) -> None:
    rooms, found = db.load(
        together([layouts.read(room_id) for room_id in places]),
        together([authors(*place) for place in places.items()]),
    )
    change = Change(is_repeatable=True)
    for room_id, room, (place, names) in zip(places, rooms, found, strict=True):
        if room and room.kind is not RoomKind.PUBLIC:
            gone = [name for name in names if text.is_name(name) and not room.has_member(name)]
            former.note(change, room_id, gone)
            if place:
                change.write("HSET", keys.ROOMS_TO_SCAN, room_id, place)
                continue
        change.write("HDEL", keys.ROOMS_TO_SCAN, room_id)
    db.commit(change)


def move_file_job(change: Change, job: Job, now: int) -> None:
    """All but unused uploads come due soon, since nothing could bring them forward in the old queue."""
    if job.name.startswith("uploads/"):
        schedule.add(change, schedule.DELETIONS, [job.name], job.due)
    elif job.name.startswith("files/"):
        schedule.add(change, schedule.DELETIONS, [job.name], min(job.due, now + schedule.LEASE_MS))
    else:
        schedule.add(change, schedule.SWEEPS, [job.name], now)


def without_profane_claim(profile: StoredProfile, words: Filter) -> StoredProfile:
    is_profane = words.found_in(profile.layer("claims").get("name", ""))
    return profile.changed("claims", {"name": ""}) if is_profane else profile
