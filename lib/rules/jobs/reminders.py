"""Reminders of unread messages.

A send only asks for its room to be looked at later, so it costs the same in a room of any size. That look is
this job. It works out who has still not read what, and stores a notice for each of them.
"""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from lib import store
from lib.base.errors import Conflict
from lib.rules.callers.call import Call
from lib.rules.jobs import notices, queue, unread
from lib.rules.rooms import kinds
from lib.store.engine.change import Change
from lib.store.engine.read import Read, together, with_all
from lib.store.engine.schedule import REMINDERS, Job
from lib.store.messages.reminded import Heading, Person, Progress
from lib.store.messages.stamps import Stamp
from lib.store.rooms.model import Room

UNREAD = "message.unread"


class Look(NamedTuple):
    room: Room | None
    progress: Progress
    marks: dict[str, int]
    stamp: Stamp


def look_later(call: Call, change: Change, room: Room) -> None:
    """A look that is waiting already is due sooner, and arranges the next one itself."""
    if notices.are_wanted(call, UNREAD):
        store.schedule.add(change, REMINDERS, [room.id], call.now + unread.wait_ms(call), if_waiting="NX")


def read(room_id: str) -> Read[Look]:
    return with_all(
        Look,
        store.layouts.read(room_id),
        store.reminded.read(room_id),
        store.read_marks.in_room(room_id),
        store.stamps.read_many([room_id]).then(lambda stamps: stamps[room_id]),
    )


def level_of(call: Call, room: Room, marks: dict[str, int], name: str) -> str:
    """Someone who has never marked a public room has nothing unread in it."""
    is_there = name in (marks if kinds.traits(call, room).has_no_members else room.members)
    level = store.read_marks.level_in(marks, name) if is_there else "none"
    return "mentions" if level == "all" and not unread.hears_of_all(call, room, level) else level


def _look(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    looks = dict(zip(jobs, call.db.load(together([*map(read, jobs.values())])), strict=True))
    pages = call.db.load(
        together([store.reminded.headings_after(jobs[job], look.progress.seq) for job, look in looks.items()])
    )
    authors = list({heading.author for headings, _ in pages for heading in headings})
    found = call.db.load(together([*map(store.blocks.blockers_of, authors)]))
    blockers = dict(zip(authors, found, strict=True))
    commits, next_looks = [], []
    for (job, look), (headings, has_more) in zip(looks.items(), pages, strict=True):
        change = Change()
        again_at = _remind(call, change, look, headings, has_more, blockers)
        if again_at is None:  # unless a message has come in meanwhile, whose send relied on this job
            store.stamps.expect_version(change, job.name, look.stamp.version)
        store.schedule.finish(change, job, again_at)
        commits.append(change.as_read().then(lambda _: True).ignoring(Conflict))
        next_looks.append(again_at)
    are_stored = call.db.load(together(commits))
    return [time if is_stored else call.now for time, is_stored in zip(next_looks, are_stored, strict=True)]


def _remind(
    call: Call,
    change: Change,
    look: Look,
    headings: Sequence[Heading],
    has_more: bool,
    blockers: Mapping[str, list[str]],
) -> int | None:
    """Stores the reminders that are due, and returns when to look again."""
    room, progress, marks, stamp = look
    if room is None:
        return None
    now, wait = call.now, unread.wait_ms(call)
    old_enough = list(takewhile(lambda heading: heading.timestamp + wait <= now, headings))
    newest = max(stamp.version, headings[-1].seq if headings else 0)
    people, due = dict(progress.people), []
    for name, heading in _missed(call, room, marks, old_enough):
        person = people.get(name, Person())
        if heading.seq > person.covered and name not in (heading.author, *blockers[heading.author]):
            people[name] = person._replace(owed_id=heading.id, owed_seq=heading.seq)
    for name, person in people.items():
        if person.owed_seq > marks.get(name, 0) and person.at + wait <= now:
            span = {"after": store.read_marks.reminded_in(marks, name), "upTo": newest}
            due.append({"roomId": room.id, "user": name, "messageId": person.owed_id, **span})
            people[name] = Person(covered=newest, at=now)
    notices.add_for_tick(call, change, UNREAD, due)
    store.read_marks.note_reminded(change, room.id, [str(each["user"]) for each in due], newest)

    looked, times = newest, []
    if too_new := headings[len(old_enough) :]:
        looked, times = too_new[0].seq - 1, [too_new[0].timestamp + wait]
    elif has_more and headings:
        looked, times = headings[-1].seq, [now]
    recent = {name: each for name, each in people.items() if each.at + wait > now or each.covered > looked}
    store.layouts.expect_unchanged(change, room)
    store.reminded.save(change, room.id, progress._replace(seq=looked, people=recent))
    return min([*times, *(each.at + wait for each in recent.values() if each.at + wait > now)], default=None)


def _missed(
    call: Call, room: Room, marks: dict[str, int], headings: Sequence[Heading]
) -> list[tuple[str, Heading]]:
    """Each person with each of these messages that they have not read, and want to hear of."""
    names = {*room.members, *(name for heading in headings for name in heading.mentions)}
    levels = {name: level_of(call, room, marks, name) for name in names}
    hear_of_all = [name for name, level in levels.items() if level == "all"]
    return [
        (name, heading)
        for heading in headings
        for name in {*hear_of_all, *heading.mentions}
        if heading.timestamp and levels[name] != "none" and heading.seq > marks.get(name, 0)
    ]


KIND = queue.Kind(
    queue=REMINDERS,
    is_on=queue.has_webhook,
    payload=str,
    work=_look,
    backoff=queue.Backoff(5000),
    at_once=150,
    batch=25,
)
