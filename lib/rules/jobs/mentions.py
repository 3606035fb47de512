"""Reminds of a mention that an edit adds, since the job in reminders.py looks only at new messages."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from lib.base.errors import Conflict
from lib.base.shapes import Message
from lib.rules.callers.call import Call
from lib.rules.jobs import queue, reminders
from lib.rules.jobs.reminders import Way
from lib.rules.rooms import showing
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.schedule import Job
from lib.store.messages import history, reminded
from lib.store.messages.reminded import Person
from lib.store.people import blocks
from lib.store.rooms import layouts


class Mention(NamedTuple):
    room_id: str
    message_id: str
    name: str


def remind_later(call: Call, change: Change, before: Message, after: Message) -> None:
    added = set(after.get("mentions", ())) - {*before.get("mentions", ()), after["username"]}
    names = [" ".join(Mention(after["roomId"], after["id"], name)) for name in added]
    for way in reminders.ways(call) if "importedAfter" not in after else ():
        schedule.add(change, way.track.mentions, names, call.now + way.wait_ms(call), if_waiting="GT")


def _ask_for_reminders(way: Way, call: Call, jobs: Mapping[Job, Mention]) -> list[queue.Outcome]:
    return [_ask_for_reminder(way, call, *mention) for mention in jobs.values()]


def _ask_for_reminder(way: Way, call: Call, room_id: str, message_id: str, name: str) -> queue.Outcome:
    (room, progress, marks, _), found, blocked = call.db.load(
        reminders.read(way, room_id), history.find(room_id, message_id), blocks.blocked_by(name)
    )
    if not (room and (entry := showing.if_held(call, room, found))):
        return None
    message, person = entry.message, progress.people.get(name, Person())
    known_up_to = max(marks.get(name, 0), marks.get(way.track.mark + name, 0), person.covered)
    is_news = message.get("seq", 0) > known_up_to and name in message.get("mentions", ())
    if not is_news or message["username"] in blocked or reminders.level_of(call, room, marks, name) == "none":
        return None
    change, owed = Change(), person._replace(owed_id=message_id, owed_seq=message["seq"])
    layouts.expect_unchanged(change, room)
    reminded.save(change, way.track, room_id, progress._replace(people=progress.people | {name: owed}))
    schedule.add(change, way.track.looks, [room_id], call.now)
    try:
        call.db.commit(change)
    except Conflict:
        return call.now
    return None


def kind(way: Way) -> queue.JobKind[Mention]:
    return queue.JobKind(
        queue=way.track.mentions,
        is_on=way.is_on,
        payload=lambda name: Mention(*name.split()),
        work=partial(_ask_for_reminders, way),
        backoff=reminders.BACKOFF,
        at_once=50,
        batch=25,
        longest_wait_ms=way.wait_ms,
    )
