"""`chat-rooms dev`, run as a user runs it."""

import fcntl
import json
import re
import signal
import socket
import subprocess

import httpx
import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from tests.support import buckets
from tests.support.client import KEY, PASSWORD, Chat, Login
from tests.support.processes import COMMAND, clean_environ, dev_process, until

pytestmark = pytest.mark.slow


@pytest.fixture
def chat_at():
    with httpx.Client() as http:

        def at(url):
            http.base_url = url
            return Chat(http)

        yield at


def exchange(link, event, **data):
    link.send(json.dumps({"event": event, "data": data}))
    return json.loads(link.recv(10))["event"]


def test_a_subscriber_hears_the_complete_flow(tmp_path, chat_at):
    with dev_process(tmp_path) as (_, url, banner), connect(f"ws{url[4:]}/app/local?protocol=7") as link:
        chat = chat_at(url)
        assert (
            chat.authenticateWithPassword(
                username="ryo", password=re.search(r"password: (\w+)", banner)[1]
            ).status
            == 200
        )
        alice = Login("alice", chat.createUser(username="alice", password=PASSWORD)["token"])
        [room] = chat.getRooms(username="alice")["rooms"]
        assert room["name"] == "general"
        assert chat.joinRoom(roomId=room["id"], username="alice").status == 200
        socket_id = json.loads(json.loads(link.recv(10))["data"])["socket_id"]
        assert exchange(link, "pusher:ping") == "pusher:pong"
        assert (
            exchange(link, "pusher:subscribe", channel=f"room-{room['id']}")
            == "pusher_internal:subscription_succeeded"
        )
        message = chat.say(alice, room["id"], "Hello everyone!")["message"]
        event = json.loads(link.recv(10))
        assert (event["event"], json.loads(event["data"])["message"]) == ("room-message", message)

        auth = chat.pusherAuth(alice, socket_id=socket_id, channel_name="private-chats-alice")["auth"]
        assert (
            exchange(link, "pusher:subscribe", channel="private-chats-bob", auth=auth)
            == "pusher:subscription_error"
        )
        assert (
            exchange(link, "pusher:subscribe", channel="private-chats-alice") == "pusher:subscription_error"
        )
        assert exchange(link, "pusher:subscribe", channel="private-chats-alice", auth=auth).endswith(
            "succeeded"
        )


def test_the_stand_ins_refuse_strangers(stack):
    assert httpx.post(f"{stack.url}/upstash", json=["FLUSHALL"]).status_code == 401
    assert (
        httpx.post(f"{stack.url}/apps/1/events", json={"name": "x", "channel": "x", "data": ""}).status_code
        == 401
    )
    with connect(f"ws{stack.url[4:]}/app/wrong") as link, pytest.raises(ConnectionClosed):
        assert json.loads(link.recv(10))["data"]["code"] == 4001
        link.recv(10)


def test_sigterm_ends_it_quietly(tmp_path):
    with dev_process(tmp_path) as (process, _, banner):
        process.terminate()
        assert process.wait(10) == 128 + signal.SIGTERM
    assert (tmp_path / "dev.log").read_text() == banner


def test_data_survives_a_kill_and_ctrl_c_leaves_nothing_running(tmp_path, chat_at):
    with dev_process(tmp_path) as (process, url, first_banner):
        token = chat_at(url).createUser(username="alice", password=PASSWORD)["token"]
        process.kill()
    with dev_process(tmp_path, port=url.rpartition(":")[2]) as (process, url, banner):
        assert banner == first_banner
        assert chat_at(url).checkPassword(Login("alice", token)).status == 200
        assert len(chat_at(url).room_ids()) == 1
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 0
    assert "Traceback" not in (tmp_path / "dev.log").read_text()
    with (tmp_path / ".data/lock").open() as lock:  # Valkey holds it for as long as it runs
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_a_port_in_use_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [COMMAND, "dev", "--port", str(port)]
        result = subprocess.run(command, cwd=tmp_path, env=clean_environ(), capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (
        1,
        f"chat-rooms: port {port} is already in use. Pick another with --port.\n",
    )


def test_embedded_parts_give_way_to_services_named_in_the_env_file(tmp_path, stack, chat_at):
    (tmp_path / ".env").write_text("".join(f"{name}={value}\n" for name, value in stack.environ().items()))
    with dev_process(tmp_path, CHAT_ADMIN_PASSWORD=PASSWORD) as (_, url, banner):
        chat = chat_at(url)
        chat.joinRoom(roomId=chat.room_ids()[0], username="ryo")
    assert PASSWORD not in banner
    assert stack.db.exists("chat:users:ryo") and stack.events[-1][1] == "room-updated"
    assert not (tmp_path / ".data/appendonlydir").exists()


def test_the_banner_says_when_push_is_on(tmp_path):
    with dev_process(tmp_path, CHAT_PUSH_CONTACT="mailto:ops@example.com") as (_, _, banner):
        assert "\n  Push       on\n" in banner


def test_the_banner_says_when_private_rooms_are_open(tmp_path):
    with dev_process(tmp_path, CHAT_PRESET="syaos") as (_, _, banner):
        assert "anyone can read private rooms" in banner


def test_it_ticks_by_itself(tmp_path, stack):
    settings = stack.webhook() | {"CHAT_SERVER_KEY": KEY, "CHAT_UNREAD_SECONDS": "1"}
    with dev_process(tmp_path, **settings) as (_, url, _), httpx.Client(base_url=url) as http:
        chat = Chat(http)
        chat.sendMessage(KEY, roomId=chat.managed("zoe"), content="shipped")
        assert until(lambda: stack.notices)[0]["data"]["user"]["id"] == "zoe"


def test_files_are_checked_kept_across_a_restart_and_deleted(tmp_path):
    with dev_process(tmp_path, CHAT_SERVER_KEY=KEY) as (process, url, _), httpx.Client(base_url=url) as http:
        message, _ = buckets.check_the_life_of_a_file(Chat(http), KEY, Chat(http).managed())
        process.terminate()
        process.wait()
    with dev_process(tmp_path, CHAT_SERVER_KEY=KEY) as (_, url, _), httpx.Client(base_url=url) as http:
        assert httpx.get(buckets.link(Chat(http), KEY, message)).content == b"first"
        Chat(http).deleteRoom(KEY, roomId=message["roomId"])
        until(lambda: not list((tmp_path / ".data/files").iterdir()))
