"""Plays a scratch room through every script, for `chat-rooms check`. It leaves nothing behind."""

from lib.base import text
from lib.base.errors import ApiError, ServiceError
from lib.base.shapes import Message
from lib.store.engine import keys, schedule
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import reply_to, together
from lib.store.engine.scripts import script
from lib.store.messages import (
    files,
    history,
    merged,
    pins,
    read_marks,
    reminded,
    removal,
    stamps,
    streams,
    writing,
)
from lib.store.people import bans
from lib.store.rooms import erasure, former
from lib.store.upgrades import format_3
from lib.store.upkeep import room_copy, vitals

# With this many, the places take two steps to build, and scripts send their longest commands.
OLD_MESSAGES = 2100
LIFE_SECONDS = 600  # The room then goes even if the command is killed.


class WrongAnswer(Exception):
    pass


def play(db: Database, now: int) -> None:
    name = f"check{text.new_id()[:16]}"  # This names the room, its one person and a queue.
    queue, used = (
        keys.files(name),
        [*keys.contents(name), keys.files(name), keys.own_marks(name), keys.failing(name)],
    )
    try:
        _write(db, name, queue, now)
        _read(db, name, queue, now)
    finally:
        db.load(reply_to("DEL", *used))


def _write(db: Database, name: str, queue: str, now: int) -> None:
    message: Message = {"id": "new", "roomId": name, "username": name, "content": "Zoë", "timestamp": now}
    old = (text.to_json({"id": f"m{n}", "timestamp": 1}) for n in range(OLD_MESSAGES))
    db.transact(("LPUSH", keys.messages(name), *old), ("EXPIRE", keys.messages(name), LIFE_SECONDS))
    change = Change()
    writing.append(change, message, removal.Keeping(2 * OLD_MESSAGES), writing.Reader(name, None))
    unbanned = bans.unbanned(change, [name])
    schedule.add(change, queue, [files.file_key("new", "file")], now)
    db.commit(change)
    change = Change()
    reacted = writing.react(change, name, message, name, "👍", True, ApiError(409, ""))
    removal.remove(change, name, ["m0"], ())
    read_marks.mark(change, name, name)
    former.forget_room(change, name)
    db.commit(change)
    _expect((unbanned.value, reacted.value.reactions), ([name], {"👍": [name]}))


def _read(db: Database, name: str, queue: str, now: int) -> None:
    reads = together(
        [
            history.find(name, "m0").then(lambda found: found.was_deleted),
            history.page(name, 1).then(lambda page: page.messages[0]["content"] == "Zoë"),
            merged.read({name: merged.Start(0, "new")}, 1, 1).then(
                lambda runs: len(runs[name].messages) == 1
            ),
            history.since(name, 1, with_reads=True).then(lambda changes: changes.deleted == ["m0"]),
            history.newest_of_many([name], 1).then(lambda lists: lists[0][0]["id"] == "new"),
            read_marks.standings([name], read_marks.Expiry(keys.group, 0), "nobody").then(
                lambda rows: rows[0].unread == 1
            ),
            reminded.headings_after(name, 0).then(lambda found: found[0][0].timestamp == now),
            files.lost(name, 0, 0).then(lambda found: found == ([], now)),
            format_3.authors(name, "0.5").then(lambda found: found == ("", [name])),
            erasure.traces(name, name, "0.5").then(lambda traces: [*traces.written] == ["new"]),
            streams.read(name, name).then(lambda stream: stream.microseconds > 0),
            room_copy.read_step(name).then(lambda step: step is not None and step.page[0][0] == "m1"),
            pins.read(name).then(lambda found: not found),
            bans.in_room(name).then(lambda found: not found),
            script("people/search_users", [keys.reminded(name)] * 2, "*", 1).then(lambda found: not found),
            script("people/search_names", [keys.reminded(name)] * 2, "*", 1).then(lambda found: not found),
            script("rooms/visible_rooms", [keys.reminded(name)] * 5, 1, 1).then(lambda found: not found),
            vitals.note_failure(name, name, 500, now).then(lambda _: True),
            script("people/note_token", [keys.reminded(name)] * 4, name, 0, now, 1, 1).then(lambda _: True),
        ]
    )
    _expect(all(db.load(reads)), True)
    _expect(stamps.with_times(db, {name: stamps.Stamp()})[name].sent_at, now)
    [jobs] = db.load(schedule.claim({queue: (now, 1)}, now))
    change = Change()
    removal.clear(change, name, ())
    db.commit(change, schedule.settle(jobs, []))
    _expect(db.load(reply_to("EXISTS", queue, keys.messages(name))), 0)


def _expect(found: object, wanted: object) -> None:
    if found != wanted:
        raise ServiceError("Redis", WrongAnswer())
