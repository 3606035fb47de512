"""Bans, resets, bars, blocks and health."""

import json

import pytest

from tests.support import syaos
from tests.support.client import DAY, KEY, PASSWORD


def hearers(*answers):
    return {
        channel.rpartition("chats-")[2]
        for answer in answers
        for channel, _ in answer.sent
        if "chats-" in channel
    }


def test_a_ban_and_its_lifting(chat, ryo, alice):
    syaos.add_user(chat.db, "alice", theme="dark")
    banned = chat.banUser(ryo, user="Alice", banned=True)
    assert banned.events == [
        ("private-chats-alice", "session-ended", {"username": "alice", "reason": "banned"})
    ]
    assert json.loads(chat.db.get("chat:users:alice")).items() >= {"banned": True, "theme": "dark"}.items()
    assert chat.getInbox(alice).code == (403, "banned")
    assert chat.banUser(ryo, user="alice", banned=False).events == []
    assert chat.getInbox(alice).status == 200
    for user, status in (("ryo", 403), ("nobody", 404), ("a b", 400), (None, 400)):
        assert chat.banUser(ryo, user=user, banned=True).status == status


@pytest.mark.parametrize("access", ["syaos", "strict"])
def test_no_event_reaches_a_banned_person(start, ryo, alice, bob, eve, access):
    chat = start(CHAT_ACCESS=access)
    chat.always = {"api": 2}
    private, group, pair = (
        chat.private(alice, "bob", "eve"),
        chat.group(alice, bob, eve),
        chat.private(alice, "bob"),
    )
    chat.banUser(ryo, user="bob", banned=True)
    answers = [chat.createRoom(alice, type="private", members=["bob"]), chat.joinGroup(ryo, name="Team")]
    for room in (private, group):
        answers.append(chat.say(alice, room, "hello"))
        fields = {
            "roomId": room,
            "nextRoomId": room,
            "messageId": answers[-1]["message"]["id"],
            "username": "alice",
        }
        fields |= {"content": "edited", "prompt": "hi", "emoji": "👍", "on": True, "typing": True, "seq": 9}
        for action in (
            "editMessage",
            "setReaction",
            "setTyping",
            "generateRyoReply",
            "markRead",
            "switchRoom",
            "unsendMessage",
        ):
            answers.append(chat.call(action, alice, fields))
        answers.append(chat.leaveRoom(eve, roomId=room, username="eve"))
    answers += [
        chat.leaveRoom(alice, roomId=pair, username="alice"),
        chat.barMember(alice, roomId=group, user="bob", barred=True),
    ]
    answers += [chat.deleteRoom(alice, roomId=room) for room in (private, group)]
    assert all(answer.events for answer in answers)
    assert hearers(*answers) == {"alice", "eve", "ryo"}


@pytest.mark.parametrize("kind", ["private", "group"])
def test_a_ban_by_syaos_stops_events_until_it_is_lifted(chat, alice, bob, kind):
    room = chat.private(alice, "bob") if kind == "private" else chat.group(alice, bob)
    syaos.add_user(chat.db, "bob", banned=True)
    assert hearers(chat.say(alice, room, "at once")) == {"alice"}
    chat.checkPassword(bob)
    chat.wait(2 * DAY)
    assert hearers(chat.say(alice, room, "one")) == {"alice"}
    syaos.add_user(chat.db, "bob")
    chat.calm()
    assert hearers(chat.say(alice, room, "two")) == {"alice", "bob"}


def test_a_reset_revokes_every_token(chat, ryo, alice):
    assert chat.resetPassword(ryo, user="alice", password="short").status == 400
    assert chat.resetPassword(ryo, user="alice", password="a new password").sent == [
        ("private-chats-alice", "session-ended")
    ]
    assert (
        chat.checkPassword(alice).status
        == chat.refreshToken(username="alice", oldToken=alice.token).status
        == 401
    )
    statuses = [
        chat.authenticateWithPassword(username="alice", password=p).status
        for p in (PASSWORD, "a new password")
    ]
    assert statuses == [401, 200]


def test_logging_out_everywhere_tells_the_devices_only_with_api_2(chat, v2, alice, bob):
    assert chat.logoutAllDevices(alice).events == []
    assert v2.logoutAllDevices(bob).sent == [("private-chats-bob", "session-ended")]


