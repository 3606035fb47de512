"""The app on either of its links to Valkey: Upstash's REST protocol, or the direct one of `serve`."""

import json
from functools import partial

from api.chat_rooms import build_app
from lib.base import waiting
from lib.base.errors import SettingsError
from lib.clients.services import Services
from lib.server import fibers
from lib.store.engine.direct import Direct


class WatchedDirect(Direct):
    """Counts and breaks its calls as the stack does those of the REST gateway."""

    def __init__(self, stack):
        super().__init__(stack.redis_url)
        self._stack = stack

    def _execute(self, commands, *arguments):
        stack = self._stack
        stack.calls["redis"] += 1
        fault = stack.faults.get("redis")
        if callable(fault):
            fault = waiting.blocking(partial(fault, stack.calls["redis"]))
        if stack.delay:
            waiting.sleep(stack.delay)
        if fault not in (None, False, "lose"):
            raise ConnectionError
        replies = super()._execute(commands, *arguments)
        sizes = [len(json.dumps(each, default=str)) for each in (commands, replies)]
        stack.largest_transfer = max(stack.largest_transfer, *sizes)
        stack.redis_bytes += sum(sizes)
        if fault == "lose":
            raise ConnectionError
        return replies


def rest_app(environ, clock, stack):
    return build_app(environ, clock)


def direct_app(environ, clock, stack):
    try:
        return build_app(environ, clock, Services(environ, WatchedDirect(stack)), fibers.run)
    except SettingsError:  # `serve` would not start, and the function answers with the error
        return build_app(environ, clock)
