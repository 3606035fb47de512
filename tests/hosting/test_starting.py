"""What `dev` and `serve` note and refuse as they start."""

import re

import httpx
import pytest

from lib.server import running
from tests.support.client import KEY, PASSWORD, Chat, Login
from tests.support.processes import dev_process
from tests.support.served import Served

pytestmark = pytest.mark.slow


def test_other_commands_find_a_server_only_while_it_runs(tmp_path):
    with Served(tmp_path, "--workers", "1", "--url", "https://example.com/chat") as served:
        assert running.address_of(served.data) == ("https://example.com/chat", served.url)
        served.kill()
        assert running.address_of(served.data) is None
    with dev_process(tmp_path) as (_, url, _):
        assert running.address_of(tmp_path / ".data") == (url, url)


def refusal(served, command, data="data", **settings):
    done = served.run(command, "--port", "0", "--data", data, **settings)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1), done
    return done.stderr


def test_a_chat_that_had_a_preset_does_not_start_without_one(tmp_path):
    with Served(tmp_path, "--workers", "1", CHAT_PRESET="community") as served:
        checked = served.run("check", "--data", "data", CHAT_PRESET="")
        assert checked.returncode == 1 and "FAILED  This chat was served with" in checked.stdout
        assert served.run("backup", "saved", "--data", "data").returncode == 0
    assert served.run("restore", "saved", "--data", "restored").returncode == 0
    for command, data in (("dev", "data"), ("serve", "restored")):
        assert "CHAT_PRESET=community, and no preset" in refusal(served, command, data, CHAT_PRESET="")
    for preset in ("none", ""):
        with Served(tmp_path, "--workers", "1", CHAT_PRESET=preset) as again:
            assert again.chat.getConfig()["access"] == "members"


def test_groups_keep_their_older_messages_when_their_setting_goes_missing(tmp_path):
    with Served(tmp_path, "--workers", "1", CHAT_GROUP_MESSAGE_SECONDS="999999") as served:
        checked = served.run("check", "--data", "data", CHAT_GROUP_MESSAGE_SECONDS="")
        assert checked.returncode == 1 and "FAILED  This chat was served with" in checked.stdout
    for command in ("dev", "serve"):
        said = refusal(served, command, CHAT_GROUP_MESSAGE_SECONDS="")
        assert "CHAT_GROUP_MESSAGE_SECONDS=999999, which is not set now" in said
    for seconds in ("54000", ""):
        with Served(tmp_path, "--workers", "1", CHAT_GROUP_MESSAGE_SECONDS=seconds) as again:
            assert again.chat.getConfig(api=2)["limits"]["groupMessageSeconds"] == 54_000


def test_a_stranger_who_has_the_admins_name_stops_the_start(tmp_path):
    with Served(tmp_path, "--workers", "1", CHAT_PRESET="community") as served:
        assert served.chat.createUser(username="support", password=PASSWORD).status == 201
        checked = served.run("check", "--data", "data", CHAT_ADMIN="support")
        assert checked.returncode == 1 and "someone has already signed up" in checked.stdout
    for command in ("dev", "serve"):
        assert "someone has already signed up" in refusal(served, command, CHAT_ADMIN="support")
    for password in (PASSWORD, "once it is proved, any will do"):
        with Served(
            tmp_path,
            "--workers",
            "1",
            CHAT_PRESET="community",
            CHAT_ADMIN="support",
            CHAT_ADMIN_PASSWORD=password,
        ) as again:
            assert again.chat.getConfig()["admin"] == "support"


def test_a_teams_first_start_prints_a_link_that_leads_to_general(tmp_path):
    with dev_process(tmp_path, CHAT_PRESET="team") as (_, url, banner), httpx.Client(base_url=url) as http:
        chat, code = Chat(http), re.search(rf"Join +{url}/#invite=(\w+)\n", banner)[1]
        chat.always = {"api": 2}
        ann = Login("ann", chat.acceptInvite(code=code, username="ann", password=PASSWORD)["token"])
        [room] = chat.getInbox(ann)["rooms"]
        assert (room["name"], room["channel"]["default"], room["memberCount"]) == ("general", True, 2)
        assert chat.room_ids(ann) == []
    with dev_process(tmp_path, CHAT_PRESET="team") as (_, _, banner):
        assert "#invite" not in banner and "make a link under People" in banner


def test_serve_makes_no_link_for_a_log(tmp_path):
    with Served(tmp_path, "--workers", "1", CHAT_PRESET="team") as served:
        assert served.chat.listInvites(KEY)["invites"] == []
        assert [room["name"] for room in served.chat.listRooms(KEY)["rooms"]] == ["general"]
    said = served.log.read_text()
    assert "#invite" not in said and (served.data / "admin-password").read_text() not in said
