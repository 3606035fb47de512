"""Versions, syncRoom, and paging through a long or changing history."""

import json

import pytest

from tests.support import syaos


@pytest.fixture
def room(v2, alice):
    return v2.private(alice, "bob", "ryo")


def say(chat, login, room, *contents):
    return [chat.say(login, room, str(content))["message"]["id"] for content in contents]


def contents(answer):
    return [message["content"] for message in answer["messages"]]


def test_each_change_takes_the_next_version(chat, v2, ryo, alice, room):
    assert v2.getMessages(roomId=room).body == {"messages": [], "hasMore": False, "version": 0}
    first = v2.say(alice, room, "one")
    assert (first["message"]["seq"], first["message"]["version"]) == (1, 1)
    assert first.events[0][2] == {"roomId": room, "version": 1, **first.body}
    assert "version" not in chat.say(alice, room, "without api=2").events[0][2]
    assert v2.say(alice, room, "without api=2").status == 400
    gone = v2.deleteMessage(ryo, roomId=room, messageId=first["message"]["id"])
    assert gone.events[0][2] == {"roomId": room, "version": 3, "messageId": first["message"]["id"]}
    assert [message["seq"] for message in v2.getMessages(roomId=room)["messages"]] == [2]


def test_a_busy_room_makes_nobody_retry(v2, stack):
    logins = v2.users(*(f"user{n}" for n in range(32)))
    room, before = v2.private(logins[0], *(login.name for login in logins)), stack.calls["redis"]
    answers = v2.at_once(lambda login: v2.say(login, room, "hi", clientId="mine"), logins)
    assert stack.calls["redis"] - before == 64
    assert sorted(answer["message"]["seq"] for answer in answers) == list(range(1, 33))
    assert [m["seq"] for m in v2.getMessages(roomId=room, limit=50)["messages"]] == list(range(32, 0, -1))


def test_a_client_id_lets_ok_follow_ok(chat, v2, alice, room):
    assert [v2.say(alice, room, "ok", clientId=n).status for n in "ab"] == [201, 201]
    assert chat.say(alice, room, "ok", clientId="c").status == 400


def test_a_sync_gives_what_changed(v2, ryo, alice, room):
    one, _, three = say(v2, alice, room, "one", "two", "three")
    for gone in (one, three):
        v2.deleteMessage(ryo, roomId=room, messageId=gone)
    answer = v2.syncRoom(roomId=room, since=1)
    assert (answer["version"], answer["reset"], contents(answer)) == (5, False, ["two"])
    assert (sorted(answer["deleted"]), answer.calls) == (sorted([one, three]), {"redis": 1})
    nothing = {"version": 5, "reset": False, "messages": [], "deleted": [], "hasMore": False}
    assert v2.syncRoom(roomId=room, since=5).body == nothing
    for since in ("-1", "1.5", "x", "٣"):
        assert v2.syncRoom(roomId=room, since=since).refusal == (
            400,
            "since must be a whole number, 0 or more",
        )


def test_when_a_sync_resets(v2, ryo, alice, room):
    say(v2, alice, room, *range(101))
    assert len(v2.syncRoom(roomId=room, since=1)["messages"]) == 100
    for since in ({}, {"since": 0}, {"since": 102}, {"since": "9" * 400}):
        answer = v2.syncRoom(roomId=room, **since)
        assert (answer["reset"], answer["hasMore"]) == (True, True)
        assert contents(answer) == [str(n) for n in range(100, 50, -1)]
    v2.clearAllMessages(ryo)
    say(v2, alice, room, "after")
    answer = v2.syncRoom(roomId=room, since=101)
    assert (answer["version"], answer["reset"], contents(answer), answer["hasMore"]) == (
        103,
        True,
        ["after"],
        False,
    )
    assert v2.syncRoom(roomId=room, since=102)["reset"] is False


