"""Calls `tick` again and again, as a deployment's scheduler would."""

import asyncio
import time

from api.chat_rooms import dispatch
from lib.base import settings
from lib.base.environ import Environ, read
from lib.base.errors import ApiError
from lib.base.log import Log
from lib.base.request import Request
from lib.clients.services import Services
from lib.rules.callers.call import Call

HOSTED_SECONDS = 60


def seconds_for(environ: Environ, usual: float) -> float:
    """A hosted database bills for each tick."""
    url = read(environ, settings.redis_names(environ)[0])
    return HOSTED_SECONDS if url.startswith("https://") else usual


async def run(services: Services, seconds: float) -> None:
    while True:
        await asyncio.sleep(seconds)
        await asyncio.to_thread(_tick, services)


def _tick(services: Services) -> None:
    """An idle tick leaves no line in the log."""
    log = Log()
    call = Call(Request("GET", {"action": "tick", "api": "2"}, is_scheduled=True), services, time.time, log)
    try:
        if dispatch(call).body["done"] or log.has_notes:
            log.write(200)
    except ApiError as error:
        log.write(error.status)
