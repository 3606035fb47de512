"""Deleting messages by their age.

Each room waits in the queue until its oldest message is due, so a send pays nothing and an idle room next to
nothing. Twice a day, a round through all the rooms queues the new ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lib.base import shapes
from lib.base.errors import Conflict
from lib.base.reply import Event
from lib.rules.callers.call import Call
from lib.rules.jobs import queue, sweeps
from lib.rules.rooms import events
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Read, together
from lib.store.engine.schedule import RETENTION, Job
from lib.store.messages import removal
from lib.store.rooms import catalogue, layouts, retention, room_index
from lib.store.rooms.erasure import START
from lib.store.rooms.model import Outline, StoredRoom
from lib.store.rooms.retention import Round

DAY_MS = 86_400_000
MOST_DAYS = 36_500  # no message is older, and a later time would not be exact in the queue
# Between two rounds, and at least between two looks at one room. So a message is at most this late.
PERIOD_MS = DAY_MS // 2
ROOMS_IN_A_STEP = 2000  # of a round
# Redis answers nobody else during a call, so a call looks at no more messages than this in all its rooms.
MESSAGES_IN_A_STEP, ROOMS_AT_ONCE = 2000, 10
SECONDS_FOR_A_STEP = 3


@dataclass
class _Look:
    """How far one room has been looked through."""

    room: StoredRoom
    kept_ms: int
    oldest_kept: int
    place: str = START
    news: Event | None = None
    has_changed: bool = False  # since it was loaded, so that it may now keep its messages for longer


def kept_ms(days: int) -> int:
    return min(days, MOST_DAYS) * DAY_MS


def days_for(call: Call, room: Outline) -> int:
    """0 for good."""
    return int(room.record.get("retentionDays", call.settings.retention_days))


def schedule_deletion(call: Call, change: Change, room: Outline) -> None:
    """For a change that may have made some of its messages too old."""
    if days_for(call, room):
        schedule.add(change, RETENTION, [room.id], call.now)


def _queue_rooms(call: Call) -> None:
    if not (days := call.settings.retention_days):
        return
    state = call.db.load(retention.last_round())
    if state.days != days or (state.place is None and abs(call.now - state.began_at) >= PERIOD_MS):
        state = Round(days, call.now, "", is_for_new_setting=state.days != days)
    while state.place is not None and call.deadline.left > queue.SECONDS_FOR_A_STEP + SECONDS_FOR_A_STEP:
        page = catalogue.places_after("", state.place, ROOMS_IN_A_STEP)
        places, change = room_index.load_from_catalogue(call.db, page), Change(is_repeatable=True)
        ids, if_waiting = [*map(catalogue.id_at, places)], "LT" if state.is_for_new_setting else "NX"
        schedule.add(change, RETENTION, ids, call.now, if_waiting)
        state = state._replace(place=places[-1] if len(places) == ROOMS_IN_A_STEP else None)
        retention.save_round(change, state)
        call.db.commit(change)


def _delete_old(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    rooms = call.db.load(together([*map(layouts.read, jobs.values())]))
    looks = {
        room.id: _Look(room, kept_ms(days), call.now)
        for room in rooms
        if room and (days := days_for(call, room))
    }
    if len(looks) < len(jobs) and not call.settings.retention_days:
        change = Change(is_repeatable=True)  # so that these rooms come back at once if the setting does
        retention.forget_round(change)
        call.db.commit(change)
    try:
        _step(call, [*looks.values()])
        for look in looks.values():  # one after the other, so that each tick finishes at least one long room
            while look.place and not look.has_changed and call.deadline.left > SECONDS_FOR_A_STEP:
                _step(call, [look])
    finally:
        call.publish([look.news for look in looks.values() if look.news])
    return [_next_time(call, looks[room_id]) if room_id in looks else None for room_id in jobs.values()]


def _step(call: Call, looks: Sequence[_Look]) -> None:
    call.db.load(together([_removing(call, look, MESSAGES_IN_A_STEP // len(looks)) for look in looks]))


def _removing(call: Call, look: _Look, most: int) -> Read[None]:
    room, change = look.room, Change()
    audience = events.audience(call, change, room)  # which also has it fail if a hold has been set meanwhile
    before, sweep = call.now - look.kept_ms, sweeps.sweep_now_command(call, room.id)
    result = removal.remove_older(change, room.id, before, look.place, most, sweep)

    def note(is_stored: bool | None) -> None:
        if not is_stored:
            look.has_changed = True
            return
        version, last_id, oldest_kept, look.place = result.value
        look.oldest_kept = min(look.oldest_kept, oldest_kept or look.oldest_kept)
        if version:  # an update without its message, which every client answers with a sync
            data: shapes.MessageUpdated = {"roomId": room.id, "messageId": last_id, "version": version}
            look.news = audience.about_message(shapes.MESSAGE_UPDATED(data))

    return change.as_read().then(lambda _: True).ignoring(Conflict).then(note)


def _next_time(call: Call, look: _Look) -> int:
    return call.now if look.place else max(look.oldest_kept + look.kept_ms + 1, call.now + PERIOD_MS)


KIND = queue.JobKind(
    queue=RETENTION,
    is_on=lambda services: bool(services.settings.retention_days or services.settings.server_keys),
    before_each_tick=_queue_rooms,
    payload=str,
    work=_delete_old,
    backoff=queue.Backoff(10_000),
    at_once=ROOMS_AT_ONCE,
    batch=ROOMS_AT_ONCE,
)