def test_paging_goes_on_from_a_deleted_message(chat, v2, ryo, alice, room):
    ids = say(v2, alice, room, *range(6))
    for gone in ids[2:4]:
        v2.deleteMessage(ryo, roomId=room, messageId=gone)
    for gone in ids[2:4]:
        before, after = (v2.getMessages(roomId=room, limit=1, **{side: gone}) for side in ("before", "after"))
        assert [(contents(page), page["hasMore"], page["gap"]) for page in (before, after)] == [
            (["1"], True, False),
            (["4"], True, False),
        ]
    assert chat.getMessages(roomId=room, before=ids[2])["gap"] is True


def test_another_writer_does_not_put_places_out_of_step(v2, ryo, alice, room):
    def push(name):
        v2.db.lpush(f"chat:messages:{room}", json.dumps(syaos.message(room, name, name)))

    first, second = say(v2, alice, room, "a", "b")
    push("x")
    v2.db.lrem(f"chat:messages:{room}", 1, v2.db.lindex(f"chat:messages:{room}", 1))
    say(v2, alice, room, "c")
    assert contents(v2.getMessages(roomId=room, before="x")) == ["a"]
    push("y")
    v2.db.rpush(f"chat:messages:{room}", "not JSON", "not JSON")
    assert "c" in contents(v2.syncRoom(roomId=room, since=2))
    assert contents(v2.getMessages(roomId=room, after=first)) == ["y", "c", "x"]
    assert [v2.deleteMessage(ryo, roomId=room, messageId=i).status for i in (second, "x")] == [404, 200]
    assert v2.contents(room) == ["y", "c", "a"]


def test_a_long_history_moves_no_more_bytes(start, stack, ryo, room):
    chat = start(CHAT_HISTORY_LIMIT="100000")
    chat.always = {"api": 2}
    syaos.fill(chat.db, room, 100_000)
    chat.user("alice")  # a process sends the commit script whole the first time
    stack.largest_transfer = 0
    chat.say(ryo, room, "newest")
    assert chat.db.llen(f"chat:messages:{room}") == 100_000
    assert contents(chat.getMessages(roomId=room, before="m50000", limit=2)) == ["49999", "49998"]
    assert chat.deleteMessage(ryo, roomId=room, messageId="m50000").status == 200
    assert chat.syncRoom(roomId=room, since=1)["deleted"] == ["m50000"]
    assert stack.largest_transfer < 20_000


def test_a_groups_expired_messages_come_back_nowhere(v2, ryo, alice):
    group = v2.group(alice)
    old, _ = say(v2, alice, group, "old", "older")
    v2.wait(53_000)
    [fresh] = say(v2, alice, group, "fresh")
    v2.wait(1001)
    for query in ({}, {"since": 0}):
        answer = v2.syncRoom(alice, roomId=group, **query)
        assert (contents(answer), answer["hasMore"]) == (["fresh"], False)
    before, after = (
        v2.getMessages(alice, roomId=group, limit=1, **at) for at in ({"before": fresh}, {"after": old})
    )
    assert (contents(before), before["hasMore"], contents(after), after["gap"]) == (
        [],
        False,
        ["fresh"],
        True,
    )
    assert v2.deleteMessage(ryo, roomId=group, messageId=old).status == 404
    assert v2.say(alice, group, "too late", replyTo=old).code == (404, "not_found")


def test_a_reply_names_its_message(chat, v2, alice, room):
    [first] = say(v2, alice, room, "first")
    reply = v2.say(alice, room, "second", replyTo=first)
    assert (reply["message"]["replyTo"], reply.calls["redis"]) == (first, 2)
    assert v2.say(alice, v2.private(alice, "bob"), "elsewhere", replyTo=first).status == 404
    assert set(chat.getMessages(roomId=room)["messages"][0]) == {
        "id",
        "roomId",
        "username",
        "content",
        "timestamp",
    }


def test_a_retry_is_answered_after_its_message_has_aged_out(start, alice, room):
    chat = start(CHAT_HISTORY_LIMIT="1")
    first = chat.say(alice, room, "<one>", clientId="a")["message"]
    chat.say(alice, room, "two")
    assert chat.say(alice, room, "<one>", clientId="a")["message"] == first


def test_the_config_has_the_limits(chat, v2):
    assert v2.getConfig()["limits"] == {"messageLength": 1000, "history": 100, "groupMessageSeconds": 54_000}
    assert "limits" not in chat.getConfig().body
