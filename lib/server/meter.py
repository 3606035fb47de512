"""Counts `serve`'s requests and sockets. Each worker writes to a file of its own, and a scrape adds them up.

prometheus_client picks its mode as it is imported, so the supervisor names the folder before a worker starts.
"""

import asyncio
import time
from contextlib import suppress

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess

from api.chat_rooms import ACTIONS
from lib.base.deadline import Deadline
from lib.base.errors import ServiceError
from lib.base.log import Log
from lib.base.waiting import blocking
from lib.rules.condition import date_of
from lib.store.engine.change import Change
from lib.store.engine.connection import Link
from lib.store.engine.database import Database
from lib.store.upkeep import vitals

BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10)
SAVE_SECONDS = 5
NO_ACTION = "none"
REFUSALS = (400, 401, 403, 404, 405, 409, 410, 413, 422, 429, 500, 503)
SENDS = ("sendMessage", "sendEphemeralMessage", "generateRyoReply")


class Meter:
    def __init__(self) -> None:
        self._requests = Counter("chat_rooms_requests", "Requests.", ["action", "status"], registry=None)
        self._times = Histogram(
            "chat_rooms_request_duration_seconds", "Their times.", ["action"], buckets=BUCKETS, registry=None
        )
        self.sockets = Gauge(
            "chat_rooms_sockets", "Open sockets.", multiprocess_mode="livesum", registry=None
        )
        self._labelled: dict[tuple[str | None, int], tuple[Counter, Histogram]] = {}  # `labels` is slower.
        self._unsaved_messages, self._saved_date = 0, ""
        self._start_at_zero()

    def _start_at_zero(self) -> None:
        """Prometheus sees no increase in a series that is new, so it would miss the first burst."""
        successes = {name: action.statuses for name, action in ACTIONS.items()} | {NO_ACTION: (200, 204)}
        for name, statuses in successes.items():
            self._times.labels(name)
            for status in (*statuses, *REFUSALS):
                self._requests.labels(name, status)

    def note_request(self, action: str | None, status: int, seconds: float) -> None:
        if (action, status) not in self._labelled:
            name = action or NO_ACTION
            self._labelled[action, status] = self._requests.labels(name, status), self._times.labels(name)
        count, times = self._labelled[action, status]
        count.inc()
        times.observe(seconds)
        self._unsaved_messages += status == 201 and action in SENDS

    def as_text(self) -> str:
        registry = CollectorRegistry()
        multiprocess.MultiProcessCollector(registry)
        return blocking(lambda: generate_latest(registry).decode())

    async def keep_days(self, redis: Link) -> None:
        """Adds this worker's messages to the day's count, for the console's chart."""
        while True:
            await asyncio.sleep(SAVE_SECONDS)
            messages, date = self._unsaved_messages, date_of(int(time.time() * 1000))
            if messages or date != self._saved_date:
                with suppress(ServiceError):
                    await asyncio.to_thread(_save_day, redis, date, messages)
                    self._unsaved_messages, self._saved_date = self._unsaved_messages - messages, date


def _save_day(redis: Link, date: str, messages: int) -> None:
    db, change = Database(redis, Deadline(SAVE_SECONDS), Log()), Change()
    vitals.add_to_day(change, date, messages, db.memory()[0])
    db.commit(change)
