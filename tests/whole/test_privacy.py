"""With no settings at all, nothing of a private room reaches anyone but its members."""

import pytest

from api.chat_rooms import ACTIONS
from tests.support.requests import ANY_BUCKET, usual_fields

SECRET = "hello in confidence"


@pytest.mark.parametrize("who", ["nobody", "eve", "fred", "ryo"])
@pytest.mark.slow
def test_no_action_and_no_channel_gives_an_outsider_anything(start, stack, who):
    chat = start(CHAT_PRESET="", **ANY_BUCKET)
    logins = {name: chat.user(name) for name in ("ryo", "alice", "bob", "fred", "eve")}
    alice, outsider = logins["alice"], logins.get(who)
    room = chat.private(alice, "bob", "fred")
    chat.leaveRoom(logins["fred"], roomId=room, username="fred")
    message = chat.say(alice, room, SECRET)["message"]["id"]
    saved = chat.snapshot()

    def fields(action, username):
        named = {"username": username, "previousRoomId": room, "channel_name": "private-chats-alice"}
        return usual_fields(action, room, message) | named | {"user": "alice", "search": "ali"}

    def state():
        return chat.getMessages(alice, roomId=room).body, chat.getRoom(alice, roomId=room).body

    before, changed, heard = state(), set(), set()
    for action in ACTIONS:
        for username in ("alice", who):
            for api in (1, 2):
                chat.restore(saved)
                answer = chat.call(action, outsider, fields(action, username), query={"api": api})
                shown = {name: part for name, part in answer.body.items() if name != "invalidRoomIds"}
                told = [event for event in answer.events if not event[0].endswith(("-alice", "-bob"))]
                assert [part for part in (SECRET, room, "@alice") if part in f"{shown} {told}"] == [], action
                assert "auth" not in shown
                if answer.status < 300 and state() != before:
                    changed.add(action)
        chat.restore(saved)
        events = chat.call(action, alice, fields(action, "alice") | {"user": "bob"}).events
        heard |= {channel for channel, _, data in events if room in str(data)}
    for_admin = {
        "banUser",
        "resetPassword",
        "deleteAccount",
        "deleteMessage",
        "clearAllMessages",
        "resetUserCounts",
    }
    assert changed == (for_admin if who == "ryo" else set())
    assert heard == {"private-chats-alice", "private-chats-bob"}


def test_a_private_room_needs_its_members_credentials(default):
    ryo, alice, bob = default.users("ryo", "alice", "bob")
    public, room = default.public(ryo), default.private(alice, "bob")
    assert default.getConfig()["access"] == "members"
    assert default.say(alice, room, "hi").sent == [
        (f"private-chats-{n}", "room-message") for n in ("alice", "bob")
    ]
    assert (default.room_ids(username="bob"), default.room_ids(bob)) == ([public], [public, room])
    assert default.leaveRoom(roomId=room, username="bob").status == 401
    assert default.leaveRoom(alice, roomId=room, username="bob").refusal == (401, "Username mismatch")
    assert sorted(default.getRoomUsers(alice, roomId=room)["users"]) == ["alice", "bob"]
    assert default.createRoom(alice, type="private", members=["nobody"]).status == 404


def test_public_rooms_stay_as_in_the_contract(default):
    ryo, alice = default.users("ryo", "alice")
    room = default.public(ryo)
    assert default.joinRoom(roomId=room, username="alice").sent == [("chats-public", "room-updated")]
    sent = default.say(alice, room, "hi")
    assert sent.events == [(f"room-{room}", "room-message", {"roomId": room, "message": sent["message"]})]
    assert default.getMessages(roomId=room).body == {"messages": [sent["message"]]}


def test_the_log_says_once_what_syaos_own_client_needs(default, caplog):
    alice = default.user("alice")
    default.getRooms()
    default.getRooms(alice, username="alice")
    assert "CHAT_PRESET=syaos" not in caplog.text
    for _ in range(2):
        default.getRooms(username="alice")
    assert caplog.text.count("CHAT_PRESET=syaos") == 1
