"""Backups, tested by restoring them."""

import gzip
import io
import json
import os
import re
import signal
import tarfile
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from lib.cli import places
from lib.store.upkeep import dump
from tests.support import buckets
from tests.support.client import KEY
from tests.support.moving import command, whole
from tests.support.processes import COMMAND, ROOT, clean_environ, running, until
from tests.support.served import Served

pytestmark = pytest.mark.slow


def values(db):
    """Every key of the chat, but for what a restore sets anew, and the indexes that build themselves."""
    readers = {
        "string": db.get,
        "set": lambda key: sorted(db.smembers(key)),
        "hash": db.hgetall,
        "list": lambda key: db.lrange(key, 0, -1),
        "zset": lambda key: db.zrange(key, 0, -1, withscores=True),
    }
    moved_on = (
        "chat:version:",
        "chat:restored",
        "chat:backedup",
        "chat:format",
        "chat:settings",
        "chat:retention:times",
        "chat:index:",
        "chat:due:sweeps",
    )
    keys = [key for key in db.keys("chat:*") if not key.startswith(moved_on)]
    return {key: (readers[db.type(key)](key), db.pttl(key) > 0) for key in keys}


@pytest.fixture
def backed_up(app, stack, tmp_path):
    zoe, room = app.own("zoe"), app.managed("zoe")
    old = [{"key": n, "content": f"old {n}", "timestamp": 10**12} for n in range(400)]
    app.importMessages(KEY, roomId=room, messages=old)
    app.say(zoe, room, "before")
    assert command("backup", tmp_path / "backup", "--data", tmp_path / "data", **stack.environ()) == 0
    return lambda: command("restore", tmp_path / "backup", "--data", tmp_path / "data", **stack.environ())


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


@pytest.mark.parametrize("number", [1, 2, 3, 5])
def test_each_released_format_comes_back_whole(stack, tmp_path, number):
    saved = json.loads((ROOT / f"tests/hosting/format-{number}.json").read_text("utf-8"))
    for words in saved["commands"]:
        stack.db.execute_command(*words)
    files = places.file_store({}, tmp_path / "data")
    for key in dump.files_of_messages(places.opened(places.outside_link(stack.environ()))):
        files.file(key).touch()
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


def cut_before_the_last_member(whole):
    unzipped = gzip.decompress(with_member(whole, "files/uploads/1"))
    return unzipped[: unzipped.index(b"files/uploads/1")]


DAMAGE = {
    "cut": lambda whole: whole[:-4],
    "flipped": lambda whole: whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:],
    "unzipped and cut between two members": cut_before_the_last_member,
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


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_a_stopped_backup_leaves_the_last_one_and_nothing_else(stack, backed_up, tmp_path, how):
    before, reached = contents(tmp_path), threading.Event()
    stack.faults["redis"] = lambda _: reached.set() or "stall"
    words = [COMMAND, "backup", "backup", "--data", "data"]
    with running(words, cwd=tmp_path, env=clean_environ(**stack.environ())) as process:
        assert reached.wait(30)
        process.send_signal(how)
        assert process.wait(30)
    assert contents(tmp_path) == before


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_backup_needs_no_nameless_files(stack, backed_up, tmp_path, monkeypatch):
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    monkeypatch.setattr(tempfile, "_O_TMPFILE_WORKS", False)
    (tmp_path / ".backup.killed.part").touch()
    assert command("backup", tmp_path / "backup", "--data", tmp_path / "data", **stack.environ()) == 0
    stack.reset()
    assert (backed_up(), sorted(path.name for path in tmp_path.iterdir())) == (0, ["backup", "data"])


def test_a_backup_that_was_unzipped_is_restored(stack, backed_up, tmp_path):
    before = values(stack.db)
    (tmp_path / "backup").write_bytes(gzip.decompress((tmp_path / "backup").read_bytes()))
    stack.reset()
    assert (backed_up(), values(stack.db)) == (0, before)


