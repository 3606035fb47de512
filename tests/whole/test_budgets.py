"""Calls to other services, and the commands that Upstash would bill."""

import json

import pytest

from tests.support import syaos
from tests.support.client import PASSWORD


@pytest.mark.parametrize("access", ["syaos", "strict"])
def test_everyday_actions_keep_to_their_budgets(start, stack, access):
    chat = start(CHAT_ACCESS=access)
    ryo, alice, bob = chat.users("ryo", "alice", "bob")
    one, two, private = chat.public(ryo, "one"), chat.public(ryo, "two"), chat.private(alice, "bob", "ryo")
    group, (ephemeral, seat, _) = chat.group(alice, password="secret"), chat.ephemeral()
    chat.getUsers(alice, search="lic")
    scans = stack.commands_run()["scan"]
    single = [
        chat.getMessages(alice, roomId=group),
        chat.getBulkMessages(alice, roomIds=f"{one},{private},{group}"),
        chat.getRoom(alice, roomId=private),
        chat.getRoomUsers(alice, roomId=private),
        chat.getRoomMembers(alice, roomId=group),
        chat.getEphemeralRoom(seat, roomId=ephemeral),
        chat.verifyToken(alice),
        chat.syncRoom(alice, roomId=group),
        chat.getBlocked(alice),
        chat.listBarred(alice, roomId=group),
        chat.pusherAuth(seat, socket_id="1.1", channel_name=f"private-room-{ephemeral}"),
    ]
    double = [
        chat.createUser(username="eve", password=PASSWORD),
        chat.createUser(username="eve", password=PASSWORD),
        chat.authenticateWithPassword(username="eve", password=PASSWORD),
        chat.generateToken(alice, username="alice"),
        chat.getUsers(alice, search="lic"),
        chat.getRooms(alice, username="alice"),
        chat.createRoom(alice, type="private", members=["bob"]),
        chat.joinRoom(alice, roomId=one, username="alice"),
        chat.switchRoom(alice, previousRoomId=one, nextRoomId=private, username="alice"),
        *(chat.say(alice, room, "hi", clientId="1") for room in (two, private, group)),
        sent := chat.say(bob, private, "to change"),
        chat.editMessage(bob, roomId=private, messageId=sent["message"]["id"], content="changed"),
        chat.setReaction(alice, roomId=private, messageId=sent["message"]["id"], emoji="👍", on=True),
        chat.unsendMessage(bob, roomId=private, messageId=sent["message"]["id"]),
        chat.markRead(alice, roomId=private, seq=9),
        chat.setTyping(alice, roomId=private, typing=True),
        chat.blockUser(alice, user="eve", blocked=True),
        chat.barMember(alice, roomId=group, user="eve", barred=True),
        chat.banUser(ryo, user="eve", banned=True),
        chat.leaveRoom(alice, roomId=two, username="alice"),
        chat.generateRyoReply(alice, roomId=one, prompt="hi"),
        chat.deleteRoom(bob, roomId=private),
        chat.createGroup(alice, name="Open"),
        chat.listGroups(bob),
        chat.joinGroup(bob, name="Team", password="secret"),
        chat.getUserRooms(alice),
        chat.leaveRoom(bob, roomId=group, username="bob"),
        chat.leaveRoom(alice, roomId=group, username="alice"),
        created := chat.createEphemeralRoom(),
        chat.joinEphemeralRoom(roomId=created["roomId"]),
        chat.sendEphemeralMessage(seat, roomId=ephemeral, content="hi", clientId="1"),
        chat.destroyEphemeralRoom(seat, roomId=ephemeral),
        chat.logoutCurrent(bob),
        chat.refreshToken(username="alice", oldToken=alice.token),
    ]
    for answers, budget in ((single, 1), (double, 2)):
        for answer in answers:
            assert answer.status < 300 and answer.calls["redis"] == budget and answer.calls["pusher"] <= 1, (
                answer
            )
    assert stack.commands_run()["scan"] == scans


@pytest.mark.parametrize("api", [1, 2])
def test_billed_commands(start, stack, api):
    def billed(action, login=None, **fields):
        chat.calm()
        before = stack.commands_run()
        assert chat.call(action, login, fields, query={"api": api}).status < 300
        return (stack.commands_run() - before).total() - 1  # less the INFO that counted them

    chat = start(CHAT_HISTORY_LIMIT="1")  # so that each send also trims
    syaos.populate(chat.db, 2001)
    ryo, alice = chat.users("ryo", "alice")
    public, private = [chat.public(ryo, f"room {n}") for n in range(10)], chat.private(alice, "ryo")
    for room in (public[0], private, chat.group(alice, ryo)):
        chat.say(alice, room, "the first of the hour")
        assert billed("sendMessage", alice, roomId=room, username="alice", content="hi", clientId="1") <= 18
    assert billed("switchRoom", username="alice", previousRoomId=public[0], nextRoomId=public[1]) <= 12
    assert billed("getMessages", roomId=private) <= (2 if api == 1 else 4)
    assert billed("getBulkMessages", roomIds=",".join(public)) <= 12
    chat.getUsers(search="lic")
    assert billed("getUsers", search="lic") <= 8
    chat.getRooms()
    chat.db.set("chat:index:rooms:compared", 1)
    assert billed("getRooms", username="alice") <= 19
    assert billed("logoutCurrent", alice) <= 12


def test_a_busy_process_keeps_its_connections(chat, stack):
    answers = chat.at_once(lambda _: [chat.health().status for _ in range(5)], range(32))
    assert answers == [[200] * 5] * 32 and len(stack.peers) <= 32


def spent(stack, call):
    """The commands and bytes of the second of two calls, when the process is warm."""
    for n in range(2):
        commands, moved = stack.commands_run(), stack.redis_bytes
        assert call(n).status < 300
    return (stack.commands_run() - commands).total() - 1, stack.redis_bytes - moved


def test_typing_and_the_bytes_of_a_send(strict, stack, ryo, alice):
    strict.always = {"api": 2}
    for room in (strict.public(ryo), strict.group(alice, ryo), strict.private(alice, "ryo")):
        assert spent(stack, lambda n, room=room: strict.setTyping(alice, roomId=room, typing=n == 1))[0] <= 7
    assert spent(stack, lambda n: strict.say(alice, room, "see you at six", clientId=f"c{n}"))[1] <= 5000


@pytest.mark.parametrize(("rooms", "budget"), [(12, 55), (1000, 350)])
def test_an_inbox(strict, stack, alice, rooms, budget):
    pipeline = strict.db.pipeline()
    for n in range(rooms):
        syaos.add_room(pipeline, room := f"{n:032x}", ["alice", "bob"])
        pipeline.lpush(f"chat:messages:{room}", json.dumps(syaos.message(room, "m", "hi", seq=1, version=1)))
        pipeline.set(f"chat:version:{room}", "1 0")
    pipeline.execute()
    assert spent(stack, lambda _: strict.getInbox(alice))[0] <= budget
    assert spent(stack, lambda _: strict.getInbox(alice, roomIds=room))[0] <= 14
    assert spent(stack, lambda _: strict.checkInbox(alice, roomIds=room))[0] <= 12
    assert spent(stack, lambda _: strict.checkInbox(alice, limit=5))[0] <= 12
