from unittest.mock import ANY

import pytest

from lib.base.text import NAME_RULE
from tests.support import syaos

NOT_FOUND = (404, "Room not found")


def test_a_public_room(chat, ryo, alice):
    answer = chat.createRoom(ryo, name="Tea  Time")
    room = {"id": ANY, "name": "tea--time", "type": "public", "createdAt": ANY, "userCount": 0}
    assert (answer.status, answer["room"]) == (201, room)
    assert answer.events == [("chats-public", "room-created", answer.body)]
    assert chat.getRooms()["rooms"] == [answer["room"]]
    assert chat.getRoom(alice, roomId=answer["room"]["id"]).body == answer.body


def test_a_private_room(chat, alice):
    answer = chat.createRoom(alice, type="private", members=["Zoe", "bob", "ZOE"])
    assert answer["room"] == {
        "id": ANY,
        "name": "@alice, @bob, @zoe",
        "type": "private",
        "createdAt": ANY,
        "userCount": 3,
        "members": ["zoe", "bob", "alice"],
    }
    assert answer.events == [
        (f"chats-{name}", "room-created", answer.body) for name in ("zoe", "bob", "alice")
    ]
    assert chat.getRooms(username="Bob")["rooms"] == [answer["room"]]
    assert chat.room_ids() == chat.room_ids(username="bo") == chat.room_ids(username="*") == []


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"type": "group", "name": "x"}, "Invalid room type. Must be 'public' or 'private'"),
        ({"name": " "}, "Room name is required for public rooms"),
        ({"name": "the shit room"}, "Room name contains inappropriate language"),
        ({"name": "x" * 101}, "Room name must be 100 characters or less"),
        ({"type": "private", "members": []}, "At least one member is required for private rooms"),
        ({"type": "private", "members": "bob"}, "members must be a list of strings"),
        ({"type": "private", "members": ["Public"]}, f"Invalid username in members: {NAME_RULE}"),
        (
            {"type": "private", "members": [f"user{n}" for n in range(100)]},
            "A private room can have at most 100 members",
        ),
    ],
)
def test_creation_refusals(chat, ryo, fields, error):
    assert chat.createRoom(ryo, **fields).refusal == (400, error)


@pytest.mark.parametrize("action", ["getRoom", "deleteRoom", "getMessages", "getRoomMembers"])
def test_the_room_id_is_checked(chat, ryo, action):
    assert chat.call(action, ryo, {}).refusal == (400, "roomId query parameter is required")
    assert chat.call(action, ryo, {"roomId": "users:x"}).refusal == (400, "Invalid room ID format")
    assert chat.call(action, ryo, {"roomId": "nosuchroom"}).refusal == NOT_FOUND


def test_public_rooms_are_the_admins(chat, ryo, alice):
    room = chat.public(ryo)
    chat.say(alice, room, "hello")
    assert chat.createRoom(alice, name="mine").refusal == (
        403,
        "Forbidden - Only admin can create public rooms",
    )
    assert chat.deleteRoom(alice, roomId=room).refusal == (
        403,
        "Unauthorized - admin access required for public rooms",
    )
    assert chat.deleteRoom(ryo, roomId=room).events == [("chats-public", "room-deleted", {"roomId": room})]
    assert chat.room_ids() == chat.db.keys(f"chat:*{room}*") == []


def test_deleting_a_private_room_is_leaving_it(chat, alice, bob, eve):
    room = chat.private(alice, "bob", "eve")
    told = [("chats-alice", "room-updated"), ("chats-bob", "room-deleted"), ("chats-eve", "room-updated")]
    assert chat.deleteRoom(bob, roomId=room).sent == told
    assert chat.room_ids(username="bob") == []
    assert chat.deleteRoom(bob, roomId=room).refusal == (403, "Unauthorized - not a member of this room")
    assert chat.deleteRoom(eve, roomId=room).sent == [
        ("chats-alice", "room-deleted"),
        ("chats-eve", "room-deleted"),
    ]
    assert chat.getMessages(roomId=room).refusal == NOT_FOUND


def test_racing_leavers_all_get_out(chat):
    logins = chat.users(*(f"user{n}" for n in range(10)))
    room = chat.private(logins[0], *(login.name for login in logins))
    assert {
        answer.status for answer in chat.at_once(lambda who: chat.deleteRoom(who, roomId=room), logins[2:])
    } == {200}
    assert chat.getRoom(logins[0], roomId=room)["room"]["members"] == ["user0", "user1"]


def test_a_room_of_a_hundred_hears_every_event(chat, alice):
    room = chat.private(alice, *(f"{'a' * 27}{n:03}" for n in range(99)))
    assert len(chat.stack.events) == 100
    assert len(chat.say(alice, room, '"' * 998 + "🦊").events) == 101


def test_members_that_syaos_never_checked_get_no_events(chat, alice):
    syaos.add_room(chat.db, "old", ["alice", "public", "not a name", 7])
    assert chat.say(alice, "old", "hello").sent == [
        ("chats-alice", "room-message"),
        ("room-old", "room-message"),
    ]


def test_a_distinct_conversation_is_opened_once(chat, alice, bob):
    def open_with(login, *members):
        return chat.createRoom(login, type="private", members=members, distinct=True)

    chat.private(alice, "bob", "eve")
    answers = chat.at_once(lambda login: open_with(login, "Alice", "bob"), [alice, bob] * 4)
    assert sorted(answer.status for answer in answers) == [200] * 7 + [201]
    [room] = {answer["room"]["id"] for answer in answers}
    chat.wait(60)
    later = chat.private(bob, "alice")
    again = open_with(bob, "alice")
    assert (again.status, again["room"]["id"], again.events, again.calls) == (200, room, [], {"redis": 2})
    for gone in (room, later):
        chat.deleteRoom(alice, roomId=gone)
    assert [open_with(alice, name).status for name in ("bob", "alice", "alice")] == [201, 201, 200]
