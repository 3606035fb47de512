"""Reminders of unread messages.

A send only asks for its room to be looked at later, so it costs the same in a room of any size. That look,
in a `tick`, works out who has still not read what.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from lib import store
from lib.rules import kinds, notices
from lib.rules.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import both, together
from lib.store.engine.schedule import Job
from lib.store.messages.reminded import Heading, Person, Progress
from lib.store.rooms.model import Room

UNREAD = "message.unread"
MOST_TO_HEAR_OF_ALL = 100  # in a larger room, only mentions are reminded of


def look_later(call: Call, change: Change, room: Room) -> None:
    if notices.are_wanted(call, UNREAD):
        store.reminded.look_later(change, room.id, call.now + _wait_ms(call))


def look(call: Call, job: Job) -> None:
    room, (progress, marks), stamps = call.db.load(
        store.layouts.read(job.name, group_members=True),
        both(store.reminded.read(job.name), store.read_marks.in_room(job.name)),
        store.stamps.read_many([job.name]),
    )
    change, version = Change(), stamps[job.name].version
    again_at = _remind(call, change, room, progress, marks, version) if room else None
    if again_at is None:
        store.stamps.expect_version(change, job.name, version)  # a newer message would need another look
    store.schedule.finish(change, job, again_at)
    call.db.commit(change)


def _remind(
    call: Call, change: Change, room: Room, progress: Progress, marks: dict[str, int], version: int
) -> int | None:
    """Stores the reminders that are due, and returns when to look again."""
    now, wait = call.now, _wait_ms(call)
    headings, has_more = call.db.load(store.reminded.headings_after(room.id, progress.seq))
    old_enough = list(takewhile(lambda heading: heading.timestamp + wait <= now, headings))
    newest = max(version, headings[-1].seq if headings else 0)
    people, due = dict(progress.people), []
    for name, heading in _missed(call, room, marks, old_enough):
        if heading.seq > (person := people.get(name, Person())).covered:
            people[name] = person._replace(owed_id=heading.id, owed_seq=heading.seq)
    for name, person in people.items():
        if person.owed_seq > marks.get(name, 0) and person.at + wait <= now:
            due.append({"roomId": room.id, "user": name, "messageId": person.owed_id, "upTo": newest})
            people[name] = Person(covered=newest, at=now)
    notices.add_for_tick(call, change, UNREAD, due)

    looked, times = newest, []
    if too_new := headings[len(old_enough) :]:
        looked, times = too_new[0].seq - 1, [too_new[0].timestamp + wait]
    elif has_more and headings:
        looked, times = headings[-1].seq, [now]
    recent = {name: each for name, each in people.items() if each.at + wait > now or each.covered > looked}
    store.layouts.of(room).expect_unchanged(change, room)
    store.reminded.save(change, room.id, Progress(looked, recent))
    return min([*times, *(each.at + wait for each in recent.values() if each.at + wait > now)], default=None)


def _missed(
    call: Call, room: Room, marks: dict[str, int], headings: Sequence[Heading]
) -> Iterator[tuple[str, Heading]]:
    """Each person with each of these messages that they have not read, and want to hear of."""
    is_public = kinds.traits(call, room).is_for_passers_by
    # Someone who has never marked a public room has nothing unread in it.
    levels = {name: store.read_marks.level_in(marks, name) for name in (marks if is_public else room.members)}
    is_small = not is_public and len(levels) <= MOST_TO_HEAR_OF_ALL
    hear_of_all = [name for name, level in levels.items() if is_small and level == "all"]
    missed = [
        (name, heading)
        for heading in headings
        for name in {*hear_of_all, *heading.mentions}
        if levels.get(name, "none") != "none" and heading.seq > marks.get(name, 0)
    ]
    authors = list({heading.author for _, heading in missed})
    blockers = dict(
        zip(authors, call.db.load(together([*map(store.blocks.blockers_of, authors)])), strict=True)
    )
    return ((name, heading) for name, heading in missed if name not in blockers[heading.author])


def _wait_ms(call: Call) -> int:
    return call.services.webhook.settings.unread_seconds * 1000 if call.services.webhook else 0
