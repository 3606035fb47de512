"""`serve` on a small disk."""

import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from threading import Event

import httpx
import pytest

from tests.support.client import KEY
from tests.support.processes import until
from tests.support.served import Served

MB = 2**20


@pytest.fixture
def served(tmp_path):
    (tmp_path / "data").mkdir()
    small_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=40m tmpfs data && exec "$@"', "sh"]
    with Served(tmp_path, "--workers", "1", prefix=small_disk) as served:
        served.disk = Path(f"/proc/{served.process.pid}/root{served.data}")
        served.zoe, served.room = served.chat.own("zoe"), served.chat.managed("zoe", "sam")
        yield served


def upload(served, size, content=None):
    """Its id, or None if it was refused."""
    made = served.chat.createUpload(served.zoe, roomId=served.room, name="a", type="image/png", size=size)
    headers = made["headers"] | {"content-length": str(size)}
    with suppress(httpx.TransportError):
        if httpx.put(made["url"], headers=headers, content=content or bytes(size), timeout=30).is_success:
            return made["id"]
    return None


def fill_with_text(chat, room):
    for turn in count():
        batch = [
            {"key": f"{turn}-{n}", "content": os.urandom(2400).hex(), "timestamp": 10**12} for n in range(40)
        ]
        if chat.importMessages(KEY, roomId=room, messages=batch).status == 503:
            return
        time.sleep(0.02)


def takes_text(served):
    return served.chat.sendMessage(KEY, roomId=served.room, content="hello").status == 201


def test_uploads_leave_room_for_text_and_deleting_them_frees_the_disk(served):
    chat, sent = served.chat, []
    for size in (4 * MB, MB // 4):
        while file := upload(served, size):
            sent.append(chat.sendMessage(served.zoe, roomId=served.room, attachments=[file])["message"]["id"])
    assert len(sent) > 4 and all(takes_text(served) for _ in range(200))
    fill_with_text(chat, chat.managed(room="other"))
    assert {chat.deleteMessage(KEY, roomId=served.room, messageId=each).status for each in sent} == {200}
    until(lambda: takes_text(served))


def test_uploads_under_way_count(served):
    may_finish = Event()

    def slowly():
        yield b"x"
        may_finish.wait(30)
        yield bytes(10 * MB - 1)

    with ThreadPoolExecutor() as pool:
        outcomes = [pool.submit(upload, served, 10 * MB, slowly()) for _ in range(5)]
        until(lambda: served.log.read_text().count("createUpload") == 5)
        until(lambda: shutil.disk_usage(served.disk).used > 20 * MB)
        assert upload(served, 10 * MB) is None and takes_text(served)
        may_finish.set()
    assert sum(bool(each.result()) for each in outcomes) == 2


def test_deleting_a_room_gives_its_space_back(served):
    fill_with_text(served.chat, served.chat.managed(room="other"))
    assert served.chat.deleteRoom(KEY, roomId="other").status == 200
    until(lambda: takes_text(served))


def test_reads_go_on_while_another_program_keeps_taking_the_last_byte(served):
    def fill():
        with suppress(OSError), (served.disk / "other").open("ab", buffering=0) as other:
            while other.write(bytes(4096)):
                pass

    chat, at = served.chat, {"roomId": served.room}
    assert takes_text(served)
    for _ in range(25):
        fill()
        assert chat.searchMessages(served.zoe, **at, q="hello")["messages"]
        assert chat.getMessages(served.zoe, **at)["messages"] and chat.getInbox(served.zoe)["rooms"]
        time.sleep(0.05)
    assert chat.sendMessage(KEY, **at, content="more").refusal == (503, "The server's memory or disk is full")
    (served.disk / "other").unlink()
    until(lambda: takes_text(served))
