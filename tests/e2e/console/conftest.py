import pytest

from lib.server import valkey_server
from tests.e2e.console import school as scene
from tests.support.served import Served


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """One `serve` for all these tests, on a database that they can empty and look into."""
    folder = tmp_path_factory.mktemp("console")
    with (
        valkey_server.started(folder / "db", options=("--maxmemory", "64mb")) as server,
        server.client() as db,
    ):
        settings = {"REDIS_URL": f"unix://{server.path}", "CHAT_RETENTION_DAYS": "365"}
        with Served(folder, "--workers", "1", **settings) as served:
            served.db = db
            yield served


@pytest.fixture
def school(served):
    served.db.flushall()
    return scene.build(served.chat)


@pytest.fixture
def operate(served, new_page):
    """Opens the console with Dana's link, and goes to a screen."""

    def open_console(screen="", **options):
        page = new_page(**{"locale": "en-US", "timezone_id": "UTC"} | options)
        page.goto(f"{served.url}/console#{served.chat.operator()}")
        page.get_by_role("heading", name="Overview").wait_for()
        if screen:
            page.goto(f"{served.url}/console#/{screen}")
        return page

    return open_console
