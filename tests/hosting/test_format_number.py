"""The commands refuse data that a later release wrote."""

import pytest
import valkey

from lib.server import valkey_server
from lib.store.upgrades.format_number import CURRENT
from tests.support.served import Served


@pytest.mark.slow
def test_a_newer_format_is_refused_by_its_number(tmp_path):
    with Served(tmp_path, "--workers", "1") as served:
        with valkey.Valkey(unix_socket_path=valkey_server.socket_in_use(served.data)) as db:
            assert int(db.getset("chat:format", CURRENT + 1)) == CURRENT
        results = [served.run("check", "--data", "data")]
        assert served.run("backup", "newer.tar.gz", "--data", "data").returncode == 0
    results += [served.run(name, "--port", "0", "--data", "data") for name in ("serve", "dev")]
    results.append(served.run("restore", "newer.tar.gz", "--data", "empty"))
    for result in results:
        assert result.returncode == 1 and f"has format {CURRENT + 1}" in result.stdout + result.stderr
    assert not (tmp_path / "empty").exists()
