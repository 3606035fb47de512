"""Reminders of unread messages.

A send only asks for its room to be looked at later, so it costs the same in a room of any size. That look is
this job. It works out who has still not read what, and has a reminder stored for each of them. The webhook
and push are two ways to deliver one, and each keeps its own count.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from lib.base.errors import Conflict
from lib.base.text import Json
from lib.clients.services import Services
from lib.rules.callers.call import Call
from lib.rules.jobs import notices, pushes, queue, unread
from lib.rules.rooms import kinds
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Read, together, with_all
from lib.store.engine.schedule import Job
from lib.store.messages import read_marks, reminded, stamps
from lib.store.messages.reminded import BY_PUSH, BY_WEBHOOK, Heading, Person, Progress, Track
from lib.store.messages.stamps import Stamp
from lib.store.people import blocks
from lib.store.rooms import layouts
from lib.store.rooms.model import StoredRoom

UNREAD = "message.unread"
BACKOFF = queue.Backoff(5000, longest_ms=60_000)


class Way(NamedTuple):
    """A way to deliver reminders."""

    track: Track
    is_on: Callable[[Services], bool]
    # A message stays unread this long before a reminder, and two reminders are at least this far apart.
    wait_ms: Callable[[Call], int]
    add: Callable[[Call, Change, Sequence[Json]], None]


WEBHOOK = Way(
    BY_WEBHOOK,
    lambda services: services.webhook is not None and UNREAD in services.webhook.settings.types,
    unread.webhook_wait_ms,
    lambda call, change, abouts: notices.add_for_tick(call, change, UNREAD, abouts),
)
PUSH = Way(BY_PUSH, pushes.KIND.is_on, pushes.wait_ms, pushes.add)


class Look(NamedTuple):
    """Holds what one look at a room has loaded."""

    room: StoredRoom | None
    progress: Progress
    marks: dict[str, int]
    stamp: Stamp


def ways(call: Call) -> list[Way]:
    return [way for way in (WEBHOOK, PUSH) if way.is_on(call.services)]


def schedule_reminders(call: Call, change: Change, room: StoredRoom) -> None:
    """A look that is waiting already is due sooner, and arranges the next one itself."""
    for way in ways(call):
        schedule.add(change, way.track.looks, [room.id], call.now + way.wait_ms(call), if_waiting="NX")


def read(way: Way, room_id: str) -> Read[Look]:
    return with_all(
        Look,
        layouts.read(room_id),
        reminded.read(way.track, room_id),
        read_marks.in_room(room_id),
        stamps.read_many([room_id]).then(lambda stamps: stamps[room_id]),
    )


def level_of(call: Call, room: StoredRoom, marks: dict[str, int], name: str) -> str:
    """Someone who has never marked a public room has nothing unread in it."""
    if name not in (marks if kinds.traits(call, room).has_no_members else room.roles):
        return "none"
    level, has_chosen = read_marks.level_in(marks, name), read_marks.has_chosen(marks, name)
    return unread.level_in_effect(call, room, level, has_chosen)


def _look(way: Way, call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    looks = dict(
        zip(jobs, call.db.load(together([read(way, room_id) for room_id in jobs.values()])), strict=True)
    )
    pages = call.db.load(
        together([reminded.headings_after(jobs[job], look.progress.seq) for job, look in looks.items()])
    )
    authors = list({heading.author for headings, _ in pages for heading in headings})
    found = call.db.load(together([*map(blocks.blockers_of, authors)]))
    blockers = dict(zip(authors, found, strict=True))
    commits, next_looks = [], []
    for (job, look), (headings, has_more) in zip(looks.items(), pages, strict=True):
        change = Change()
        again_at = _remind(way, call, change, look, headings, has_more, blockers)
        if again_at is None:  # A message that has come in meanwhile relies on this job.
            stamps.expect_version(change, job.name, look.stamp.version)
        schedule.finish(change, job, again_at)
        commits.append(change.as_read().then(lambda _: True).ignoring(Conflict))
        next_looks.append(again_at)
    are_stored = call.db.load(together(commits))
    return [time if is_stored else call.now for time, is_stored in zip(next_looks, are_stored, strict=True)]


def _remind(
    way: Way,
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
    now, wait = call.now, way.wait_ms(call)
    has_waited = partial(queue.has_waited, wait_ms=wait, now=now)
    old_enough = list(takewhile(lambda heading: has_waited(heading.timestamp), headings))
    newest = max(stamp.version, headings[-1].seq if headings else 0)
    people, due = dict(progress.people), []
    for name, heading in _missed(call, room, marks, old_enough):
        person = people.get(name, Person())
        if heading.seq > person.covered and name not in (heading.author, *blockers[heading.author]):
            people[name] = person._replace(owed_id=heading.id, owed_seq=heading.seq)
    for name, person in people.items():
        if person.owed_seq > marks.get(name, 0) and has_waited(person.at):
            span = {"after": marks.get(way.track.mark + name, 0), "upTo": newest}
            due.append({"roomId": room.id, "user": name, "messageId": person.owed_id, **span})
            people[name] = Person(covered=newest, at=now)
    way.add(call, change, due)
    reminded.note(change, way.track, room.id, [str(each["user"]) for each in due], newest)

    looked, times = newest, []
    if too_new := headings[len(old_enough) :]:
        looked, times = too_new[0].seq - 1, [too_new[0].timestamp + wait]
    elif has_more and headings:
        looked, times = headings[-1].seq, [now]
    recent = {name: each for name, each in people.items() if not has_waited(each.at) or each.covered > looked}
    layouts.expect_unchanged(change, room)
    reminded.save(change, way.track, room.id, progress._replace(seq=looked, people=recent))
    times += [each.at + wait for each in recent.values() if not has_waited(each.at)]
    return min(times, default=None)


def _missed(
    call: Call, room: StoredRoom, marks: dict[str, int], headings: Sequence[Heading]
) -> Iterator[tuple[str, Heading]]:
    """Pairs each person with each of these messages that they have not read, and want to hear of."""
    names = {*room.members, *(name for heading in headings for name in heading.mentions)}
    names.update(
        name for name in marks if read_marks.has_chosen(marks, name)
    )  # A public room has no members.
    levels = {name: level_of(call, room, marks, name) for name in names}
    hear_of_all = [name for name, level in levels.items() if level == "all"]
    return (
        (name, heading)
        for heading in headings
        for name in (names if heading.mentions_everyone else {*hear_of_all, *heading.mentions})
        if heading.timestamp and levels[name] != "none" and heading.seq > marks.get(name, 0)
    )


def kind(way: Way) -> queue.JobKind[str]:
    return queue.JobKind(
        queue=way.track.looks,
        is_on=way.is_on,
        payload=str,
        work=partial(_look, way),
        backoff=BACKOFF,
        at_once=150,
        batch=25,
        longest_wait_ms=way.wait_ms,
    )
