"""Does the work of `tick` again and again, as a deployment's scheduler would have it done."""

import asyncio
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from lib.base import settings
from lib.base.errors import ServiceError
from lib.base.log import Log
from lib.base.request import Request
from lib.base.settings.environ import Environ, read
from lib.base.waiting import on_thread
from lib.clients.services import Services
from lib.rules.callers.call import Call
from lib.rules.jobs import queue, table
from lib.rules.jobs.queue import JobKind

HOSTED_SECONDS = 60
PUSH_SECONDS, PUSH_TICKS = 0.5, 12


def seconds_for(environ: Environ, usual: float) -> float:
    """A hosted database bills for each tick."""
    url = read(environ, settings.redis_names(environ)[0])
    return HOSTED_SECONDS if url.startswith("https://") else usual


async def run(services: Services, seconds: float) -> None:
    """People wait for a push, so its ticks neither wait for the other jobs nor for a tick that is slow."""
    await asyncio.gather(
        _repeat(services, table.OTHERS, seconds, at_once=1),
        _repeat(services, table.FOR_PUSH, seconds if seconds == HOSTED_SECONDS else PUSH_SECONDS, PUSH_TICKS),
    )


async def _repeat(services: Services, kinds: Sequence[JobKind[Any]], seconds: float, at_once: int) -> None:
    ticks: list[asyncio.Task[None]] = []
    while any(kind.is_on(services) for kind in kinds):
        await asyncio.sleep(seconds)
        ticks = [tick for tick in ticks if not tick.done()]
        if len(ticks) < at_once:
            ticks.append(asyncio.create_task(on_thread(partial(_tick, services, kinds))))


def _tick(services: Services, kinds: Sequence[JobKind[Any]]) -> None:
    """An idle tick leaves no line in the log."""
    log = Log()
    log.action, call = "tick", Call(Request("GET", {"api": "2"}), services, time.time, log)
    try:
        if queue.run(call, kinds)[0] or log.has_notes:
            log.write(200)
    except Exception as error:
        log.note(error)
        log.write(503 if isinstance(error, ServiceError) else 500)
