"""Deleting an account."""

import json
from types import SimpleNamespace

import pytest

from lib.auth import deletion
from lib.store.rooms import erasure
from tests.support import jwts, syaos
from tests.support.client import DAY, PASSWORD, Login
from tests.support.follower import Follower
from tests.support.invariants import check_database


@pytest.fixture
def world(v2, ryo, alice, bob, eve):
    rooms = [v2.public(ryo), v2.private(alice, "bob", "eve"), v2.group(alice, bob), v2.private(bob, "alice")]
    v2.group(alice, name="Solo")
    syaos.fill(v2.db, rooms[0], 3)
    for room in rooms:
        kept = v2.say(bob, room, "kept")["message"]["id"]
        v2.say(alice, room, "her words", clientId="1", replyTo=kept)
        for login in (alice, bob):
            v2.setReaction(login, roomId=room, messageId=kept, emoji="👍", on=True)
    v2.blockUser(alice, user="eve", blocked=True)
    v2.blockUser(eve, user="alice", blocked=True)
    v2.device(alice)
    return SimpleNamespace(rooms=rooms[:3], saved=v2.snapshot())


def assert_erased(chat, world, bob):
    chat.calm()
    _, private, group = world.rooms
    assert chat.keys_holding("her words") == []
    assert chat.keys_holding("alice") == sorted(
        ["chat:password:alice", f"chat:room:{private}", f"chat:group:{group}", "chat:group:name:team"]
    )
    assert chat.db.get("chat:password:alice") == "deleted"
    for room in world.rooms:
        [message] = chat.getMessages(bob, roomId=room)["messages"]
        assert (message["content"], message["reactions"]) == ("kept", {"👍": ["bob"]})
    check_database(chat.db)


def test_only_the_name_remains(v2, world, ryo, alice, bob):
    followers = [
        Follower(lambda query, room=room: v2.syncRoom(bob, roomId=room, **query), 100) for room in world.rooms
    ]
    answer = v2.deleteAccount(alice, password=PASSWORD)
    assert {("private-chats-alice", "session-ended"), ("chats-bob", "rooms-updated")} <= set(answer.sent)
    assert_erased(v2, world, bob)
    for room, follower in zip(world.rooms, followers, strict=True):
        for name, data in {
            name: data for _, name, data in answer.events if data.get("roomId") == room
        }.items():
            follower.hear(name, data)
        assert follower.messages == follower.fetch({})["messages"]
    assert v2.getInbox(alice).status == v2.refreshToken(username="alice", oldToken=alice.token).status == 401
    assert v2.deleteAccount(ryo, user="alice").status == 200
    v2.wait(400 * DAY)
    assert v2.createUser(username="alice", password=PASSWORD).status == 409
    assert v2.authenticateWithPassword(username="alice", password="deleted").status == 401
    assert v2.joinRoom(roomId=world.rooms[0], username="alice").status == 404


@pytest.mark.slow
def test_it_can_be_cut_off_at_any_call_and_repeated(v2, stack, world, alice, bob):
    for failing in range(1, v2.deleteAccount(alice, password=PASSWORD).calls["redis"] + 1):
        v2.restore(world.saved)
        stack.faults["redis"] = lambda number, failing=failing: "down" if number >= failing else None
        assert v2.deleteAccount(alice, password=PASSWORD).status in (500, 503)
        stack.faults.clear()
        assert v2.deleteAccount(alice, password=PASSWORD).status == 200
        assert_erased(v2, world, bob)


def test_short_of_time_it_says_so_and_carries_on(v2, world, alice, bob, monkeypatch):
    real, answers = deletion._require_time, []

    def hurried(call):
        monkeypatch.setattr(deletion, "SECONDS_FOR_A_STEP", 99 if call.log.redis > 8 else 0)
        real(call)

    monkeypatch.setattr(deletion, "_require_time", hurried)
    monkeypatch.setattr(erasure, "MOST_TRACES", 1)
    while len(answers) < 20 and (not answers or answers[-1].status != 200):
        answers.append(v2.deleteAccount(alice, password=PASSWORD))
    assert {(answer.code, answer.headers["retry-after"]) for answer in answers[:-1]} == {
        ((503, "unavailable"), "1")
    }
    assert_erased(v2, world, bob)


def test_who_may_delete(v2, ryo, alice, bob):
    assert v2.deleteAccount(bob, user="alice", password=PASSWORD).status == 403
    assert [v2.deleteAccount(ryo, user=user, password=PASSWORD).status for user in (None, "nobody")] == [
        403,
        404,
    ]
    assert [v2.deleteAccount(alice, password="a guess").status for _ in range(10)] == [401] * 10
    assert v2.deleteAccount(alice, password=PASSWORD).status == 429
    assert v2.deleteAccount(ryo, user="alice").status == 200