def test_a_barred_member_is_out_until_it_is_lifted(chat, ryo, alice, bob, eve):
    group = chat.group(alice, bob)
    answer = chat.barMember(alice, roomId=group, user="bob", barred=True)
    assert answer.sent == [("private-chats-alice", "room-updated"), ("private-chats-bob", "room-deleted")]
    assert chat.barMember(alice, roomId=group, user="eve", barred=True).events == []
    assert [chat.joinGroup(login, name="Team").status for login in (bob, eve)] == [403, 403]
    assert chat.listBarred(alice, roomId=group)["users"] == ["bob", "eve"]
    chat.barMember(alice, roomId=group, user="bob", barred=False)
    assert chat.joinGroup(bob, name="Team").status == 200
    chat.barMember(ryo, roomId=group, user="alice", barred=True)
    assert chat.barMember(alice, roomId=group, user="alice", barred=False).status == 400
    chat.barMember(ryo, roomId=group, user="bob", barred=True)
    assert chat.db.keys(f"chat:*{group}*") == []


def test_a_blocked_person_shows_nothing_in_their_two_person_room(v2, stack, alice, bob, eve):
    pair, three = v2.private(alice, "bob"), v2.private(alice, "bob", "eve")
    at = {"roomId": pair, "messageId": v2.say(bob, pair, "hello")["message"]["id"]}
    assert v2.blockUser(alice, user="Bob", blocked=True).events == []
    assert (v2.getBlocked(alice).body, v2.getBlocked(bob).body) == ({"users": ["bob"]}, {"users": []})
    fields = at | {
        "username": "bob",
        "content": "more",
        "prompt": "hi",
        "emoji": "👍",
        "on": True,
        "typing": True,
    }
    fields |= {"type": "private", "members": ["eve", "alice"]}
    for action in (
        "sendMessage",
        "editMessage",
        "setReaction",
        "setTyping",
        "generateRyoReply",
        "createRoom",
    ):
        assert v2.call(action, bob, fields).code == (403, "forbidden"), action
    assert stack.prompts == []
    assert v2.say(alice, pair, "mine").status == v2.say(bob, three, "shared").status == 201
    assert hearers(v2.markRead(bob, roomId=pair, seq=9)) == {"bob"}
    assert v2.unsendMessage(bob, **at).status == 200
    v2.blockUser(alice, user="bob", blocked=False)
    assert v2.say(bob, pair, "again").status == 201


def test_at_most_a_thousand_are_blocked(chat, alice, bob, eve):
    chat.db.sadd("chat:blocked:alice", *range(999))
    users = ("bob", "bob", "eve", "alice", "nobody")
    assert [chat.blockUser(alice, user=user, blocked=True).status for user in users] == [
        200,
        200,
        409,
        400,
        404,
    ]


def test_each_action_logs_who_did_it_to_whom(chat, ryo, alice, capsys):
    group = chat.group(alice)
    fields = {"user": "alice", "roomId": group, "messageId": chat.say(alice, group, "hello")["message"]["id"]}
    fields |= {"password": "a new password", "banned": True, "barred": True, "blocked": True}
    for action in ("deleteMessage", "barMember", "blockUser", "resetPassword", "banUser", "deleteAccount"):
        chat.call(action, ryo, fields)
        line = capsys.readouterr().out.splitlines()[-1]
        assert json.loads(line).items() >= {"action": action, "by": "ryo", "user": "alice"}.items()
        assert "a new password" not in line


def test_health_is_one_call(chat):
    answer = chat.health()
    assert (answer.body, answer.calls) == ({"ok": True}, {"redis": 1})


def test_someone_whose_ban_syaos_lifted_can_write_in_their_group_at_once(chat, ryo, alice, bob):
    group = chat.group(alice, bob)
    chat.banUser(ryo, user="bob", banned=True)
    syaos.add_user(chat.db, "bob")
    assert chat.say(bob, group, "back again").status == 201


def test_a_new_admin_name_promotes_only_whoever_has_the_admins_password(start):
    squatter, _ = start().users("support", "bob")
    chat = start(CHAT_ADMIN="support", CHAT_ADMIN_PASSWORD="only the owner knows", CHAT_SERVER_KEY=KEY)
    assert chat.resetPassword(squatter, user="bob", password=PASSWORD).status == 403
    assert [chat.banUser(KEY, user="support", banned=each).status for each in (True, False)] == [200, 200]
    assert start(CHAT_ADMIN="support", CHAT_ADMIN_PASSWORD="").listBans(squatter).status == 403
    assert start(CHAT_ADMIN="support").listBans(squatter).status == 200
    assert chat.listBans(squatter).status == 200
    assert start().listBans(squatter).status == 403


def test_the_admin_stays_the_admin_with_a_new_password(start):
    chat = start(CHAT_ADMIN="boss")
    boss = chat.user("boss")
    chat.setPassword(boss, password="another horse")
    assert chat.listBans(boss).status == 200
