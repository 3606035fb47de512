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
from lib.store.engine.read import Read, known, together
from lib.store.engine.schedule import LEASE_MS, RETENTION, Job
from lib.store.messages import removal
from lib.store.rooms import catalogue, layouts, retention, room_index
from lib.store.rooms.erasure import START
from lib.store.rooms.model import Outline, StoredRoom
from lib.store.rooms.retention import PAUSE_MS, Round

DAY_MS = 86_400_000
MOST_DAYS = 36_500  # No message is older, and a later time would not be exact in the queue.
# Two rounds are this far apart, and so are two looks at one room. So a message is at most this late.
PERIOD_MS = DAY_MS // 2
LONGEST_BETWEEN_ROUNDS_MS = DAY_MS + 3_600_000  # A scheduler that runs once a day stays within this.
ROOMS_IN_A_STEP = 2000
# Redis answers nobody else during a call, so a call looks at no more messages than this in all its rooms.
MESSAGES_IN_A_STEP, ROOMS_AT_ONCE = 2000, 10
SECONDS_FOR_A_STEP = 3


@dataclass
class _Look:
    """Says how far one room has been looked through."""

    room: StoredRoom
    kept_ms: int
    oldest_kept: int
    place: str = START
    news: Event | None = None
    has_changed: bool = (
        False  # If the room has changed since it was loaded, it may now keep its messages longer.
    )


def kept_ms(days: int) -> int:
    return min(days, MOST_DAYS) * DAY_MS


def days_for(call: Call, room: Outline) -> int:
    """Returns for how many days the room keeps a message, or 0 if it does so for good."""
    return int(room.record.get("retentionDays", call.settings.retention_days))


def schedule_deletion(call: Call, change: Change, room: Outline) -> None:
    """Queues a room after a change that may have made some of its messages too old."""
    if days_for(call, room):
        schedule.add(change, RETENTION, [room.id], call.now)
        retention.note_clock(change, call.now)


def is_unattended(call: Call, state: Round) -> bool:
    """Tells whether the setting asks for rounds that no tick makes."""
    if not state.began_at and call.services.embedded.has_ticker:
        return False  # The first one is about to begin.
    return bool(call.settings.retention_days) and abs(call.now - state.began_at) > LONGEST_BETWEEN_ROUNDS_MS


def last_round(call: Call) -> Read[Round]:
    return retention.last_round() if call.settings.retention_days else known(Round())


def paused_until() -> Read[int]:
    return retention.times().then(lambda times: times.paused_until)


def _prepare(call: Call) -> None:
    times, state = call.db.load(retention.times(), last_round(call))
    if queue.is_in_future(times.paused_until - PAUSE_MS, call.now):
        retention.pause(call.db, call.now)
    is_from_format_5 = state.began_at and not times.latest_clock  # That format did not note the clock.
    if is_from_format_5 or queue.is_in_future(times.latest_clock, call.now):
        _bring_all_forward(call)
    if days := call.settings.retention_days:
        _queue_rooms(call, days, state)


def _bring_all_forward(call: Call) -> None:
    """Makes every queued room due, since a clock that was ahead may have put it off for too long."""
    while _has_time(call):
        ids = call.db.load(schedule.due_after(RETENTION, call.now + LEASE_MS, ROOMS_IN_A_STEP))
        change = Change(is_repeatable=True)
        schedule.add(change, RETENTION, ids, call.now)
        if is_done := len(ids) < ROOMS_IN_A_STEP:
            retention.reset_clock(change, call.now)
        call.db.commit(change)
        if is_done:
            return


def _has_time(call: Call) -> bool:
    return call.deadline.left > queue.SECONDS_FOR_A_STEP + SECONDS_FOR_A_STEP


def _queue_rooms(call: Call, days: int, state: Round) -> None:
    if state.days != days or (state.place is None and abs(call.now - state.began_at) >= PERIOD_MS):
        state = Round(days, call.now, "", is_for_new_setting=state.days != days)
    while state.place is not None and _has_time(call):
        page = catalogue.places_after("", state.place, ROOMS_IN_A_STEP)
        places, change = room_index.load_from_catalogue(call.db, page), Change(is_repeatable=True)
        ids, if_waiting = [*map(catalogue.id_at, places)], "LT" if state.is_for_new_setting else "NX"
        schedule.add(change, RETENTION, ids, call.now, if_waiting)
        state = state._replace(place=places[-1] if len(places) == ROOMS_IN_A_STEP else None)
        retention.save_round(change, state)
        retention.note_clock(change, call.now)
        call.db.commit(change)


def _delete_old(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    change = Change(is_repeatable=True)
    retention.note_clock(change, call.now)
    _, times, rooms = call.db.load(
        change.as_read(), retention.times(), together([*map(layouts.read, jobs.values())])
    )
    if times.paused_until > call.now:
        return [times.paused_until] * len(jobs)
    looks = {
        room.id: _Look(room, kept_ms(days), call.now)
        for room in rooms
        if room and (days := days_for(call, room))
    }
    if len(looks) < len(jobs) and not call.settings.retention_days:
        change = Change(is_repeatable=True)
        retention.forget_round(change)  # These rooms then come back at once if the setting does.
        call.db.commit(change)
    try:
        _step(call, [*looks.values()])
        for look in looks.values():  # They take turns, so that each tick finishes at least one long room.
            while look.place and not look.has_changed and call.deadline.left > SECONDS_FOR_A_STEP:
                _step(call, [look])
    finally:
        call.publish([look.news for look in looks.values() if look.news])
    return [_next_time(call, looks[room_id]) if room_id in looks else None for room_id in jobs.values()]


def _step(call: Call, looks: Sequence[_Look]) -> None:
    call.db.load(together([_removing(call, look, MESSAGES_IN_A_STEP // len(looks)) for look in looks]))


def _removing(call: Call, look: _Look, most: int) -> Read[None]:
    room, change = look.room, Change()
    audience = events.audience(call, change, room)  # This also fails the change if a hold was set meanwhile.
    before, sweep = call.now - look.kept_ms, sweeps.sweep_now_command(call, room.id)
    result = removal.remove_older(change, room.id, before, look.place, most, sweep)

    def note(is_stored: bool | None) -> None:
        if not is_stored:
            look.has_changed = True
            return
        version, last_id, oldest_kept, look.place = result.value
        look.oldest_kept = min(look.oldest_kept, oldest_kept or look.oldest_kept)
        if version:  # Every client answers an update without its message with a sync.
            data: shapes.MessageUpdated = {"roomId": room.id, "messageId": last_id, "version": version}
            look.news = audience.about_message(shapes.MESSAGE_UPDATED(data))

    return change.as_read().then(lambda _: True).ignoring(Conflict).then(note)


def _next_time(call: Call, look: _Look) -> int:
    return call.now if look.place else max(look.oldest_kept + look.kept_ms + 1, call.now + PERIOD_MS)


KIND = queue.JobKind(
    queue=RETENTION,
    is_on=lambda services: bool(services.settings.retention_days or services.settings.server_keys),
    before_each_tick=_prepare,
    longest_wait_ms=None,
    payload=str,
    work=_delete_old,
    backoff=queue.Backoff(10_000),
    at_once=ROOMS_AT_ONCE,
    batch=ROOMS_AT_ONCE,
)
