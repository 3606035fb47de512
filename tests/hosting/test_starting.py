"""What `dev` and `serve` note and refuse as they start."""

import pytest

from lib.server import running
from tests.support.processes import dev_process
from tests.support.served import Served

pytestmark = pytest.mark.slow


def test_other_commands_find_a_server_only_while_it_runs(tmp_path):
    with Served(tmp_path, "--workers", "1", "--url", "https://example.com/chat") as served:
        assert running.address_of(served.data) == ("https://example.com/chat", served.url)
        served.kill()
        assert running.address_of(served.data) is None
    with dev_process(tmp_path) as (_, url, _):
        assert running.address_of(tmp_path / ".data") == (url, url)
