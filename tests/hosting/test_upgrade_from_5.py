"""One chat that `serve` wrote at commit ed5fab5: its keys, its data folder and its backup.

The saved answers are that release's. Those called `passing` depend on keys that expire.
"""

import json
import subprocess
from pathlib import Path

import httpx
import pytest

from tests.support import buckets
from tests.support.client import KEY, PASSWORD, As, Login
from tests.support.moving import command
from tests.support.served import Served

HERE = Path(__file__).parent
SAVED = json.loads((HERE / "format-5.json").read_text("utf-8"))
LOGINS = {"backend": KEY} | SAVED["logins"]


def as_in(saved, found):
    """Leaves out the fields that later releases have added."""
    if isinstance(saved, dict) and isinstance(found, dict):
        return {name: as_in(saved[name], found[name]) for name in found if name in saved}
    if isinstance(saved, list) and isinstance(found, list) and len(saved) == len(found):
        return [*map(as_in, saved, found)]
    return found


def check_answers(chat, *kinds, is_restored=False):
    """A restore moves each room's version on, so that a sync starts over."""
    left_out = {"ttl", "version"} if is_restored else {"ttl"}
    for who, action, query, body in (answer for kind in kinds for answer in SAVED[kind]):
        if not (is_restored and action in ("getInbox", "syncRoom")):
            wanted = {name: part for name, part in body.items() if name not in left_out}
            assert as_in(wanted, chat.call(action, LOGINS[who], query).body) == wanted, action


@pytest.fixture
def app(start_app, stack, bucket):
    app = start_app(CHAT_PRESET="community", CHAT_LAST_SEEN="on", **stack.webhook() | bucket.settings)
    app.stopped_at = SAVED["time"]
    for words in SAVED["commands"]:
        stack.db.execute_command(*words)
    return app


def test_all_of_it_opens_as_it_did(app):
    check_answers(app, "lasting", "passing")


def test_it_opens_as_it_did_after_a_backup_key_by_key(app, stack, tmp_path):
    place = [tmp_path / "backup.incomplete", "--data", tmp_path]
    assert command("backup", tmp_path / "backup", *place[1:], **stack.environ()) == 1  # It has no files.
    stack.reset()
    assert command("restore", *place, **stack.environ()) == 0
    check_answers(app, "lasting", "passing", is_restored=True)


def test_it_goes_on(app):
    assert app.sendMessage(As("sam"), roomId="held", content="hello").status == 403
    app.deleteAccount(KEY, userId="kim")
    assert app.contents("order-1", KEY) == ["", "shipped", "from before"]
    assert app.authenticateWithPassword(username="eve", password=PASSWORD).code == (403, "banned")


@pytest.mark.slow
@pytest.mark.parametrize("kept_as", ["folder", "backup"])
def test_its_folder_and_its_backup_are_served_whole_but_only_with_a_preset(tmp_path, kept_as):
    served = Served(tmp_path, "--workers", "1", CHAT_PRESET="community")
    if kept_as == "folder":
        subprocess.run(["tar", "-xpf", HERE / "folder-5.tar.gz", "-C", tmp_path], check=True)
    else:
        assert served.run("restore", HERE / "backup-5.tar.gz", "--data", "data").returncode == 0
    refused = served.run("dev", "--port", "0", "--data", "data", CHAT_PRESET="")
    assert refused.returncode == 1 and "served with a preset" in refused.stderr
    with served:
        chat = served.chat
        check_answers(chat, "lasting", is_restored=kept_as == "backup")
        [message] = [
            each for each in chat.getMessages(KEY, roomId="order-1")["messages"] if "attachments" in each
        ]
        assert httpx.get(buckets.link(chat, KEY, message)).content == b"bytes"
        ann = Login("ann", chat.authenticateWithPassword(username="ann", password=PASSWORD)["token"])
        assert len(chat.room_ids(ann)) == 2
    assert (served.data / "push-key").read_text()