@pytest.fixture
def with_jwt(start):
    chat, carol = start(**jwts.HS256), Login("carol", jwts.signed(username="carol"))
    chat.signInWithJwt(carol.token)
    return chat, carol


def test_a_jwt_needs_no_password_and_opens_nothing_afterwards(with_jwt, ryo):
    chat, carol = with_jwt
    assert chat.resetPassword(ryo, user="carol", password=PASSWORD).status == 403
    assert chat.deleteAccount(carol).status == 200
    assert chat.getInbox(carol).status == 401
    assert chat.signInWithJwt(jwts.signed(sub="someone else", username="carol")).status == 409
    chat.calm()
    assert [key.rpartition(":")[0] for key in chat.keys_holding("carol")] == ["chat:password", "chat:subject"]


def test_a_jwt_comes_back_to_its_name_with_bars_and_blocks_in_place(with_jwt, alice, bob):
    chat, carol = with_jwt
    group = chat.group(alice, carol)
    chat.barMember(alice, roomId=group, user="carol", barred=True)
    chat.blockUser(alice, user="carol", blocked=True)
    chat.blockUser(carol, user="bob", blocked=True)
    chat.deleteAccount(carol)
    back = chat.signInWithJwt(jwts.signed(username="fresh"), username="fresher")
    assert (back.status, back["user"]["username"], chat.getBlocked(carol)["users"]) == (201, "carol", [])
    assert chat.joinGroup(carol, name="Team").status == 403
    assert chat.createRoom(carol, type="private", members=["alice"]).status == 403


def test_a_ban_outlasts_the_account_of_a_jwt_until_it_is_lifted(with_jwt, ryo):
    chat, carol = with_jwt
    chat.banUser(ryo, user="carol", banned=True)
    for _ in range(2):
        assert chat.deleteAccount(ryo, user="carol").status == 200
        assert chat.signInWithJwt(jwts.signed(), username="fresh").code == (403, "banned")
    assert chat.getUsers(search="carol")["users"] == []
    assert chat.banUser(ryo, user="carol", banned=False).status == 200
    assert chat.signInWithJwt(carol.token).status == 201


def test_a_long_room_is_read_once_even_over_several_requests(v2, stack, ryo, alice, monkeypatch):
    room = v2.public(ryo)
    authors = ("alice" if n % 3 == 0 else "bob" for n in range(3000))
    entries = (syaos.message(room, f"m{n}", name, username=name) for n, name in enumerate(authors))
    v2.db.lpush(f"chat:messages:{room}", *map(json.dumps, entries))
    monkeypatch.setattr(erasure, "WINDOW", 300)
    before, attempts = stack.commands_run(), 0
    stack.faults["redis"] = lambda number: "down" if number > 12 else None
    while stack.calls.clear() or v2.deleteAccount(alice, password=PASSWORD).status != 200:
        attempts += 1
        assert attempts < 10
    assert attempts > 1 and (stack.commands_run() - before)["lrange"] < 20
    assert [json.loads(entry)["username"] for entry in v2.db.lrange(f"chat:messages:{room}", 0, -1)] == [
        "bob"
    ] * 2000


def test_each_retry_gets_further_among_public_rooms_and_nothing_can_be_added(v2, stack, ryo, alice):
    rooms = sorted(v2.public(ryo, f"room {n}") for n in range(3 * deletion.ROOMS_PER_STEP))
    kept = v2.say(ryo, rooms[0], "stays")["message"]["id"]
    for room in (rooms[0], rooms[-1]):
        v2.say(alice, room, "mine")
    v2.deleteAccount(ryo, user=v2.user("warm").name)  # which builds the indexes
    for attempt in range(8):
        stack.calls.clear()
        stack.faults["redis"] = lambda number: "down" if number > 12 else None
        is_done = v2.deleteAccount(alice, password=PASSWORD).status == 200
        stack.faults.clear()
        if is_done:
            break
        assert v2.say(alice, rooms[0], f"late {attempt}").refusal == (403, "This account is being deleted")
        assert v2.setReaction(alice, roomId=rooms[0], messageId=kept, emoji="👍", on=True).status == 403
        assert v2.getInbox(alice).status == 200
    assert is_done and attempt > 0
    assert (v2.contents(rooms[0]), v2.contents(rooms[-1])) == (["stays"], [])
