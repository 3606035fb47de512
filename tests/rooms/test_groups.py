from unittest.mock import ANY

import pytest

TAKEN = (400, "A group with that name already exists")


def test_creating(chat, alice, bob):
    answer = chat.createGroup(alice, name="  Book Club ")
    room = {
        "id": ANY,
        "name": "Book Club",
        "type": "group",
        "createdAt": ANY,
        "userCount": 1,
        "locked": False,
    }
    assert (answer.status, answer["room"]) == (201, room)
    assert answer.events == [("private-chats-alice", "room-created", answer.body)]
    assert chat.listGroups(alice)["rooms"] == [answer["room"] | {"joined": True}]
    assert chat.listGroups(bob)["rooms"] == [answer["room"] | {"joined": False}]
    assert chat.room_ids(alice, username="alice") == chat.db.keys("chat:room*") == []
    assert chat.createGroup(bob, name="BOOK club\t", password="secret").refusal == TAKEN


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"name": " "}, "Group name is required"),
        ({"name": "x" * 101}, "Room name must be 100 characters or less"),
        ({"name": "sh1t talk"}, "Room name contains inappropriate language"),
        ({"name": "Team", "password": ""}, "password cannot be blank"),
        ({"name": "Team", "password": "  "}, "password cannot be blank"),
        ({"name": "Team", "password": "p" * 129}, "password must be 128 characters or less"),
    ],
)
def test_creation_refusals(chat, alice, fields, error):
    assert chat.createGroup(alice, **fields).refusal == (400, error)


def test_a_locked_group(chat, stack, alice, bob):
    room = chat.group(alice, name="Équipe *", password="secret")
    assert chat.listGroups(alice)["rooms"] == []
    assert chat.joinGroup(bob, name="*").refusal == (404, "Room not found")
    assert chat.joinGroup(bob, name="équipe *").refusal == (403, "password required")
    assert chat.joinGroup(bob, name="équipe *", password="Secret").refusal == (403, "wrong password")
    joined = chat.joinGroup(bob, name="e\u0301quipe *", password="secret")
    assert (joined["room"]["id"], joined["room"]["locked"], joined["room"]["userCount"]) == (room, True, 2)
    assert joined.sent == [("private-chats-alice", "room-updated"), ("private-chats-bob", "room-updated")]
    again = chat.joinGroup(bob, name="équipe *")
    assert (again.body, again.events) == (joined.body, [])
    assert chat.getRoomMembers(bob, roomId=room).body == {"members": ["alice", "bob"]}
    assert "$2b$" in chat.db.get(f"chat:group:{room}")
    assert "$2b$" not in str([stack.events, chat.getUserRooms(bob).body, chat.getRoom(bob, roomId=room).body])


def test_a_users_rooms_are_their_groups_and_private_rooms(chat, ryo, alice, bob):
    chat.public(ryo)
    chat.group(bob, name="Not hers")
    rooms = [chat.group(alice, password="secret"), chat.private(bob, "alice")]
    assert [room["id"] for room in chat.getUserRooms(alice)["rooms"]] == rooms


def test_ten_creators_get_one_name(chat, alice):
    answers = chat.at_once(lambda n: chat.createGroup(alice, name="Team" + " " * n), range(10))
    assert [answer.refusal for answer in answers if answer.status != 201] == [TAKEN] * 9


def test_the_sixth_open_group_never_appears(chat, alice):
    answers = chat.at_once(lambda n: chat.createGroup(alice, name=f"Team {n}"), range(12))
    full = (400, "Maximum number of open groups reached (5). Give this one a password.")
    assert [answer.refusal for answer in answers if answer.status != 201] == [full] * 7
    assert len(chat.listGroups(alice)["rooms"]) == 5
    assert chat.createGroup(alice, name="Locked", password="secret").status == 201


def test_racing_joiners_stop_at_five_hundred_and_all_hear_a_message(chat, alice):
    room, joiners = chat.group(alice), chat.users(*(f"joiner{n}" for n in range(6)))
    chat.db.sadd(f"chat:group:members:{room}", *(f"member{n}" for n in range(497)))
    answers = chat.at_once(lambda login: chat.joinGroup(login, name="Team"), joiners)
    assert [answer.refusal for answer in answers if answer.status != 200] == [(409, "Group is full")] * 4
    assert len(chat.say(alice, room, "hello").events) == 500
    assert len(chat.deleteRoom(alice, roomId=room).events) == 500


def test_messages_are_trimmed_and_expire_one_by_one(chat, alice, bob):
    room = chat.group(alice, bob)
    first = chat.say(alice, room, "  one\n")
    assert first.sent == [("private-chats-alice", "room-message"), ("private-chats-bob", "room-message")]
    chat.wait(53_990)
    chat.say(alice, room, "two")
    assert chat.contents(room, bob) == ["two", "one"]
    chat.wait(11)
    assert chat.contents(room, bob) == ["two"]
    assert len(chat.getBulkMessages(bob, roomIds=room)["messagesMap"][room]) == 1
    assert chat.getMessages(bob, roomId=room, after=first["message"]["id"])["gap"] is True
    chat.wait(54_000)
    assert not chat.db.exists(f"chat:messages:{room}")


def test_a_retry_does_not_bring_an_expired_message_back(start, alice):
    chat = start(CHAT_GROUP_MESSAGE_SECONDS="5")
    room = chat.group(alice)
    first = chat.say(alice, room, "hi", clientId="1")["message"]
    chat.wait(6)
    assert chat.say(alice, room, "hi", clientId="1")["message"]["id"] != first["id"]


def test_someone_who_left_hears_nothing_more(chat, alice, bob):
    room = chat.group(alice, bob)
    assert chat.leaveRoom(alice, roomId=room, username="bob").refusal == (401, "Username mismatch")
    assert chat.leaveRoom(bob, roomId=room, username="bob").sent == [("private-chats-alice", "room-updated")]
    assert chat.say(alice, room, "hello").sent == [("private-chats-alice", "room-message")]
    assert chat.getUserRooms(bob)["rooms"] == []


@pytest.mark.parametrize("ending", ["creator", "admin", "everyone leaves at once"])
def test_when_a_group_goes_its_name_and_slot_are_free(start, ryo, alice, bob, eve, ending):
    chat = start(CHAT_MAX_OPEN_GROUPS="1")
    room = chat.group(alice, bob, eve)
    chat.say(bob, room, "hello")
    assert chat.deleteRoom(bob, roomId=room).refusal == (
        403,
        "Only the creator or the admin can delete a group",
    )
    if ending == "everyone leaves at once":
        chat.at_once(lambda login: chat.leaveRoom(login, roomId=room, username=login.name), (alice, bob, eve))
    else:
        told = [(f"private-chats-{name}", "room-deleted") for name in ("alice", "bob", "eve")]
        assert chat.deleteRoom(alice if ending == "creator" else ryo, roomId=room).sent == told
    assert chat.db.keys("chat:group*") == chat.db.keys(f"chat:*{room}*") == []
    assert chat.contents(chat.group(bob), bob) == []
