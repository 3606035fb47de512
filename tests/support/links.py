"""The app on either of its links to Valkey: Upstash's REST protocol, or the direct one of `serve`."""

import inspect
import re

from api.chat_rooms import build_app
from lib.base.errors import SettingsError
from lib.clients.services import Services
from lib.server import fibers
from lib.store.engine.direct import Direct


class CountedDirect(Direct):
    def __init__(self, stack):
        super().__init__(f"unix://{stack.socket_path}")
        self._calls = stack.calls

    def _execute(self, *arguments):
        self._calls["redis"] += 1
        return super()._execute(*arguments)


def rest_app(environ, clock, stack):
    return build_app(environ, clock)


def direct_app(environ, clock, stack):
    try:
        return build_app(environ, clock, Services(environ, CountedDirect(stack)), fibers.run)
    except SettingsError:  # `serve` would not start, and the function answers with the error
        return build_app(environ, clock)


def is_about_rest(test):
    """It breaks or watches the REST gateway, which a direct link does not pass through."""
    return re.search(
        r'faults\["redis"\]|gateway|redis_bytes|largest_transfer|REDIS_|just_before_the_commit',
        inspect.getsource(test),
    )
