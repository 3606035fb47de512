"""A reminder as a push notification: what it says, and one job for each device that it goes to."""

import json
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lib.base import text
from lib.base.deadline import Busy
from lib.base.errors import Conflict, ServiceError
from lib.base.text import Json
from lib.clients import push
from lib.clients.push import Push
from lib.rules.callers.call import Call
from lib.rules.jobs import queue, unread
from lib.rules.jobs.unread import Owed
from lib.store.engine import schedule
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, together, with_all
from lib.store.engine.schedule import PUSHES, Job
from lib.store.messages import reminded
from lib.store.messages.reminded import BY_PUSH
from lib.store.people import profiles, push_devices, tokens
from lib.store.people.profiles import StoredProfile
from lib.store.people.push_devices import Device, Devices
from lib.store.rooms.model import RoomKind

SERVICE = "push"
MOST_WAITING = 100_000
MOST_FAILURES = 8  # which is about 40 minutes. A later notification would be stale
MOST_TITLE = 100
WITHOUT_TEXT = "New message"
GONE, TOO_LARGE = (404, 410), 413


class Due(NamedTuple):
    name: str
    device: Device
    owed: Owed


def wait_ms(call: Call) -> int:
    return call.services.push.settings.seconds * 1000 if call.services.push else 0


def add(call: Call, change: Change, abouts: Sequence[Json]) -> None:
    """Each holds only ids."""
    found = call.db.load(push_devices.read_many([about["user"] for about in abouts]))
    pairs = ((about, device) for about, own in zip(abouts, found, strict=True) for device in own.all)
    if names := [text.to_json(about | {"device": device.id}) for about, device in pairs]:
        schedule.add(change, PUSHES, names, call.now)
        schedule.keep_at_most(change, PUSHES, MOST_WAITING)


def payload(sender: Push, device: Device, owed: Owed, author: StoredProfile) -> str:
    """In the declarative form, which Safari shows without a service worker."""
    message, room, title, body = owed.cause, owed.room, WITHOUT_TEXT, ""
    if sender.settings.shows_text:
        place = "" if room.kind is RoomKind.PRIVATE else room.named()["name"]
        title = " · ".join(
            text.first(MOST_TITLE, part) for part in (author.name or author.username, place) if part
        )
        body = text.as_typed(message["content"]) or ", ".join(
            file["name"] for file in message.get("attachments", ())
        )

    def with_body(shown: str) -> str:
        notification = {
            "title": title,
            "body": shown,
            "navigate": device.url.replace("{roomId}", room.id),
            "tag": room.id,
        }
        return text.to_json({"web_push": 8030, "notification": notification})

    def is_too_large(length: int) -> bool:
        return len(with_body(body[:length] + "…").encode()) > push.MOST_PLAIN_BYTES

    fits = bisect_left(range(len(body) + 1), True, key=is_too_large) - 1
    return with_body(body if fits == len(body) else body[: max(fits, 0)] + "…")


def _deliver(call: Call, jobs: Mapping[Job, Json]) -> list[queue.Outcome]:
    found = dict(
        zip(jobs, call.db.load(together([_owed(call, about) for about in jobs.values()])), strict=True)
    )
    results = _post(call, {job: each for job, each in found.items() if isinstance(each, Due)})
    gone = [
        job for job, result in results.items() if isinstance(result, ServiceError) and result.status in GONE
    ]
    _forget(call, [jobs[job] for job in gone])
    queue.note_deliveries(call, SERVICE, [result for job, result in results.items() if job not in gone])
    return [
        _after_failure(call, job, error) if (error := results.get(job)) and job not in gone else _later(each)
        for job, each in found.items()
    ]


def _later(found: Due | int | None) -> int | None:
    return found if isinstance(found, int) else None


def _post(call: Call, due: Mapping[Job, Due]) -> dict[Job, BaseException | None]:
    """A device whose token has ended, or whose service the settings no longer allow, counts as gone."""
    sender = call.services.push
    assert sender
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
        if is_live and sender.service_of(device.endpoint):
            posts[job] = sender.start(device, payload(sender, device, owed, author), owed.room.id, deadline)
    failures = deadline.results([*posts.values()])
    return {**dict.fromkeys(due, ServiceError("Push", GONE[0])), **dict(zip(posts, failures, strict=True))}


def _owed(call: Call, about: Json) -> Read[Due | int | None]:
    def for_device(devices: Devices, pushed_up_to: int, owed: Owed | int | None) -> Due | int | None:
        device = next((each for each in devices.all if each.id == about["device"]), None)
        if not device or pushed_up_to > about["upTo"]:  # a newer push has taken this one's place
            return None
        return Due(devices.name, device, owed) if isinstance(owed, Owed) else owed

    return with_all(
        for_device,
        push_devices.read(about["user"]),
        reminded.up_to(BY_PUSH, about["roomId"], about["user"]),
        unread.still_owed(call, about, wait_ms(call)),
    )


def _after_failure(call: Call, job: Job, error: BaseException) -> queue.Outcome:
    """Never a setback that would have the tick stop, since the other services may be working."""
    if isinstance(error, Busy):
        return call.now + push.SECONDS * 1000
    failure = ServiceError.of("Push", error)
    call.log.note(failure)
    return None if failure.status == TOO_LARGE or job.failures >= MOST_FAILURES else queue.Setback.REFUSED


def _forget(call: Call, abouts: Sequence[Json]) -> None:
    """On a conflict the device stays, until its next push."""
    ids, commits = {about["device"] for about in abouts}, []
    for devices in call.db.load(push_devices.read_many([*{about["user"] for about in abouts}])):
        change = Change()
        push_devices.save(change, devices, [each for each in devices.all if each.id not in ids])
        commits.append(change.as_read().ignoring(Conflict))
    call.db.load(together(commits))


KIND = queue.JobKind(
    queue=PUSHES,
    is_on=lambda services: services.push is not None,
    payload=json.loads,
    work=_deliver,
    backoff=queue.Backoff(10_000),
    at_once=128,
    batch=16,
)
