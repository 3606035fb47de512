"""A database written by commit e7465d3: each key as that release left it, with what it answered to bob."""

import json
from pathlib import Path

import pytest

from tests.support import jwts
from tests.support.client import KEY, PASSWORD, Login

SAVED = json.loads(Path(__file__).with_name("format-2.json").read_text("utf-8"))
ALICE, BOB = (Login(name, SAVED["tokens"][name]) for name in ("alice", "bob"))
NEW_FIELDS = ("revision", "unreadMentions", "notify", "expiresAt", "mentionsOnly")


@pytest.fixture
def chat(start, stack):
    chat = start(CHAT_PRESET="community", CHAT_SERVER_KEY=KEY, **jwts.HS256)
    chat.stopped_at, chat.always = SAVED["time"], {"api": 2}
    for command in SAVED["commands"]:
        stack.db.execute_command(*command)
    return chat


def test_all_of_it_opens_as_it_did(chat):
    for action, query, body in SAVED["answers"]:
        found = chat.call(action, BOB, query).body
        for row in found.get("rooms", ()):
            for field in NEW_FIELDS:
                row.pop(field, None)
        assert found == body
    assert chat.listBans(KEY)["users"] == ["eve"]
    assert chat.createUser(username="gone", password=PASSWORD).status == 409
    assert chat.putUsers(KEY, users=[{"id": "user-1"}])["profiles"][0]["username"] == "carol"
    chat.banUser(KEY, user="eve", banned=False)
    eve = Login("eve", chat.authenticateWithPassword(username="eve", password=PASSWORD)["token"])
    assert chat.joinGroup(eve, name="Book club").status == 403


def test_its_inbox_sorts_and_its_rooms_go_on(chat):
    assert chat.getInbox(BOB, limit=1)["rooms"][0]["id"] == SAVED["rooms"]["group"]
    for kind, room in SAVED["rooms"].items():
        [found] = chat.searchMessages(BOB, roomId=room, q=f"{kind} <e>")["messages"]
        assert chat.say(ALICE, room, "a retry", clientId="3")["message"] == found
        new = chat.say(BOB, room, "new")["message"]
        assert (new["seq"], chat.syncRoom(ALICE, roomId=room, since=7)["messages"]) == (8, [new])
