"""Commands that root runs on the data folder of another user."""

import os

import pytest

from tests.support.buckets import send_file
from tests.support.client import KEY
from tests.support.moving import command
from tests.support.processes import dev_process, until
from tests.support.served import Served

NOBODY = 65534


def strangers(folder):
    return [path.name for path in folder.rglob("*") if path.lstat().st_uid != NOBODY]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
@pytest.mark.slow
def test_what_root_makes_belongs_to_the_folders_owner(tmp_path):
    def folder(name):
        (tmp_path / name).mkdir()
        os.chown(tmp_path / name, NOBODY, NOBODY)
        return tmp_path / name

    data, restored, developed = map(folder, ("data", "restored", ".data"))
    with Served(tmp_path) as served:
        send_file(served.chat, KEY, served.chat.managed())
        assert served.run("check", "--data", data).returncode == 0
    assert not strangers(data)
    (data / "valkey.log").unlink()
    (data / "link").symlink_to(served.log)
    assert command("backup", tmp_path / "backup", "--data", data) == 0
    assert command("restore", tmp_path / "backup", "--data", restored) == 0
    assert (strangers(data), strangers(restored), served.log.stat().st_uid) == ([], [], 0)
    with dev_process(tmp_path):
        until(lambda: not strangers(developed))
