"""`serve` with its history on disk."""

import json
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

import pytest
import valkey

from tests.support import buckets
from tests.support.client import KEY, As
from tests.support.kvrocks import Kvrocks
from tests.support.moving import whole
from tests.support.processes import until
from tests.support.served import Served, holders


@pytest.fixture
def kvrocks(tmp_path):
    with Kvrocks(tmp_path / "kvrocks") as kvrocks:
        yield kvrocks


def serving(folder, kvrocks):
    return Served(folder, "--workers", "1", REDIS_URL=kvrocks.url)


def test_a_kill_amid_writes_leaves_no_commit_half_stored(tmp_path, kvrocks):
    with serving(tmp_path / "chat", kvrocks) as served, ThreadPoolExecutor() as pool:
        chat, numbers, answered, is_over = served.chat, count(), [], False
        rooms = [chat.managed("zoe", room=f"room-{n}") for n in range(4)]

        def write(room):
            while not is_over:
                key = next(numbers)
                batch = [{"key": f"{key}-{n}", "content": "x", "timestamp": 10**12} for n in range(50)]
                chat.importMessages(KEY, roomId=room, messages=batch)
                sent = chat.sendMessage(As("zoe"), roomId=room, content="y", clientId=str(key))
                answered.extend([sent["message"]["id"]] if sent.status == 201 else [])

        writers, chance = [pool.submit(write, room) for room in rooms], random.Random(1)
        try:
            for _ in range(12):
                before = len(answered)
                until(lambda before=before: len(answered) > before + 4)
                time.sleep(chance.uniform(0, 0.02))
                kvrocks.kill()
                kvrocks.start()
        finally:
            is_over = True
        assert [writer.result() for writer in writers] == [None] * 4
    db, stored = kvrocks.db, []
    for room in rooms:
        entries = [*map(json.loads, db.lrange(f"chat:messages:{room}", 0, -1))]
        version, imported = (
            int(db.get(f"chat:version:{room}").split()[0]),
            sum("importedAfter" in each for each in entries),
        )
        assert [each["seq"] for each in entries] == list(range(version, 0, -1))
        assert db.zrevrange(f"chat:places:{room}", 0, -1) == [each["id"] for each in entries]
        assert (db.scard(f"chat:imported:{room}"), imported % 50) == (imported, 0)
        stored += [each["id"] for each in entries]
    assert set(answered) <= set(stored)


def test_a_chat_moves_there_and_back(tmp_path, kvrocks):
    with Served(tmp_path / "first", "--workers", "1") as first:
        chat, zoe = first.chat, first.chat.own("zoe")
        chat.putUsers(KEY, users=[{"id": "zoe", "name": "Zoë"}])
        room = chat.managed("zoe", "sam", tags=["open"])
        for n in range(300):
            message = chat.sendMessage(As("sam"), roomId=room, content=f"number {n}")["message"]
        chat.setReaction(zoe, roomId=room, messageId=message["id"], emoji="👍", on=True)
        buckets.send_file(chat, zoe, room)
        before = whole(chat)
        assert first.run("backup", tmp_path / "there", "--data", "data").returncode == 0
    second = serving(tmp_path / "second", kvrocks)
    assert second.run("restore", tmp_path / "there", "--data", "data").returncode == 0
    with second:
        assert whole(second.chat) == before
        checked = second.run("check", "--data", "data")
        assert checked.returncode == 0 and "Kvrocks 2." in checked.stdout
        assert second.run("backup", tmp_path / "back", "--data", "data").returncode == 0
    third = Served(tmp_path / "third", "--workers", "1")
    assert third.run("restore", tmp_path / "back", "--data", "data").returncode == 0
    with third:
        assert whole(third.chat) == before


def test_with_the_guides_settings_a_compaction_takes_deleted_text_off_the_disk(tmp_path, kvrocks):
    holding = partial(holders, kvrocks.folder, "my diagnosis")
    kvrocks.db.config_set("rocksdb.compression", "no")  # so that the text can be seen
    with serving(tmp_path / "chat", kvrocks) as served:
        chat, rooms = served.chat, [served.chat.managed("zoe", "sam", room=name) for name in ("one", "two")]
        for room, who in zip(rooms, ("zoe", "sam"), strict=True):
            chat.sendMessage(As(who), roomId=room, content="my diagnosis")
        kvrocks.db.execute_command("COMPACT")
        until(lambda: {path.suffix for path in holding()} == {".sst"})
        until(lambda: kvrocks.db.info("rocksdb")["is_compacting"] == "no")
        chat.deleteAccount(KEY, userId="zoe")
        chat.deleteRoom(KEY, roomId="two")
        assert holding()
        kvrocks.db.execute_command("COMPACT")
        until(lambda: not holding())


