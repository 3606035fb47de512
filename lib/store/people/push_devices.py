"""The devices on which each person wants push notifications."""

import hashlib
import json
from collections.abc import Sequence
from typing import NamedTuple

from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to, values_of

GONE_SECONDS = 90 * 86_400


class Device(NamedTuple):
    endpoint: str
    p256dh: str
    auth: str
    url: str
    token: str = ""  # This token registered it. It is empty if a JWT did.
    jwt_session: str = ""  # This is a digest that stands for that JWT's session.
    key_id: str = ""  # It subscribed with this VAPID key. Devices of format 5 do not say.

    @property
    def id(self) -> str:
        return id_of(self.endpoint)


class Devices(NamedTuple):
    name: str
    all: list[Device]  # The oldest comes first.
    stored: str | None


def id_of(endpoint: str) -> str:
    return hashlib.sha256(endpoint.encode()).hexdigest()[:32]


def read(name: str) -> Read[Devices]:
    return read_many([name]).then(lambda found: found[0])


def read_many(names: Sequence[str]) -> Read[list[Devices]]:
    def parse(name: str, stored: str | None) -> Devices:
        return Devices(name, [Device(**each) for each in json.loads(stored or "[]")], stored)

    return values_of([*map(keys.push_devices, names)]).then(lambda found: [*map(parse, names, found)])


def owner_of(endpoint: str) -> Read[str | None]:
    return reply_to("GET", keys.push_owner(id_of(endpoint)))


def is_gone(endpoint: str) -> Read[bool]:
    return reply_to("GET", keys.push_gone(id_of(endpoint))).then(bool)


def note_gone(device_id: str) -> Read[object]:
    return reply_to("SET", keys.push_gone(device_id), 1, "EX", GONE_SECONDS)


def resting_until(device_id: str) -> Read[int]:
    """Reads until when the device's push service has asked for no more pushes, or 0."""
    return reply_to("GET", keys.push_resting(device_id)).then(lambda stored: int(stored or 0))


def rest(device_id: str, now: int, wait_ms: int) -> Read[object]:
    return reply_to("SET", keys.push_resting(device_id), now + wait_ms, "PX", wait_ms)


def expect_owner(change: Change, endpoint: str, name: str | None) -> None:
    change.expect(keys.push_owner(id_of(endpoint)), name)


def save(change: Change, before: Devices, after: Sequence[Device]) -> None:
    """To move a device, save the person who loses it first."""
    key, old, new = (
        keys.push_devices(before.name),
        {each.id for each in before.all},
        {each.id for each in after},
    )
    change.expect(key, before.stored)
    if after != before.all:
        change.write(*(("SET", key, to_json([each._asdict() for each in after])) if after else ("DEL", key)))
    if old - new:
        change.write("DEL", *map(keys.push_owner, old - new))
    for device_id in new - old:
        change.write("SET", keys.push_owner(device_id), before.name)
