"""The chat that an app starts in its own tests."""

import re

import pytest
from chat_rooms_client import testing
from chat_rooms_client.testing import running_chat

from tests.support.processes import ROOT, is_listening


@pytest.mark.slow
def test_it_ignores_the_apps_settings_resets_and_leaves_nothing(command_on_path, tmp_path, monkeypatch):
    (tmp_path / ".env").write_text("not a setting")
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    for name in ("REDIS_URL", "PORT", "CHAT_PRESET", "PUSHER_KEY"):
        monkeypatch.setenv(name, "the app's own")
    with running_chat() as chat:
        for _ in range(2):
            assert (list(chat.list_rooms()), chat.call("listUsers")["profiles"]) == ([], [])
            assert list(temporary.glob("*/data/files/*")) == []
            chat.put_room("a", members=[1])
            assert chat.send("a", as_user=1, files=[("a.txt", b"hi")], client_id="same")["seq"] == 1
            assert list(temporary.glob("*/data/files/*")) != []
            chat.reset()
    assert (is_listening(int(chat.url.rpartition(":")[2])), list(temporary.iterdir())) == (False, [])


@pytest.mark.slow
def test_it_says_why_it_cannot_start(command_on_path, monkeypatch):
    with pytest.raises(RuntimeError, match="CHAT_PRESET"), running_chat(CHAT_PRESET="wrong"):
        pass
    monkeypatch.setenv("PATH", "")
    with pytest.raises(RuntimeError, match="not on PATH"), running_chat():
        pass


def test_no_setting_of_the_server_is_passed_on():
    names = re.findall(r"`([A-Z]+_[A-Z0-9_]+)`", (ROOT / "docs/reference/settings.md").read_text())
    assert [name for name in names if not testing._NOT_PASSED_ON.match(name)] == []
