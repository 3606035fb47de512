"""What `serve` promises, with real processes. After each fault, the real client has every message once."""

import json
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import httpx
import pytest

from lib.server import valkey_server
from tests.support import buckets
from tests.support.client import KEY
from tests.support.listening import open_socket, subscribe
from tests.support.processes import running, until
from tests.support.served import Served


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path, "--workers", "2") as served:
        yield served


@contextmanager
def talking(writer, reader=None):
    """People talk before, during and after the block."""
    writer.chat.managed("zoe", "sam")
    plan = [
        [writer.url, writer.chat.own("zoe").token],
        [(reader or writer).url, writer.chat.own("sam").token],
    ]
    output = writer.folder / "talk.log"
    command = ["node", Path(__file__).with_name("talk.js"), json.dumps(plan)]
    with output.open("w") as log, running(command, stdin=subprocess.PIPE, stdout=log) as node:

        def wait_for_more():
            before = len(output.read_text().split())
            until(lambda: len(output.read_text().split()) > before + 2, 60)

        wait_for_more()
        yield
        wait_for_more()
        node.stdin.close()
        assert node.wait(60) == 0


@contextmanager
def under_load(served):
    """Afterwards, the room must hold each message that was answered, once."""
    room, answered, numbers, is_over = served.chat.managed(room="busy"), [], count(), False

    def send():
        while not is_over:
            with suppress(httpx.TransportError):
                answer = served.chat.sendMessage(KEY, roomId=room, content=str(next(numbers)))
                answered.extend([answer["message"]["id"]] if answer.status == 201 else [])

    with ThreadPoolExecutor() as pool:
        senders = [pool.submit(send) for _ in range(4)]
        try:
            until(lambda: len(answered) > 50)
            yield
        finally:
            is_over = True
    assert [sender.result() for sender in senders] == [None] * 4
    until(served.is_up)
    held, before = [], ""
    while page := served.chat.getMessages(KEY, roomId=room, limit=500, before=before)["messages"]:
        held, before = [*held, *(message["id"] for message in page)], page[-1]["id"]
    assert len(held) == len(set(held)) and set(answered) <= set(held)


@pytest.mark.parametrize(
    "tail",
    [b"", b"*3\r\n$5\r\nLPUSH\r\n$30\r\nchat:mess", b"*1\r\n$5\r\nMULTI\r\n*2" + bytes(5000)],
    ids=["whole", "cut off", "zeros"],
)
def test_a_kill_of_every_process_and_a_cut_off_log(served, tail):
    with talking(served), under_load(served):
        served.kill()
        with max(served.data.glob("appendonlydir/*.incr.aof")).open("ab") as log:
            log.write(tail)
        served.start()


@pytest.mark.parametrize("part", ["lib.server.worker", "valkey-server unixsocket"])
def test_a_dead_part_is_replaced(served, part):
    with talking(served), under_load(served):
        dead = served.pids(part)
        served.kill(part)
        until(lambda: len(set(served.pids(part)) - set(dead)) == len(dead) > 0)
    assert "is being replaced" in served.log.read_text()


def test_sigterm_under_load_leaves_nothing_and_links_outlive_it(served):
    link = buckets.link(
        served.chat, KEY, buckets.send_file(served.chat, KEY, served.chat.managed(room="files"))
    )
    with talking(served), under_load(served):
        pids = served.pids()
        assert served.stop() == 0
        until(lambda: not any(is_running(pid) for pid in pids), 5)
        served.start()
    assert httpx.get(link).content == b"bytes"
    assert "Traceback" not in served.log.read_text()


def is_running(pid):
    with suppress(OSError):
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()


def test_a_full_database_reads_and_deletes(tmp_path):
    with Served(tmp_path, "--workers", "1", CHAT_MEMORY_MB="6") as served, talking(served):
        chat, room = served.chat, served.chat.managed(room="large")
        refused = until(lambda: chat.sendMessage(KEY, roomId=room, content="x" * 4000).body.get("error"))
        assert "memory or disk is full" in refused
        assert chat.searchMessages(KEY, roomId=room, q="x")["messages"]
        assert chat.health(KEY)["memory"]["limit"] == 6 * 2**20
        assert chat.deleteRoom(KEY, roomId=room).status == 200


def test_a_full_disk(tmp_path):
    (tmp_path / "data").mkdir()
    small_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=20m tmpfs data && exec "$@"', "sh"]
    with Served(tmp_path, "--workers", "1", prefix=small_disk) as served, talking(served):
        chat, filler = served.chat, Path(f"/proc/{served.process.pid}/root{served.data}/filler")
        with suppress(OSError):
            filler.write_bytes(bytes(21 * 2**20))
        until(lambda: chat.sendMessage(KEY, roomId="order-1", content="x" * 4000).status == 503)
        assert chat.getMessages(KEY, roomId="order-1")["messages"]
        filler.unlink()


def test_two_servers_on_one_database_are_one_chat(tmp_path):
    with (
        valkey_server.running(tmp_path / "outside") as path,
        Served(tmp_path / "a", "--workers", "1", REDIS_URL=f"unix://{path}") as one,
        Served(tmp_path / "b", "--workers", "1", REDIS_URL=f"unix://{path}") as other,
        talking(one, other),
    ):
        assert not (one.data / "appendonlydir").exists()
        assert one.run("check", "--data", one.data).returncode == 0


def test_a_socket_that_never_reads_is_closed_and_hurts_nobody(served):
    room, narrow = served.chat.public(KEY), socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    narrow.connect(("127.0.0.1", served.port))
    with talking(served), open_socket(served.url, sock=narrow, max_queue=1) as deaf:
        assert subscribe(deaf, f"room-{room}")
        for _ in range(900):
            served.chat.call(
                "sendMessage", KEY, {"roomId": room, "content": "語" * 3000}, query={"as": "zoe"}
            )
        with suppress(Exception):
            while deaf.recv(10):
                pass
        assert deaf.close_code in (4100, 1006)  # it is cut off if it does not take the closing frame in time


def test_a_killed_parent_takes_its_children_along(served):
    pids = served.pids()
    served.process.send_signal(signal.SIGKILL)
    until(lambda: not any(is_running(pid) for pid in pids))
