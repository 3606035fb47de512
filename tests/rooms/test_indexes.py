"""Opening a syaOS database, and sharing it with the original function."""

import pytest

from lib.store.engine import database
from lib.store.rooms import room_index
from tests.support import syaos
from tests.support.client import Login


def test_a_room_without_a_type_is_public_and_comes_back_as_stored(chat):
    chat.db.set("chat:room:old", '{"id":"old","name":"old","createdAt":1,"userCount":9,"topic":[]}')
    chat.db.set("chat:room:broken", "{")
    chat.db.sadd("chat:rooms", "old", "broken", "gone")
    assert chat.getRooms()["rooms"] == [
        {"id": "old", "name": "old", "createdAt": 1, "userCount": 0, "topic": []}
    ]
    assert chat.getRooms().calls == {"redis": 2}


@pytest.mark.parametrize("first", ["getRooms", "createRoom", "clearAllMessages"])
def test_rooms_are_found_once_without_their_set(chat, stack, ryo, first):
    syaos.add_room(chat.db, "old")
    chat.db.sadd("chat:room:users:old", "alice")
    chat.db.delete("chat:rooms")
    assert chat.call(first, ryo, {"name": "new"}).status < 300
    assert chat.db.sismember("chat:rooms", "old") and chat.room_ids()[0] == "old"
    for room in chat.room_ids():
        chat.deleteRoom(ryo, roomId=room)
    scans = stack.commands_run()["scan"]
    assert chat.room_ids() == [] and stack.commands_run()["scan"] == scans


def test_a_hash_from_syaos_verifies(chat):
    # Made by bcryptjs, which cuts this password in the middle of a character, at byte 72.
    chat.db.set("chat:password:alice", "$2a$04$yrJ0GNIQkquNdH1bvRIBMuYZrU.FaR7X3ErH5T./YeENkvPtdSne2")
    assert chat.authenticateWithPassword(username="alice", password="a" + "é" * 40).status == 200


def test_rooms_that_the_original_adds_or_removes_show_at_once(chat):
    syaos.add_room(chat.db, "one")
    assert chat.room_ids() == ["one"]
    syaos.add_room(chat.db, "two", ["alice", "bob", "eve"])
    assert chat.room_ids(username="eve") == ["one", "two"]
    syaos.remove_room(chat.db, "one")
    syaos.add_room(chat.db, "three")
    syaos.add_room(chat.db, "two", ["alice", "bob"])
    assert chat.room_ids(username="eve") == ["three"]


def test_in_a_large_database_only_an_even_swap_waits_for_the_next_comparison(chat):
    syaos.populate(chat.db, room_index.ALWAYS_COMPARE_UP_TO + 1)
    chat.getRooms()
    syaos.add_room(chat.db, "one")
    assert chat.room_ids() == ["one"]
    syaos.remove_room(chat.db, "one")
    syaos.add_room(chat.db, "two")
    assert "one" not in chat.room_ids()
    chat.wait(room_index.COMPARE_EVERY_SECONDS)
    assert chat.room_ids() == ["two"]


def test_an_account_that_the_original_adds_is_searchable_once_it_sends(chat, ryo):
    assert chat.getUsers(search="lic")["users"] == []
    syaos.add_user(chat.db, "alice", "token")
    chat.say(Login("alice", "token"), chat.public(ryo), "hello")
    assert len(chat.getUsers(search="lic")["users"]) == 1


def test_cleanup_rebuilds_every_index(chat, ryo):
    room = chat.public(ryo)
    chat.getUsers(search="lic")
    syaos.add_user(chat.db, "alice")
    chat.db.delete("chat:index:viewers")
    chat.cleanupPresence(ryo)
    assert chat.room_ids() == [room]
    users = chat.getUsers(search="lic")
    assert (len(users["users"]), users.calls) == (1, {"redis": 2})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("action", "query", "key"),
    [("getRooms", {"username": "person7"}, "rooms"), ("getUsers", {"search": "n999"}, "users")],
)
def test_a_build_that_runs_out_of_time_says_so_and_carries_on(chat, stack, monkeypatch, action, query, key):
    syaos.populate(chat.db, 9991)
    answers, real = [], database.Database.require_time_to_index

    def out_of_time_after_a_few_calls(db):
        if stack.calls["redis"] > 4:
            raise database.StillIndexing
        real(db)

    monkeypatch.setattr(database.Database, "require_time_to_index", out_of_time_after_a_few_calls)
    while len(answers) < 30 and (not answers or answers[-1].status != 200):
        stack.calls.clear()
        answers.append(chat.call(action, None, query))
    assert {(answer.status, answer.headers["retry-after"]) for answer in answers[:-1]} == {(503, "1")}
    assert len(answers[-1][key]) == 2
    assert stack.largest_transfer < 500_000


def test_requests_that_build_together_all_get_the_right_lists(chat):
    syaos.populate(chat.db, 4000)

    def look(n):
        return chat.room_ids(username=f"person{n}"), len(chat.getUsers(search=f"rson{n}")["users"])

    numbers = range(1001, 1005)
    assert chat.at_once(look, numbers) == [([f"{n - 1:032x}", f"{n:032x}"], 1) for n in numbers]
