import inspect
import os
from contextlib import ExitStack

import pytest
from anyio.from_thread import start_blocking_portal
from chat_rooms_client import AsyncChat, Chat
from chat_rooms_client.testing import running_chat

from tests.support.processes import COMMAND


class Awaited:
    """An AsyncChat that is called as a Chat is, so that one test holds for both."""

    def __init__(self, chat, portal):
        self._chat, self._portal = chat, portal

    def __getattr__(self, name):
        async def outcome(result):
            if inspect.isasyncgen(result):
                return [item async for item in result]
            return await result if inspect.isawaitable(result) else result

        found = getattr(self._chat, name)
        return (lambda *a, **k: self._portal.call(outcome, found(*a, **k))) if callable(found) else found


@pytest.fixture
def portal():
    """An event loop in a thread of its own, since Playwright may have one running in this thread."""
    with start_blocking_portal() as portal:
        yield portal


@pytest.fixture(params=["Chat", "AsyncChat"])
def connect(request, portal):
    with ExitStack() as clients:

        def connect(*given, **options):
            if request.param == "Chat":
                return clients.enter_context(Chat(*given, **options))
            chat = portal.wrap_async_context_manager(AsyncChat(*given, **options))
            return Awaited(clients.enter_context(chat), portal)

        yield connect


@pytest.fixture(scope="session")
def command_on_path():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(COMMAND.parent), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session")
def _real(command_on_path):
    with running_chat(CHAT_MESSAGE_LENGTH="200", CHAT_CHANNELS="on", CHAT_MANAGED="off") as real:
        yield real


@pytest.fixture
def real(_real):
    """A real `serve`, in which zoe, 7 and bot are in the room "a"."""
    _real.reset()
    _real.put_room("a", members=["zoe", 7, "bot"])
    return _real


@pytest.fixture
def client(connect, real):
    return connect(real.url, real.key)
