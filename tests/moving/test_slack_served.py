"""An import into a running `chat-rooms serve`, which it finds by its folder."""

import signal
import subprocess

import pytest

from tests.support.client import KEY
from tests.support.moving import command
from tests.support.processes import COMMAND, clean_environ, running, until
from tests.support.served import Served
from tests.support.slack import channel, days, export, post, write_zip

NAMES, LENGTH = [f"room{n}" for n in range(12)], 600


@pytest.mark.slow
def test_it_carries_on_after_ctrl_c_and_after_a_kill(tmp_path):
    files = export(channels=[*map(channel, NAMES)])
    for name in NAMES:
        files |= days(name, [post(n, str(n)) for n in range(LENGTH)])
    words = [COMMAND, "import", write_zip(tmp_path / "slack.zip", files), "--data", "data"]
    with Served(
        tmp_path, "--workers", "1", "--url", "https://club.example/chat", CHAT_PRESET="team"
    ) as served:

        def has_begun(name):
            return served.chat.getMessages(KEY, roomId=f"C{name.upper()}").body.get("messages")

        options = {"cwd": tmp_path, "env": clean_environ(CHAT_SERVER_KEY=KEY), "text": True}
        for name, stop in {"room0": signal.SIGINT, "room4": signal.SIGKILL}.items():
            with running(words, stderr=subprocess.PIPE, **options) as process:
                until(lambda name=name: has_begun(name))
                process.send_signal(stop)
                said = process.communicate()[1]
            assert said == "Stopped. Run the same command again to carry on.\n" * (stop == signal.SIGINT)
        assert subprocess.run(words, **options).returncode == 0
        for name in NAMES:
            room = f"C{name.upper()}"
            newer = served.chat.getMessages(KEY, roomId=room, limit=500)["messages"]
            older = served.chat.getMessages(KEY, roomId=room, limit=500, before=newer[-1]["id"])["messages"]
            assert [int(each["content"]) for each in newer + older][::-1] == [*range(LENGTH)]
    assert (tmp_path / "slack.zip.links.csv").read_text("utf-8").count(
        "https://club.example/chat/#invite="
    ) == 2


def test_it_says_when_no_server_is_running(tmp_path, capsys):
    assert command("import", write_zip(tmp_path / "slack.zip", export()), "--data", tmp_path) == 1
    assert f"no server is running on {tmp_path}" in capsys.readouterr().err