def test_a_backup_goes_through_a_pipe_or_a_link_and_replaces_neither(stack, backed_up, tmp_path):
    def run(verb, name):
        return command(verb, tmp_path / name, "--data", tmp_path / "data", **stack.environ())

    before, pipe = values(stack.db), tmp_path / "pipe"
    os.mkfifo(pipe)
    (tmp_path / "link").symlink_to("linked")
    with ThreadPoolExecutor() as other_end:
        piped = other_end.submit(pipe.read_bytes)
        assert run("backup", "pipe") == run("backup", "link") == 0
        other_end.submit(pipe.write_bytes, piped.result())
        for name in ("pipe", "linked"):
            stack.reset()
            assert (run("restore", name), values(stack.db)) == (0, before)
    assert pipe.is_fifo() and (tmp_path / "link").is_symlink()


def test_a_backup_that_lacks_a_file_fails_and_leaves_the_last_one(start_app, stack, bucket, tmp_path, capsys):
    def run(verb, name="backup", **settings):
        return command(verb, tmp_path / name, "--data", tmp_path / "data", **stack.environ() | settings)

    app = start_app(**bucket.settings)
    buckets.send_file(app, KEY, app.managed())
    app.createUpload(KEY, roomId="order-1", name="never sent", type="", size=1)
    assert run("backup", **bucket.settings) == 0
    good = (tmp_path / "backup").read_bytes(), stack.db.get("chat:backedup")
    assert run("backup") == 1
    bucket.empty()
    assert run("backup", **bucket.settings) == 1
    assert len(re.findall(r"backup.incomplete lacks 1 .* CHAT_S3_URL", capsys.readouterr().err)) == 2
    assert ((tmp_path / "backup").read_bytes(), stack.db.get("chat:backedup")) == good
    stack.reset()
    assert run("restore", "backup.incomplete") == 0
    assert "lacks 1 of the messages' files" in capsys.readouterr().err


@pytest.fixture
def limit_memory(stack):
    """To a little more than is in use."""

    def limit(spare_bytes, policy="noeviction"):
        until(lambda: not stack.db.info("memory")["lazyfree_pending_objects"])  # a flush frees it later
        stack.db.config_set("maxmemory-policy", policy)
        stack.db.config_set("maxmemory", stack.db.info("memory")["used_memory"] + spare_bytes)

    yield limit
    stack.db.config_set("maxmemory", 0, "maxmemory-policy", "noeviction")


def test_a_backup_notes_its_time_if_the_database_has_room(stack, tmp_path, limit_memory):
    place, db = [tmp_path / "backup", "--data", tmp_path], places.opened(places.outside_link(stack.environ()))
    limit_memory(-500_000)
    assert (command("backup", *place, **stack.environ()), db.load(dump.last_backup())) == (0, None)
    limit_memory(10**9)
    started = int(time.time() * 1000)
    assert command("backup", *place, **stack.environ()) == 0
    assert started <= db.load(dump.last_backup()) <= time.time() * 1000
    assert command("restore", *place, **stack.environ()) == 0  # the note alone is not chat data


@pytest.mark.parametrize("policy", ["noeviction", "allkeys-random"])
def test_a_restore_into_a_small_database_says_so(stack, tmp_path, limit_memory, capsys, policy):
    place = [tmp_path / "backup", "--data", tmp_path]
    stack.db.mset({f"chat:users:{n}": "x" * 100_000 for n in range(80)})
    assert command("backup", *place, **stack.environ()) == 0
    stack.reset()
    limit_memory(4_000_000, policy)
    assert command("restore", *place, **stack.environ()) == 1
    assert "memory" in capsys.readouterr().err


def test_everyone_behind_the_door_hears_news_at_once_after_a_restore(team, stack, tmp_path):
    [alice] = team.invited(team.user("ryo"), "alice")
    assert command("backup", tmp_path / "saved", "--data", tmp_path, **stack.environ()) == 0
    stack.reset()
    assert command("restore", tmp_path / "saved", "--data", tmp_path, **stack.environ()) == 0
    assert sorted(channel for channel, _ in team.setProfile(alice, name="Alice").sent) == [
        "private-chats-alice",
        "private-chats-ryo",
    ]
