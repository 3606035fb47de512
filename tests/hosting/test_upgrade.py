"""A database written by commit 383074b: each key as that release left it, with what it answered."""

import json
from pathlib import Path

import pytest

from tests.support.client import PASSWORD, Login

SAVED = json.loads(Path(__file__).with_name("format-1.json").read_text("utf-8"))
ALICE, BOB = (Login(name, SAVED["tokens"][name]) for name in ("alice", "bob"))


@pytest.fixture
def chat(start, stack):
    chat = start()
    chat.stopped_at = SAVED["time"]
    for command in SAVED["commands"]:
        stack.db.execute_command(*command)
    return chat


def test_all_of_it_opens_as_it_did(chat):
    for action, query, body in SAVED["answers"]:
        assert chat.call(action, ALICE, query).body == body
    assert chat.authenticateWithPassword(username="bob", password=PASSWORD).status == 200
    assert chat.refreshToken(username="bob", oldToken=BOB.token).status == 201
    assert chat.createGroup(ALICE, name="book  club").status == 400
    assert chat.joinGroup(chat.user("eve"), name="Book club", password="moby dick").status == 200
    assert chat.getEphemeralRoom(SAVED["seat"], roomId=SAVED["ephemeral"])["messages"][0]["content"] == "psst"


@pytest.mark.parametrize("kind", ["public", "private", "group"])
def test_its_messages_page_edit_and_delete(chat, kind):
    chat.always, room = {"api": 2}, SAVED["rooms"][kind]
    held = chat.syncRoom(ALICE, roomId=room)
    assert {held["version"], *(m[field] for m in held["messages"] for field in ("seq", "version"))} == {0}
    assert {entry["unread"] for entry in chat.getInbox(BOB)["rooms"]} == {0}
    three, two, one = held["messages"]
    assert chat.say(ALICE, room, f"{kind} 3", clientId="3")["message"] == three
    assert chat.getMessages(ALICE, roomId=room, before=three["id"])["messages"] == [two, one]

    edited = chat.editMessage(ALICE, roomId=room, messageId=one["id"], content="edited")["message"]
    assert (edited["seq"], edited["version"]) == (0, 1)
    assert chat.unsendMessage(ALICE, roomId=room, messageId=two["id"]).status == 200
    assert chat.keys_holding(f"{kind} 1") == chat.keys_holding(f"{kind} 2") == []
    new = chat.say(BOB, room, "new")["message"]
    assert chat.getMessages(ALICE, roomId=room, after=two["id"])["messages"] == [new, three]
    changes = chat.syncRoom(ALICE, roomId=room, since=0)
    assert (changes["messages"], changes["deleted"]) == ([new, edited], [two["id"]])
    stored = chat.db.lrange(f"chat:messages:{room}", 0, -1)
    assert [json.loads(entry)["content"] for entry in stored] == ["new", f"{kind} 3", "edited"]


def test_a_client_id_that_it_stored_cannot_stand_for_another_message(chat):
    room = SAVED["rooms"]["public"]
    newest = chat.getMessages(roomId=room)["messages"][0]
    for n, taken in enumerate((newest["id"], newest["clientId"]), 1):
        lookalike = newest | {
            "id": f"m{n}",
            "username": "bob",
            "clientId": taken,
            "timestamp": newest["timestamp"] + n,
        }
        chat.db.lpush(f"chat:messages:{room}", json.dumps(lookalike))
    assert [message.get("clientId") for message in chat.getMessages(roomId=room)["messages"]] == [
        None,
        None,
        *"321",
    ]
