"""What is deleted leaves the data folder."""

import httpx
import pytest
from starlette.testclient import TestClient

from api.chat_rooms import build_app
from lib.clients.services import Embedded, Services
from lib.server import caretaker, valkey_server
from lib.server.caretaker import Caretaker
from lib.store.engine.direct import Direct
from tests.support.client import KEY, Chat
from tests.support.processes import until
from tests.support.served import Served, holders

pytestmark = pytest.mark.slow


@pytest.fixture
def embedded(tmp_path, stack, monkeypatch):
    """The app on a database whose caretaker the test drives, past the rewrite that follows each start."""
    monkeypatch.setattr(caretaker, "AFTER_AN_ERASURE_SECONDS", 0)
    options = (*valkey_server.DURABLE, "--rdbcompression", "no", "--enable-debug-command", "yes")
    with valkey_server.started(tmp_path, options=options) as server:
        environ = stack.environ() | {"CHAT_SERVER_KEY": KEY, "CHAT_USERNAMES": "generated"}
        services = Services(environ, Direct(f"unix://{server.path}"), embedded=Embedded(database=True))
        chat, keeper = Chat(TestClient(build_app(environ, services=services))), Caretaker(server)
        chat.always, chat.db = {"api": 2}, server.client()
        chat.rewrites = lambda: chat.db.info("persistence")["aof_rewrites"]
        chat.until = lambda condition: until(lambda: keeper.look() or condition())
        chat.until(lambda: chat.rewrites() and not chat.db.info("persistence")["aof_rewrite_in_progress"])
        yield chat


def test_an_erased_account_is_rewritten_away_and_a_send_causes_no_rewrite(embedded, tmp_path):
    zoe, room = embedded.own("zoe"), embedded.managed("zoe", "sam")
    embedded.say(zoe, room, "my diagnosis")
    looks = iter(range(20, -1, -1))
    embedded.until(lambda: not next(looks))
    assert embedded.rewrites() == 1 and holders(tmp_path, "my diagnosis")
    embedded.deleteAccount(KEY, userId="zoe")
    embedded.until(lambda: not holders(tmp_path, "my diagnosis"))


@pytest.mark.parametrize("is_destroyed", [True, False])
def test_so_is_a_self_destructing_room(embedded, tmp_path, is_destroyed):
    embedded.db.execute_command("DEBUG", "SET-ACTIVE-EXPIRE", 0)  # as in a large database, which is slow to
    room, seat, _ = embedded.ephemeral()
    embedded.sendEphemeralMessage(seat, roomId=room, content="burn this", clientId="1")
    assert holders(tmp_path, "burn this")
    if is_destroyed:
        embedded.destroyEphemeralRoom(seat, roomId=room)
    else:  # its ten minutes pass
        embedded.db.zadd("chat:due:scrubs", {room: -600_000}, xx=True, incr=True)
        for key in embedded.db.keys(f"*{room}*"):
            embedded.db.pexpire(key, 1, xx=True)
    embedded.until(lambda: not holders(tmp_path, "burn this"))


def test_an_edit_is_rewritten_away_when_its_time_comes_and_an_idle_log_is_left(
    embedded, tmp_path, monkeypatch
):
    zoe, room = embedded.own("zoe"), embedded.managed("zoe", "sam")
    message = embedded.say(zoe, room, "first thoughts")["message"]
    embedded.editMessage(zoe, roomId=room, messageId=message["id"], content="second")
    monkeypatch.setattr(caretaker, "AFTER_A_CHANGE_SECONDS", 0)
    embedded.until(lambda: not holders(tmp_path, "first thoughts"))
    looks = iter(range(50, -1, -1))
    embedded.until(lambda: not next(looks))
    assert embedded.rewrites() == 2


def test_a_start_clears_the_log_and_what_a_kill_left(tmp_path):
    with Served(tmp_path, "--workers", "1") as served:
        zoe, room = served.chat.own("zoe"), served.chat.managed("zoe", "sam")
        message = served.chat.say(zoe, room, "take this back")["message"]
        served.chat.unsendMessage(zoe, roomId=room, messageId=message["id"])
        served.kill()
        for name in ("temp-rewriteaof-7.aof", "temp-7.rdb", "appendonlydir/temp-x.aof", "files/.part-1"):
            (served.data / name).write_text("take this back")
        served.start()
        until(lambda: not holders(served.data, "take this back"))


def test_an_upload_that_was_never_sent_goes_with_its_account(tmp_path):
    with Served(tmp_path, "--workers", "1") as served:
        zoe, room = served.chat.own("zoe"), served.chat.managed("zoe", "sam")
        made = served.chat.createUpload(zoe, roomId=room, name="a.png", type="image/png", size=10)
        httpx.put(made["url"], headers=made["headers"], content=b"a passport").raise_for_status()
        served.chat.deleteAccount(KEY, userId="zoe")
        until(lambda: not holders(served.data, "a passport"))
