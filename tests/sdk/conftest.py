import asyncio
import inspect
import os
from contextlib import ExitStack

import pytest
from chat_rooms_client import AsyncChat, Chat
from chat_rooms_client.testing import running_chat

from tests.support.processes import COMMAND


class Awaited:
    """An AsyncChat that is called as a Chat is, so that one test holds for both."""

    def __init__(self, *given, **options):
        self._chat, self._runner = AsyncChat(*given, **options), asyncio.Runner()

    def __enter__(self):
        self._runner.run(self._chat.__aenter__())
        return self

    def __exit__(self, *_):
        with self._runner:
            self._runner.run(self._chat.__aexit__())

    def __getattr__(self, name):
        async def outcome(result):
            if inspect.isasyncgen(result):
                return [item async for item in result]
            return await result if inspect.isawaitable(result) else result

        found = getattr(self._chat, name)
        return (lambda *a, **k: self._runner.run(outcome(found(*a, **k)))) if callable(found) else found


@pytest.fixture(params=[Chat, Awaited], ids=["Chat", "AsyncChat"])
def connect(request):
    with ExitStack() as clients:
        yield lambda *given, **options: clients.enter_context(request.param(*given, **options))


@pytest.fixture(scope="session")
def command_on_path():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(COMMAND.parent), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session")
def _real(command_on_path):
    with running_chat(CHAT_MESSAGE_LENGTH="200") as real:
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
