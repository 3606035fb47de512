"""Text that looks like nothing, or like other text."""

import json
import unicodedata

import pytest

TAKEN = (400, "A group with that name already exists")


@pytest.mark.parametrize("blank", ["\u200b\u200d", "\u3164", "\0", "\u2800 \ufe0f", "\U000e0041\u202e"])
def test_invisible_text_is_missing(chat, ryo, blank):
    room = chat.public(ryo)
    assert chat.say(ryo, room, blank).refusal == (400, "Content is required")
    assert chat.generateRyoReply(ryo, roomId=room, prompt=blank).refusal == (400, "Prompt is required")
    assert chat.createRoom(ryo, name=blank).status == chat.createGroup(ryo, name=blank).status == 400


@pytest.mark.parametrize("real", ["👩\u200d🚀", "می\u200cروم", "❤\ufe0f"])
def test_joiners_inside_text_stay(chat, alice, real):
    assert chat.say(alice, chat.group(alice, name=real), real)["message"]["content"] == real


def test_a_group_cannot_pose_as_another(chat, alice):
    room = chat.group(alice, name="Chess café")
    for name in (
        "Chess café\u200b",
        "chess  cafe\u200b\u0301",
        "Chesscafé",
        "Chess\xa0café",
        "Che\xadss café",
    ):
        assert chat.createGroup(alice, name=name).refusal == TAKEN
    for name in ("Chess\ncafé 2", "\u202eéfac ssehC"):
        assert "control or direction" in chat.createGroup(alice, name=name).refusal[1]
    chat.deleteRoom(alice, roomId=room)
    assert chat.createGroup(alice, name="Chesscafé").status == 201


def test_earlier_groups_keep_their_names_and_are_not_posed_as(chat, alice, bob):
    for room, name in (("1" * 32, "Go  club"), ("2" * 32, "Go\nclub\u200b")):
        record = json.dumps({"id": room, "name": name, "type": "group", "createdAt": 1, "creator": "alice"})
        chat.db.mset({f"chat:group:{room}": record, f"chat:group:name:{name.lower()}": record})
        chat.db.sadd(f"chat:group:members:{room}", "alice")
        chat.db.zadd("chat:groups:members", {f"alice:{room}": 0})
        assert chat.joinGroup(bob, name=name)["room"]["id"] == room
    assert chat.createGroup(bob, name="Go club").refusal == TAKEN
    assert chat.deleteRoom(alice, roomId="1" * 32).status == 200
    assert chat.createGroup(bob, name="Go club").refusal == TAKEN


@pytest.mark.parametrize(("made", "typed"), [("NFC", "NFD"), ("NFD", "NFC"), ("NFKC", "NFD")])
def test_what_keyboards_do_to_names_and_passwords(chat, made, typed):
    made, typed = (unicodedata.normalize(form, "crème brûlée ﬁne") for form in (made, typed))
    assert chat.createUser(username="alice", password=made).status == 201
    assert chat.authenticateWithPassword(username=" Alice\xa0", password=typed)["username"] == "alice"
    assert chat.authenticateWithPassword(username="alice", password="creme brulee fine").status == 401
    assert len(chat.getUsers(search="alice\u200b ")["users"]) == 1
