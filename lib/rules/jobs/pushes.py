"""Delivers reminders as push notifications, with one job for each device."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lib.base import text
from lib.base.deadline import Busy
from lib.base.errors import Conflict, ServiceError
from lib.base.text import Json
from lib.clients import push, refusals
from lib.clients.push import Push
from lib.rules.callers.call import Call
from lib.rules.jobs import deliveries, push_text, queue, unread
from lib.rules.jobs.unread import Owed
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, together, with_all
from lib.store.engine.schedule import PUSHES, Job
from lib.store.messages import reminded
from lib.store.messages.reminded import BY_PUSH
from lib.store.people import profiles, push_devices, tokens
from lib.store.people.push_devices import Device, Devices

MOST_WAITING = 100_000
MOST_FAILURES = 8  # That takes about 40 minutes, after which the notification would be stale.
GONE, WRONG_KEY, TOO_LARGE = (404, 410), (400, 401, 403), 413


class Due(NamedTuple):
    name: str
    device: Device
    owed: Owed


def wait_ms(call: Call) -> int:
    return call.services.push.settings.seconds * 1000 if call.services.push else 0


def add(call: Call, change: Change, abouts: Sequence[Json]) -> None:
    """Stores a job for each device of each person. A job holds only ids."""
    sender = _sender(call)
    found = call.db.load(push_devices.read_many([about["user"] for about in abouts]))
    names = [
        text.to_json(about | {"device": device.id, "service": sender.service_of(device.endpoint)})
        for about, own in zip(abouts, found, strict=True)
        for device in own.all
    ]
    if names:
        schedule.add(change, PUSHES, names, call.now)
        schedule.keep_at_most(change, PUSHES, MOST_WAITING)


def _sender(call: Call) -> Push:
    assert call.services.push
    return call.services.push


def _deliver(call: Call, jobs: Mapping[Job, Json]) -> list[queue.Outcome]:
    reads = together([_due(call, about) for about in jobs.values()])
    found = dict(zip(jobs, call.db.load(reads), strict=True))
    due = {job: each for job, each in found.items() if isinstance(each, Due)}
    results = _post(call, due)
    outcomes: dict[Job, queue.Outcome] = {job: each for job, each in found.items() if isinstance(each, int)}
    ended = [each for job, each in due.items() if job not in results]
    by_service: dict[str, list[BaseException | None]] = {}
    for job, error in results.items():
        device = due[job].device
        if error and _has_ended(call, device, error):
            ended.append(due[job])
            continue
        by_service.setdefault(_service_of(job), []).append(error)
        outcomes[job] = _after_failure(call, job, device, error) if error else None
    for service, its_results in by_service.items():
        SERVICE.note(call, service, its_results)
    _forget(call, ended)
    return [outcomes.get(job) for job in jobs]


def _due(call: Call, about: Json) -> Read[Due | int | None]:
    """Gives the push to send now, or the time at which to ask again, or None if none is wanted any more."""

    def for_device(
        devices: Devices, pushed_up_to: int, resting_until: int, owed: Owed | int | None
    ) -> Due | int | None:
        device = next((each for each in devices.all if each.id == about["device"]), None)
        if not device or pushed_up_to > about["upTo"]:  # A newer push has taken this one's place.
            return None
        if not isinstance(owed, Owed):
            return owed
        if 0 < resting_until - call.now <= refusals.LONGEST_WAIT_MS:
            return resting_until
        return Due(devices.name, device, owed)

    return with_all(
        for_device,
        push_devices.read(about["user"]),
        reminded.up_to(BY_PUSH, about["roomId"], about["user"]),
        push_devices.resting_until(about["device"]),
        unread.still_owed(call, about, wait_ms(call)),
    )


def _post(call: Call, due: Mapping[Job, Due]) -> dict[Job, BaseException | None]:
    """Leaves out a device whose token has ended, or whose service or key the settings no longer have."""
    sender = _sender(call)
    authors, are_live = call.db.load(
        profiles.read_many([each.owed.cause["username"] for each in due.values()]),
        together(
            [
                tokens.is_live(name, device.token) if device.token else known(True)
                for name, device, _ in due.values()
            ]
        ),
    )
    deadline, posts = call.deadline.within(push.SECONDS, reserve=1), {}
    for (job, (_, device, owed)), author, is_live in zip(due.items(), authors, are_live, strict=True):
        if is_live and sender.service_of(device.endpoint) and device.key_id in ("", sender.key_id):
            payload = push_text.payload(sender, device, owed, author)
            posts[job] = sender.start(device, payload, owed.room.id, deadline)
    errors = deadline.results([*posts.values()])
    return dict(zip(posts, errors, strict=True))


def _has_ended(call: Call, device: Device, error: BaseException) -> bool:
    """Tells whether the push service will never take this subscription again, and notes one that has gone."""
    status = ServiceError.of("Push", error).status
    if status in GONE:
        call.db.add_chore(push_devices.note_gone(device.id))
    return status in GONE or (status in WRONG_KEY and not device.key_id)


def _after_failure(call: Call, job: Job, device: Device, error: BaseException) -> queue.Outcome:
    """No failure stops the tick, since the other services may be working."""
    if isinstance(error, Busy):
        return call.now + push.SECONDS * 1000
    failure = ServiceError.of("Push", error)
    call.log.note(failure)
    if isinstance(failure, refusals.Throttled):
        call.db.add_chore(push_devices.rest(device.id, call.now, failure.wait_ms))
    if failure.status == TOO_LARGE or job.failures >= MOST_FAILURES:
        return None
    return queue.with_retry_after(queue.Setback.REFUSED, failure)


def _forget(call: Call, ended: Sequence[Due]) -> None:
    """A device that has been registered again meanwhile stays."""
    gone, commits = {each.device for each in ended}, []
    for devices in call.db.load(push_devices.read_many([*{each.name for each in ended}])):
        change = Change()
        push_devices.save(change, devices, [each for each in devices.all if each not in gone])
        commits.append(change.as_read().ignoring(Conflict))
    call.db.load(together(commits))


def _service_of(job: Job) -> str:
    return str((text.json_object(job.name) or {}).get("service", ""))


KIND = queue.JobKind(
    queue=PUSHES,
    is_on=lambda services: services.push is not None,
    payload=json.loads,
    work=_deliver,
    backoff=queue.Backoff(10_000),
    at_once=128,
    batch=16,
    longest_wait_ms=lambda call: max(refusals.LONGEST_WAIT_MS, wait_ms(call)),
)
SERVICE = deliveries.Service("push", KIND, _service_of)
