"""Sends events through Pusher in as few calls as its limits allow."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

from lib.base.deadline import Deadline, Share
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.log import Log
from lib.base.reply import Event
from lib.base.settings import PusherSettings
from lib.base.text import to_json

SECONDS = 3
MAX_EVENT_BYTES = 10_000
EVENTS_PER_BATCH = 10
CHANNELS_PER_TRIGGER = 100
_SHARE = Share("pusher", threads=64)


def fits(data: object) -> bool:
    return len(to_json(data).encode()) <= MAX_EVENT_BYTES


class Publisher:
    def __init__(self, settings: PusherSettings) -> None:
        self._settings = settings

    @cached_property
    def _pusher(self) -> Any:
        """The SDK is slow to import, and a request that only reads has no use for it."""
        from pusher import Pusher

        settings = self._settings
        return Pusher(
            settings.app_id,
            settings.key,
            settings.secret,
            ssl=settings.tls,
            host=f"[{settings.host}]" if settings.host and ":" in settings.host else settings.host,
            port=settings.port,
            cluster=settings.cluster,
            backend=_Backend,
        )

    def sign(self, channel: str, socket_id: str) -> str:
        return str(self._pusher.authenticate(channel, socket_id)["auth"])

    def publish(self, events: Sequence[Event], deadline: Deadline, log: Log) -> None:
        """The change is already stored, so a failure is noted in the log and goes no further."""
        deadline = deadline.within(SECONDS)
        for send in self._calls(events):
            log.pusher += 1
            try:
                _call(send, deadline)
            except ServiceError as error:
                log.note(error)

    def ping(self, deadline: Deadline) -> None:
        """Sends an event on a channel that nobody listens to."""
        _call(partial(self._pusher.trigger, "private-chat-rooms-check", "check", {}), deadline)

    def _calls(self, events: Sequence[Event]) -> Iterator[Callable[[], object]]:
        fits_one_batch = sum(len(event.channels) for event in events) <= EVENTS_PER_BATCH
        batch = []
        for event in events:
            data = to_json(event.data)
            if fits_one_batch or len(event.channels) == 1:
                batch += [
                    {"channel": channel, "name": event.name, "data": data} for channel in event.channels
                ]
                continue
            for start in range(0, len(event.channels), CHANNELS_PER_TRIGGER):
                channels = event.channels[start : start + CHANNELS_PER_TRIGGER]
                yield partial(self._pusher.trigger, channels, event.name, _MeasuredAsUtf8(data))
        for start in range(0, len(batch), EVENTS_PER_BATCH):
            # `already_encoded` skips the SDK's size check, which measures memory instead of UTF-8.
            yield partial(
                self._pusher.trigger_batch, batch[start : start + EVENTS_PER_BATCH], already_encoded=True
            )


class _MeasuredAsUtf8(str):
    """The SDK limits an event by its size in memory, which one emoji makes four times as large."""

    def __sizeof__(self) -> int:
        return len(self.encode())


def _call(send: Callable[[], object], deadline: Deadline) -> None:
    try:
        deadline.run(send, _SHARE)
    except Exception as error:
        raise ServiceError.of("Pusher", error) from None


class _Backend:
    """The SDK's own backend trusts a CA file from 2021, and takes soketi's refusals for success."""

    def __init__(self, client: object) -> None:
        self._http = HttpPool(SECONDS)

    def send_request(self, request: Any) -> None:
        response = self._http.post(request.url, headers=request.headers, content=request.body)
        if not response.is_success:  # An app that Pusher has disabled also gets 403.
            raise ServiceError("Pusher", response.status_code, over_quota=response.status_code == 403)
        if "error" in (answer := response.json()):
            raise ServiceError("Pusher", int(answer.get("code", 400)))
