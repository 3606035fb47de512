"""What backups and restores do to the data folder of the embedded server."""

import subprocess
from pathlib import Path

import pytest

from lib.server import scratch, snapshot
from tests.support.buckets import send_file
from tests.support.client import KEY
from tests.support.moving import command, whole
from tests.support.processes import COMMAND, clean_environ, until
from tests.support.served import Served


def names(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")}


@pytest.mark.slow
def test_a_file_is_restored_exactly_if_the_snapshot_has_its_message(tmp_path, monkeypatch):
    def delete(message):
        served.chat.deleteMessage(KEY, roomId=room, messageId=message["id"])
        until(lambda: served.chat.tick(KEY) and message["id"] not in str(names(served.data)))

    def save_amid_changes(*given):
        delete(early)
        send_file(served.chat, KEY, room, content=b"new")
        at_that_moment.update(whole(served.chat))
        save(*given)
        delete(late)
        assert not [name for name in names(served.data) - before if not name.startswith(("files", "append"))]

    at_that_moment, save = {}, snapshot.save
    monkeypatch.setattr(snapshot, "save", save_amid_changes)
    with Served(tmp_path / "old") as served:
        room = served.chat.managed()
        early, late = (send_file(served.chat, KEY, room, content=each) for each in (b"early", b"late"))
        before = names(served.data)
        assert command("backup", tmp_path / "backup", "--data", served.data) == 0
    assert command("restore", tmp_path / "backup", "--data", tmp_path / "new/data") == 0
    assert early["id"] not in str(names(tmp_path / "new/data"))
    with Served(tmp_path / "new") as restored:
        assert whole(restored.chat) == at_that_moment


@pytest.mark.slow
def test_a_backup_of_the_first_release_is_restored_and_piped_on(tmp_path):
    first = Path(__file__).with_name("backup-1.tar.gz")
    assert command("restore", first, "--data", tmp_path / "between") == 0
    piped = f"{COMMAND} backup - --data between | {COMMAND} restore - --data data"
    subprocess.run(piped, shell=True, cwd=tmp_path, env=clean_environ(), check=True)
    with Served(tmp_path) as served:
        [message] = whole(served.chat)["rooms"]["order-1"]["messages"]
    assert (message["author"], message["files"][0]["bytes"]) == ("zoe", b"bytes")


def test_a_restore_past_the_memory_limit_is_whole_and_says_so(stack, tmp_path, capsys):
    stack.db.set("chat:users:zoe", "x" * 3_000_000)
    assert command("backup", tmp_path / "backup", "--data", tmp_path, **stack.environ()) == 0
    for limit, says_so in (("2", True), ("50", False)):
        assert command("restore", tmp_path / "backup", "--data", tmp_path / limit, CHAT_MEMORY_MB=limit) == 0
        assert ("raise CHAT_MEMORY_MB" in capsys.readouterr().err) == says_so


def test_only_what_a_dead_command_left_is_removed(tmp_path):
    for name in ("scratch/files-1", f"{scratch.NAME}/dump.rdb", "dump.rdb"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    with scratch.folder(tmp_path) as in_use:
        scratch.remove_abandoned(tmp_path)
        assert names(tmp_path) == {in_use.name, "scratch", "scratch/files-1", "dump.rdb"}
    (tmp_path / "scratch.lock").touch()
    (tmp_path / scratch.NAME).mkdir()
    scratch.remove_abandoned(tmp_path)
    assert names(tmp_path) == set()
