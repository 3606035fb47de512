import gc
import ssl
from contextlib import ExitStack
from functools import cache

import google.genai  # noqa: F401 - on a busy machine, importing it within a request outlasts Ryo's time
import pytest
from hypothesis import HealthCheck, settings
from starlette.testclient import TestClient

from lib.base import passwords
from tests.support.buckets import moto_bucket
from tests.support.client import KEY, PASSWORD, Chat
from tests.support.endpoints import running_endpoint
from tests.support.links import direct_app, rest_app
from tests.support.stack import running_stack, stack_on_kvrocks

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Every test starts an app, whose HTTP client would take longer to load certificates than the test takes.
ssl.create_default_context = cache(ssl.create_default_context)

# With the SDKs and moto loaded, each full collection of garbage takes longer than most tests.
gc.set_threshold(50_000)


def pytest_addoption(parser):
    links = ["rest", "direct", "kvrocks"]
    parser.addoption("--link", choices=links, default="rest", help="how the app reaches its database")


def pytest_collection_modifyitems(config, items):
    if config.getoption("link") == "kvrocks":
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("valkey")])
        items[:] = [item for item in items if not item.get_closest_marker("valkey")]


@pytest.fixture
def link(request):
    return request.config.getoption("link")


@pytest.fixture(scope="session")
def _stack(request, tmp_path_factory):
    running = stack_on_kvrocks if request.config.getoption("link") == "kvrocks" else running_stack
    with running(tmp_path_factory.mktemp("database")) as stack:
        yield stack


@pytest.fixture
def stack(_stack):
    _stack.reset()
    return _stack


@pytest.fixture(scope="session")
def _bucket():
    with moto_bucket() as bucket:
        yield bucket


@pytest.fixture
def bucket(_bucket):
    _bucket.empty()
    return _bucket


@pytest.fixture
def endpoint():
    with running_endpoint() as endpoint:
        yield endpoint


@pytest.fixture
def start(stack, monkeypatch, link):
    """Starts the app with syaOS's exact contract, and some settings changed."""
    monkeypatch.setattr(passwords, "COST", 4)
    with ExitStack() as clients:

        def start_with(address="192.0.2.1", **changes):
            chat = Chat(None, stack)
            environ = stack.environ() | {"CHAT_ADMIN_PASSWORD": PASSWORD} | changes
            is_preset_strict = environ["CHAT_PRESET"] not in ("", "none", "syaos")
            chat.is_strict = changes.get("CHAT_ACCESS") == "strict" or is_preset_strict
            app = (rest_app if link == "rest" else direct_app)(environ, chat.clock, stack)
            chat.http = clients.enter_context(TestClient(app, client=(address, 50_000)))
            return chat

        yield start_with


@pytest.fixture
def chat(start):
    return start()


@pytest.fixture
def default(start):
    """Has no preset."""
    return start(CHAT_PRESET="")


@pytest.fixture
def strict(start):
    return start(CHAT_ACCESS="strict")


@pytest.fixture
def v2(start):
    """Asks for api=2, at a pace that lets a test talk."""
    chat = start(CHAT_PACE="relaxed")
    chat.always = {"api": 2}
    return chat


@pytest.fixture
def start_app(start):
    """Chat inside an app, whose backend has KEY."""

    def start_with(**changes):
        chat = start(**{"CHAT_PRESET": "app", "CHAT_SERVER_KEY": KEY} | changes)
        chat.always = {"api": 2}
        return chat

    return start_with


@pytest.fixture
def app(start_app):
    return start_app()


@pytest.fixture
def start_team(start):
    """Has the door and channels, and no backend."""

    def start_with(**changes):
        chat = start(**{"CHAT_PRESET": "team"} | changes)
        chat.always = {"api": 2}
        return chat

    return start_with


@pytest.fixture
def team(start_team):
    return start_team()


@pytest.fixture
def ryo(chat):
    return chat.user("ryo")


@pytest.fixture
def alice(chat):
    return chat.user("alice")


@pytest.fixture
def bob(chat):
    return chat.user("bob")


@pytest.fixture
def eve(chat):
    return chat.user("eve")