@pytest.mark.parametrize("ending", ["/1", "?db=2"])
def test_every_command_refuses_a_database_number_but_0(tmp_path, kvrocks, ending):
    served = serving(tmp_path / "chat", kvrocks)
    assert served.run("backup", "good", REDIS_URL=f"{kvrocks.url}/0").returncode == 0
    before = kvrocks.db.keys()
    for words in (["serve", "--port", "0"], ["check"], ["backup", "other"], ["restore", "good"]):
        done = served.run(*words, REDIS_URL=kvrocks.url + ending)
        assert done.returncode == 1 and "Kvrocks has only database 0" in done.stdout + done.stderr
    assert kvrocks.db.keys() == before


def test_a_full_disk_is_as_any_full_database(tmp_path):
    def is_full():
        status, sent = chat.health(all=1), chat.sendMessage(zoe, roomId=room, content=os.urandom(8).hex())
        return (status.status, sent.status) == (503, 503) and "database_full" in str(status.body)

    folder = tmp_path / "kvrocks"
    small_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=200m tmpfs "$0" && exec "$@"', folder]
    with Kvrocks(folder, prefix=small_disk) as kvrocks, serving(tmp_path / "chat", kvrocks) as served:
        chat, other = served.chat, Path(f"/proc/{kvrocks.process.pid}/root{folder}/other")
        zoe, room = chat.own("zoe"), chat.managed("zoe")
        first, second = (chat.say(zoe, room, each)["message"]["id"] for each in ("first", "second"))
        with suppress(OSError), other.open("wb", buffering=0) as file:
            while file.write(bytes(2**20)):
                pass
        until(lambda: chat.health(all=1).status == 503)
        assert is_full()
        assert chat.deleteMessage(KEY, roomId=room, messageId=first).status == 200

        with pytest.raises(valkey.ResponseError, match="No space left"):
            for number in range(2000):  # Its log has some space set aside.
                kvrocks.db.set(number, os.urandom(100_000))
        assert is_full() and chat.contents(room, zoe) == ["second"]
        assert chat.deleteMessage(KEY, roomId=room, messageId=second).status == 503
        other.unlink()
        until(lambda: chat.sendMessage(KEY, roomId=room, content="again").status == 201)
        assert chat.health(all=1).status == 200


def test_a_backup_amid_sends_and_deletions_has_each_other_message_once(tmp_path, kvrocks):
    with serving(tmp_path / "chat", kvrocks) as served, ThreadPoolExecutor() as pool:
        chat, room, deleted = served.chat, served.chat.managed("zoe"), set()
        for start in range(0, 6000, 500):
            batch = [{"key": n, "content": str(n), "timestamp": 10**12} for n in range(start, start + 500)]
            chat.importMessages(KEY, roomId=room, messages=batch)
        old = [*map(json.loads, kvrocks.db.lrange(f"chat:messages:{room}", 0, -1))]
        backup = pool.submit(served.run, "backup", tmp_path / "busy", "--data", "data")
        for message in random.Random(1).sample(old, len(old)):
            if backup.done():
                break
            deleted.add(message["content"])
            assert chat.deleteMessage(KEY, roomId=room, messageId=message["id"]).status == 200
            assert chat.sendMessage(KEY, roomId=room, content="new").status == 201
        assert backup.result().returncode == 0
    kvrocks.db.flushall()
    assert served.run("restore", tmp_path / "busy", "--data", "data").returncode == 0
    texts = [json.loads(entry)["content"] for entry in kvrocks.db.lrange(f"chat:messages:{room}", 0, -1)]
    kept = [each for each in texts if each != "new"]
    gone = {message["content"] for message in old} - set(kept)
    assert kept == [message["content"] for message in old if message["content"] not in gone]
    assert gone <= deleted and len(gone) - texts.count("new") in (0, 1)
