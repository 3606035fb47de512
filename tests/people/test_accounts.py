import json

import pytest

from lib.base import passwords
from lib.base.passwords import COST
from lib.base.text import NAME_RULE
from tests.support import syaos
from tests.support.client import DAY, PASSWORD, Login

BANNED = (403, "This account is banned")
WRONG = (401, "Invalid username or password")
SLOW_DOWN = (429, "Too many requests, please slow down")


def test_signing_up_stores_the_account_where_syaos_looks(chat, monkeypatch):
    monkeypatch.setattr(passwords, "COST", COST)
    answer = chat.createUser(username="Jo_Ann-2", password=PASSWORD)
    assert answer.status == 201
    assert answer["user"] == json.loads(chat.db.get("chat:users:jo_ann-2"))
    assert answer["user"] == {
        "username": "jo_ann-2",
        "lastActive": pytest.approx(chat.clock() * 1000, abs=60_000),
    }
    assert chat.db.get("chat:password:jo_ann-2").startswith("$2b$10$")
    assert chat.db.ttl("chat:password:jo_ann-2") == -1
    assert chat.db.ttl(f"chat:token:user:jo_ann-2:{answer['token']}") == pytest.approx(90 * DAY, abs=60)


@pytest.mark.parametrize(
    ("username", "password", "error"),
    [
        (None, PASSWORD, "Username is required"),
        ("sh1t", None, "Username contains inappropriate language"),
        ("f_u_c_k", PASSWORD, "Username contains inappropriate language"),
        ("al", None, "Username must be at least 3 characters"),
        ("a" * 31, None, "Username must be 30 characters or less"),
        ("1alice", None, "Password is required"),
        ("alice", "short", "Password must be at least 8 characters"),
        ("alice", "p" * 129, "Password must be 128 characters or less"),
        (5, PASSWORD, "username must be a string"),
        *(
            (name, PASSWORD, f"Invalid username: {NAME_RULE}")
            for name in ("1alice", "a__b", "alice_", "alice\n", "ali:ce", "\u212aelvin")
        ),
    ],
)
def test_sign_up_refusals(chat, username, password, error):
    assert chat.createUser(username=username, password=password).refusal == (400, error)


def test_signing_up_again_signs_in(chat, alice):
    again = chat.createUser(username="ALICE", password=PASSWORD)
    assert again.status == 200
    assert chat.checkPassword(Login("Alice", again["token"])).body == {
        "hasPassword": True,
        "username": "Alice",
    }
    assert chat.createUser(username="alice", password="another one").refusal == (
        409,
        "Username already taken",
    )


def test_one_of_many_racing_sign_ups_gets_the_name(chat):
    answers = chat.at_once(lambda n: chat.createUser(username="alice", password=f"password {n}"), range(5))
    assert sorted(answer.status for answer in answers) == [201] + [409] * 4


def test_reserved_names(start):
    chat = start(CHAT_ADMIN="Boss")
    assert chat.createUser(username="public", password=PASSWORD).refusal == (409, "Username already taken")
    status, error = chat.createUser(username="boss", password="first come").refusal
    assert status == 403 and "CHAT_ADMIN_PASSWORD" in error
    assert start(CHAT_ADMIN_PASSWORD="").createUser(username="ryo", password=PASSWORD).status == 403
    assert chat.createUser(username="Ryo", password="first come").status == 403
    assert chat.createRoom(chat.user("boss"), name="general").status == 201


def test_an_idle_account_keeps_its_name_and_comes_back(chat, alice):
    chat.say(alice, chat.private(alice, "bob"), "renews the record for 90 days")
    chat.wait(91 * DAY)
    assert chat.getUsers(search="alice")["users"] == []
    assert chat.createUser(username="alice", password="someone else").status == 409
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).status == 200
    assert [user["username"] for user in chat.getUsers(search="lic")["users"]] == ["alice"]


def test_the_token_of_an_expired_account_does_not_open_the_next_owners(chat):
    syaos.add_user(chat.db, "alice", "old")
    assert chat.checkPassword(Login("alice", "old")).status == 200
    chat.db.delete("chat:users:alice")
    assert chat.checkPassword(chat.user("alice")).status == 200
    assert chat.checkPassword(Login("alice", "old")).status == 401
    assert chat.refreshToken(username="alice", oldToken="old").status == 401


def test_an_existing_account_with_a_profane_name_still_works(chat, ryo):
    syaos.add_user(chat.db, "dick", "old")
    assert chat.checkPassword(Login("dick", "old"))["hasPassword"] is False
    assert chat.setPassword(Login("dick", "old"), password=PASSWORD).status == 200
    assert chat.createUser(username="dick", password=PASSWORD).status == 200
    assert chat.joinRoom(roomId=chat.public(ryo), username="dick").status == 200


def test_signing_in(chat, alice):
    assert chat.authenticateWithPassword(username="alice").refusal == (
        400,
        "Username and password are required",
    )
    for name, password in (("alice", "wrong"), ("nobody", PASSWORD), ("a b", PASSWORD), ("alice", "p" * 129)):
        assert chat.authenticateWithPassword(username=name, password=password).refusal == WRONG
    answer = chat.authenticateWithPassword(username="Alice", password=PASSWORD, oldToken=alice.token)
    assert answer["username"] == "alice"
    assert chat.checkPassword(Login("alice", answer["token"])).status == 200
    assert chat.checkPassword(alice).status == 401


