"""With CHAT_SIGN_UP=invite, someone who is not signed in learns nothing."""

import pytest

from tests.support.client import KEY, PASSWORD


def test_the_preset(team):
    config = team.getConfig()
    assert (config["access"], config["signUp"]) == ("strict", "invite")
    assert config["features"]["channels"] and config["features"]["team"] and not config["features"]["backend"]
    assert config["limits"]["managedHistory"] == 100_000


def test_the_door_needs_strict_access(start):
    refusal = start(CHAT_PRESET="", CHAT_SIGN_UP="invite").getConfig().refusal
    assert refusal == (500, "CHAT_SIGN_UP=invite needs CHAT_ACCESS=strict")


@pytest.mark.slow
def test_no_refusal_tells_whether_a_name_has_an_account(team, people):
    def outcomes(name):
        team.calm()
        answers = [team.createUser(username=name, password="a wrong password") for _ in range(12)]
        team.calm()
        answers.append(team.authenticateWithPassword(username=name, password="a wrong password"))
        answers.append(team.refreshToken(username=name, oldToken="none"))
        answers.append(team.verifyToken((name, "none")))
        return [answer.refusal for answer in answers]

    assert outcomes("alice") == outcomes("nobody") == outcomes("ryo") == outcomes("public")
    assert [status for status, _ in outcomes("nobody")] == [401] * 10 + [429] * 2 + [401] * 3


def test_create_user_makes_only_the_admin_and_still_signs_in(team):
    assert team.createUser(username="ryo", password="a wrong password").status == 401
    assert team.createUser(username="ryo", password=PASSWORD).status == 201
    assert team.createUser(username="ryo", password=PASSWORD).status == 200
    assert team.createUser(username="alice", password=PASSWORD).status == 401


def test_a_public_room_from_before_tells_each_person_who_is_not_banned(start, backend):
    before = start(CHAT_PRESET="community")
    ryo, alice, _ = before.users("ryo", "alice", "eve")
    room = before.public(ryo)
    backend.banUser(ryo, user="eve", banned=True)
    assert backend.getMessages(roomId=room).status == 401
    for answer, event in (
        (backend.say(alice, room, "hello"), "room-message"),
        (backend.createRoom(ryo, name="another"), "room-created"),
        (backend.setProfile(alice, name="Alice"), "profile-updated"),
        (backend.deleteRoom(KEY, roomId=room), "room-deleted"),
    ):
        assert answer.sent == [("private-chats-alice", event), ("private-chats-ryo", event)]
        assert answer.calls["redis"] == 2


def test_a_stranger_with_its_link_can_use_a_self_destructing_room(team, owner):
    assert team.createEphemeralRoom().status == 401
    room = team.createEphemeralRoom(owner)["roomId"]
    seat = team.joinEphemeralRoom(roomId=room)["token"]
    assert team.pusherAuth(seat, socket_id="1.1", channel_name=f"private-room-{room}").status == 200
    assert team.sendEphemeralMessage(seat, roomId=room, content="hello").status == 201
    assert team.getRooms(seat).status == 401
