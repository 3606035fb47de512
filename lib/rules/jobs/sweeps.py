"""Looking through one room for files whose message has gone, and queueing their deletion."""

from collections.abc import Mapping

from lib.base.errors import Conflict
from lib.rules.callers.call import Call
from lib.rules.jobs import queue
from lib.rules.rooms import kinds
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Command
from lib.store.engine.schedule import SWEEPS, Job, run_now_command
from lib.store.messages import files
from lib.store.messages.files import WINDOW
from lib.store.rooms import layouts
from lib.store.rooms.model import Outline

# Another writer can remove a message without saying so, so each room with files is looked through daily.
LONGEST_WAIT_MS, SHORTEST_WAIT_MS = 86_400_000, 1000
MOST_LOST_AT_ONCE = 1000


def sweep_now_command(call: Call, room_id: str) -> Command:
    """Returns the command that has the next tick sweep this room. It is empty without a bucket."""
    return run_now_command(SWEEPS, [room_id], call.now) if call.services.bucket else ()


def schedule_sweep(call: Call, change: Change, room_id: str) -> None:
    if command := sweep_now_command(call, room_id):
        change.write(*command)


def next_time(call: Call, room: Outline, oldest_file_at: int) -> int:
    seconds = kinds.traits(call, room).message_seconds
    wait = oldest_file_at + seconds * 1000 - call.now if seconds else LONGEST_WAIT_MS
    return call.now + min(max(wait, SHORTEST_WAIT_MS), LONGEST_WAIT_MS)


def _sweep_each(call: Call, jobs: Mapping[Job, str]) -> list[queue.Outcome]:
    return [_sweep(call, job, room_id) for job, room_id in jobs.items()]


def _sweep(call: Call, job: Job, room_id: str) -> queue.Outcome:
    started = call.now - 1
    room, count = call.db.load(layouts.read_outline(room_id), files.count(room_id))
    lost: list[str] = []
    # If the room has gone, all its messages count as expired, even those that another writer left behind.
    oldest, expired_up_to = 0, kinds.expired_up_to(call, room) if room else started
    for start in range(0, count, WINDOW):
        found, its_oldest = call.db.load(files.lost(room_id, start, expired_up_to))
        lost, oldest = [*lost, *found][:MOST_LOST_AT_ONCE], oldest or its_oldest
    change = Change()
    files.release(change, room_id, lost, call.now)
    if len(lost) < count:
        call.db.commit(change)
        if len(lost) == MOST_LOST_AT_ONCE:
            return call.now
        return next_time(call, room, oldest) if room else call.now + SHORTEST_WAIT_MS
    files.expect_count(change, room_id, count)  # A file that was sent meanwhile relies on this job.
    schedule.finish(change, job, None)
    try:
        call.db.commit(change)
    except Conflict:
        return call.now + SHORTEST_WAIT_MS
    return None


KIND = queue.JobKind(
    queue=SWEEPS,
    is_on=queue.has_bucket,
    payload=str,
    work=_sweep_each,
    backoff=queue.Backoff(10_000),
    at_once=16,
    batch=2,
    longest_wait_ms=lambda call: LONGEST_WAIT_MS,
)
