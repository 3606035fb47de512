from unittest.mock import ANY

import pytest

from lib.base.text import NAME_RULE
from tests.support import syaos
from tests.support.client import DAY


def counts(answer):
    return [(name, data["room"]["id"], data["room"]["userCount"]) for _, name, data in answer.events]


def test_joining_and_leaving_a_public_room(chat, ryo, alice):
    room = chat.public(ryo)
    assert counts(chat.joinRoom(roomId=room, username="Alice")) == [("room-updated", room, 1)]
    assert chat.getRoomUsers(ryo, roomId=room).body == {"users": ["alice"]}
    assert counts(chat.leaveRoom(roomId=room, username="alice")) == [("room-updated", room, 0)]
    for absent in ("alice", "nobody"):
        answer = chat.leaveRoom(roomId=room, username=absent)
        assert (answer.body, answer.events) == ({"success": True}, [])
    assert chat.getRoomUsers(ryo, roomId="nosuchroom").body == {"users": []}


@pytest.mark.parametrize("action", ["joinRoom", "leaveRoom"])
@pytest.mark.parametrize(
    ("room", "name", "refusal"),
    [
        ("general", None, (400, "Room ID and username are required")),
        ("no!", "a b", (400, f"Invalid username: {NAME_RULE}")),
        ("no!", "alice", (400, "Invalid room ID format")),
        ("nosuchroom", "alice", (404, "Room not found")),
        ("general", "shit", (401, "Unauthorized")),
    ],
)
def test_refusals(chat, action, room, name, refusal):
    syaos.add_room(chat.db, "general")
    assert chat.call(action, None, {"roomId": room, "username": name}).refusal == refusal


def test_an_unknown_name_gets_no_account(chat, ryo):
    room = chat.public(ryo)
    assert chat.joinRoom(roomId=room, username="nobody").refusal == (404, "User not found")
    assert chat.switchRoom(nextRoomId=room, username="nobody").refusal == (404, "User not found")
    assert chat.createUser(username="nobody", password="still free").status == 201


def test_switching(chat, ryo, alice):
    one, two, private = chat.public(ryo, "one"), chat.public(ryo, "two"), chat.private(alice, "ryo")

    def switch(previous, following):
        return chat.switchRoom(username="alice", previousRoomId=previous, nextRoomId=following)

    assert chat.switchRoom(nextRoomId=one).refusal == (400, "Username is required")
    assert switch(one, one).body == switch(None, None).body == {"success": True, "noop": True}
    assert counts(switch("gone", one)) == [("room-updated", one, 1)]
    assert switch(one, "nosuchroom").refusal == (404, "Next room not found")
    assert chat.getRoomUsers(alice, roomId=one)["users"] == ["alice"]
    assert counts(switch(one, two)) == [("room-updated", one, 0), ("room-updated", two, 1)]
    assert [channel for channel, _ in switch(two, private).sent] == [
        "chats-alice",
        "chats-public",
        "chats-ryo",
    ]
    assert switch(private, None).events == []
    assert chat.getRoom(alice, roomId=private)["room"]["userCount"] == 2


def test_presence_lasts_a_day(chat, ryo, alice):
    room = chat.public(ryo)
    chat.joinRoom(roomId=room, username="ryo")
    chat.wait(DAY - 60)
    chat.say(alice, room, "sending counts too")
    assert chat.getRooms()["rooms"][0]["userCount"] == 2
    chat.wait(61)
    assert chat.getRooms()["rooms"][0]["userCount"] == 1
    assert chat.getRoomUsers(alice, roomId=room)["users"] == ["alice"]


def test_without_their_credentials_a_member_only_stops_being_present(chat, alice, bob):
    room = chat.private(alice, "bob")
    for login in (None, alice):
        assert chat.leaveRoom(login, roomId=room, username="bob").status == 200
    shown = chat.getRoom(alice, roomId=room)["room"]
    assert (shown["members"], shown["userCount"]) == (["bob", "alice"], 1)


def test_the_last_but_one_to_leave_ends_the_room(chat, ryo, alice, bob):
    public, room, other = chat.public(ryo), chat.private(alice, "bob", "ryo"), chat.private(alice, "zoe")
    chat.wait(2 * DAY)
    chat.joinRoom(roomId=public, username="bob")
    assert chat.leaveRoom(bob, roomId=room, username="bob").sent == [
        ("chats-alice", "room-updated"),
        ("chats-ryo", "room-updated"),
    ]
    events = chat.leaveRoom(alice, roomId=room, username="alice").events
    lists = {
        (channel, name): [(r["id"], r["users"]) for r in data["rooms"]] for channel, name, data in events
    }
    assert lists == {
        ("chats-ryo", "rooms-updated"): [(public, ["bob"])],
        ("chats-alice", "rooms-updated"): [(public, ["bob"]), (other, [])],
    }
    assert chat.getMessages(roomId=room).status == 404


def test_a_room_list_too_large_for_pusher_becomes_room_deleted(chat, alice):
    for n in range(30):
        syaos.add_room(chat.db, f"room{n}", ["alice", "zoe"], name="茶" * 100)
    room = chat.private(alice, "bob")
    assert chat.leaveRoom(alice, roomId=room, username="alice").events == [
        ("chats-bob", "rooms-updated", ANY),
        ("chats-alice", "room-deleted", {"roomId": room}),
    ]