def test_old_token_retires_only_the_callers_own(chat, alice, eve):
    for old in ("*", alice.token):
        assert chat.authenticateWithPassword(username="eve", password=PASSWORD, oldToken=old).status == 200
    assert [chat.checkPassword(login).status for login in (alice, eve)] == [200, 200]


@pytest.mark.parametrize("password", ["é" * 128, "half an emoji \ud83e", "with a \0 inside", " spaces kept "])
def test_unusual_passwords(chat, alice, password):
    assert chat.setPassword(alice, password=password).body == {"success": True}
    assert chat.authenticateWithPassword(username="alice", password=password).status == 200
    assert chat.authenticateWithPassword(username="alice", password=password[:7]).refusal == WRONG
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).refusal == WRONG


def test_a_malformed_hash_lets_nobody_in(chat, alice):
    chat.db.set("chat:password:alice", PASSWORD)
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).refusal == WRONG


def test_a_ban_holds_and_does_not_expire(chat, alice):
    chat.db.set("chat:users:alice", '{"username":"alice","banned":true}', ex=DAY)
    assert chat.authenticateWithPassword(username="alice", password="wrong").refusal == WRONG
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).refusal == BANNED
    chat.wait(2 * DAY)
    assert chat.createUser(username="alice", password=PASSWORD).refusal == BANNED
    assert chat.refreshToken(username="alice", oldToken=alice.token).refusal == BANNED
    assert chat.verifyToken(alice).refusal == BANNED
    assert chat.say(alice, "room", "hello").refusal == BANNED


def test_a_ban_is_made_permanent_once_however_many_rooms_refuse(chat, alice):
    groups = [chat.group(alice, name=f"Team {n}") for n in range(4)]
    syaos.add_user(chat.db, "alice", banned=True)
    answer = chat.getBulkMessages(alice, roomIds=",".join(groups))
    assert (answer["invalidRoomIds"], answer.calls) == (groups, {"redis": 2})


def test_sending_keeps_other_fields_and_never_overwrites_a_ban(chat, stack, alice):
    room = chat.private(alice, "bob")
    syaos.add_user(chat.db, "alice", theme="dark")
    chat.say(alice, room, "one")
    record = json.loads(chat.db.get("chat:users:alice"))
    assert record["theme"] == "dark" and record["lastActive"] > 1
    chat.say(alice, room, "within the hour")
    assert json.loads(chat.db.get("chat:users:alice")) == record
    chat.wait(3601)
    commit = stack.calls["redis"] + 2
    stack.faults["redis"] = lambda n: syaos.add_user(chat.db, "alice", banned=True) if n == commit else None
    assert chat.say(alice, room, "two").refusal == BANNED
    assert json.loads(chat.db.get("chat:users:alice"))["banned"] is True


def test_the_eleventh_sign_up_in_a_minute_blocks_the_address_for_a_day(chat, start):
    assert [chat.createUser().status for _ in range(10)] == [400] * 10
    blocking = chat.createUser()
    assert blocking.refusal == (429, "Too many user creation attempts. You're blocked for 24 hours.")
    assert int(blocking.headers["retry-after"]) == DAY
    assert chat.db.exists("rl:block:createUser:ip:192.0.2.1")
    assert start(address="192.0.2.2").createUser().status == 400
    chat.wait(DAY - 60)
    assert chat.createUser().refusal[1].startswith("User creation temporarily blocked")
    chat.wait(61)
    assert chat.createUser().status == 400


def test_signing_up_and_signing_in_share_one_allowance(chat, alice):
    for _ in range(5):
        assert chat.createUser(username="alice", password="a wrong guess").status == 409
        assert chat.authenticateWithPassword(username="Alice", password="a wrong guess").status == 401
    assert chat.createUser(username="alice", password=PASSWORD).refusal == SLOW_DOWN
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).refusal == SLOW_DOWN
    chat.wait(61)
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).status == 200


@pytest.mark.parametrize("action", ["generateToken", "setPassword", "generateRyoReply", "joinGroup"])
def test_only_the_user_spends_their_allowance(chat, alice, action):
    assert {chat.call(action, Login("alice", "wrong"), {}).status for _ in range(12)} == {401}
    assert [chat.call(action, alice, {}).status for _ in range(10)] == [400] * 10
    refused = chat.call(action, alice, {})
    assert refused.refusal == SLOW_DOWN
    assert 1 <= int(refused.headers["retry-after"]) <= 60


def test_search(chat):
    for name in ("bob", "alice", "malice", *(f"bobby{n}" for n in range(60))):
        syaos.add_user(chat.db, name)

    def found(search):
        return [user["username"] for user in chat.getUsers(search=search)["users"]]

    assert found("LIC") == ["alice", "malice"]
    assert len(found("bob")) == 20 and found("bob")[0] == "bob"
    for search in ("", "a", "zz", "**", "??", "[a-z]", "a\\", "a" * 5000):
        assert found(search) == []


def test_search_looks_past_expired_records(chat):
    for n in range(500):
        syaos.add_user(chat.db, f"person{n}")
    chat.getUsers(search="rson")
    chat.db.delete(*(f"chat:users:person{n}" for n in range(3, 500)))
    assert len(chat.getUsers(search="rson")["users"]) == 3
