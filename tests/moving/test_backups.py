"""Backups, tested by restoring them."""

import gzip
import io
import json
import tarfile
import threading

import pytest

from lib.store import dump
from tests.support import buckets
from tests.support.client import KEY
from tests.support.moving import command, whole
from tests.support.processes import COMMAND, ROOT, clean_environ, running, until
from tests.support.served import Served


def values(db):
    """Every key of the chat, but for the versions that a restore moves on."""
    readers = {
        "string": db.get,
        "set": db.smembers,
        "hash": db.hgetall,
        "list": lambda key: db.lrange(key, 0, -1),
        "zset": lambda key: db.zrange(key, 0, -1, withscores=True),
    }
    keys = [key for key in db.keys("chat:*") if not key.startswith(("chat:version:", "chat:restored"))]
    return {key: (readers[db.type(key)](key), db.pttl(key) > 0) for key in keys}


@pytest.fixture
def backed_up(app, stack, tmp_path):
    zoe, room = app.own("zoe"), app.managed("zoe")
    old = [{"key": n, "content": f"old {n}", "timestamp": 10**12} for n in range(400)]
    app.importMessages(KEY, roomId=room, messages=old)
    app.say(zoe, room, "before")
    assert command("backup", tmp_path / "backup", "--data", tmp_path / "data", **stack.environ()) == 0
    return lambda: command("restore", tmp_path / "backup", "--data", tmp_path / "data", **stack.environ())


@pytest.mark.slow
def test_a_backup_made_under_load_moves_to_the_rest_gateway_and_back(tmp_path, start_app, stack, bucket):
    outside, is_over = stack.environ() | bucket.settings, threading.Event()
    with Served(tmp_path / "first") as served:
        buckets.send_file(served.chat, served.chat.own("zoe"), served.chat.managed("zoe"))
        before, busy = whole(served.chat), served.chat.managed(room="busy")

        def keep_writing():
            while not is_over.is_set():
                buckets.send_file(served.chat, KEY, busy)

        (writer := threading.Thread(target=keep_writing)).start()
        until(lambda: served.chat.contents(busy, KEY))
        status = served.run("backup", tmp_path / "one", "--data", served.data).returncode
        is_over.set()
        writer.join()
    assert (status, (tmp_path / "one").stat().st_mode & 0o777) == (0, 0o600)
    assert command("restore", tmp_path / "one", "--data", tmp_path / "between", **outside) == 0
    moved = whole(start_app(**bucket.settings))
    assert moved["rooms"]["order-1"] == before["rooms"]["order-1"]
    assert {file["bytes"] for each in moved["rooms"]["busy"]["messages"] for file in each["files"]} == {
        b"bytes"
    }
    assert command("backup", tmp_path / "two", "--data", tmp_path / "between", **outside) == 0
    assert command("restore", tmp_path / "two", "--data", tmp_path / "last/data") == 0
    assert command("backup", tmp_path / "three", "--data", tmp_path / "last/data") == 0
    with Served(tmp_path / "last") as last:
        assert whole(last.chat) == moved
    assert (last.data / "admin-password").read_text() == (served.data / "admin-password").read_text()


@pytest.mark.parametrize("number", [1, 2, 3])
def test_each_released_format_comes_back_whole(stack, tmp_path, number):
    saved = json.loads((ROOT / f"tests/hosting/format-{number}.json").read_text("utf-8"))
    for words in saved["commands"]:
        stack.db.execute_command(*words)
    before, place = values(stack.db), [tmp_path / "backup", "--data", tmp_path / "data"]
    assert command("backup", *place, **stack.environ()) == 0
    stack.reset()
    assert command("restore", *place, **stack.environ()) == 0
    assert values(stack.db) == before


def test_a_client_that_saw_later_versions_gets_a_reset(app, stack, backed_up):
    rooms = ["order-1", "later"]
    seen = {
        app.managed(room=room): app.sendMessage(KEY, roomId=room, content="lost")["message"]["seq"]
        for room in rooms
    }
    assert backed_up() == 1
    stack.reset()
    assert backed_up() == 0
    for room, version in seen.items():
        for _ in range(3):
            app.sendMessage(KEY, roomId=app.managed(room=room), content="after")
        assert app.syncRoom(KEY, roomId=room, since=version)["reset"]
    assert app.contents("order-1", KEY)[:5] == ["after"] * 3 + ["before", "old 399"]
    assert app.getInbox(app.own("zoe"))["rooms"][0]["unread"] == 3


def test_a_restore_that_was_cut_off_can_be_run_again(stack, backed_up, monkeypatch, tmp_path):
    before = values(stack.db)
    stack.reset()
    monkeypatch.setattr(dump, "CALL_BYTES", 10_000)
    stack.faults["redis"] = lambda number: "down" if number > 8 else None
    assert (backed_up(), stack.db.exists("chat:restoring")) == (1, 1)
    stack.faults.clear()
    assert (backed_up(), values(stack.db)) == (0, before)


def with_member(whole, name):
    packed = io.BytesIO()
    with tarfile.open(fileobj=io.BytesIO(whole)) as old, tarfile.open(fileobj=packed, mode="w") as new:
        for member in [*old, tarfile.TarInfo(name)]:
            new.addfile(member, old.extractfile(member) if member.size else None)
    return gzip.compress(packed.getvalue())


DAMAGE = {
    "cut": lambda whole: whole[:-4],
    "flipped": lambda whole: whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:],
    "empty": lambda whole: b"",
    "escaping": lambda whole: with_member(whole, "files/../../outside"),
    "bad snapshot": lambda whole: with_member(whole, "dump.rdb"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_archive_writes_nothing(stack, backed_up, tmp_path, capsys, damage):
    (tmp_path / "backup").write_bytes(DAMAGE[damage]((tmp_path / "backup").read_bytes()))
    stack.reset()
    assert (backed_up(), stack.db.keys("*")) == (1, [])
    assert "is damaged" in capsys.readouterr().err


@pytest.mark.slow
def test_a_killed_backup_leaves_the_last_one_as_it_was(stack, backed_up, tmp_path):
    before, reached = (tmp_path / "backup").read_bytes(), threading.Event()
    stack.faults["redis"] = lambda _: reached.set() or "stall"
    words = [COMMAND, "backup", "backup", "--data", "data"]
    with running(words, cwd=tmp_path, env=clean_environ(**stack.environ())):
        assert reached.wait(30)
    assert (tmp_path / "backup").read_bytes() == before
    stack.faults.clear()
    assert command("backup", tmp_path / "backup", "--data", tmp_path / "data", **stack.environ()) == 0
    assert not list(tmp_path.glob(".*.part"))
