"""How a room's list stays right: beside another writer, at any length, and as its messages expire."""

import json

import pytest

from tests.support import syaos


def from_syaos(chat, room, content):
    entry = syaos.message(room, content, content, username="bob", timestamp=int(chat.clock() * 1000))
    chat.db.lpush(f"chat:messages:{room}", json.dumps(entry))


@pytest.mark.parametrize("side", ["before", "after"])
def test_a_deleted_cursor_never_pages_the_wrong_way(v2, alice, side):
    room = v2.private(alice, "bob")
    _, second = (v2.say(alice, room, text)["message"]["id"] for text in "AB")
    from_syaos(v2, room, "C")
    v2.unsendMessage(alice, roomId=room, messageId=second)
    page = v2.getMessages(alice, roomId=room, **{side: second})
    assert [message["content"] for message in page["messages"]] == {"before": ["A"], "after": ["C"]}[side]
    from_syaos(v2, room, "D")
    assert v2.getMessages(alice, roomId=room, **{side: second})["gap"]


def test_a_deleted_cursor_holds_above_messages_from_before_an_upgrade(v2, alice):
    room = v2.private(alice, "bob")
    syaos.fill(v2.db, room, 2)
    gone = v2.say(alice, room, "new")["message"]["id"]
    v2.unsendMessage(alice, roomId=room, messageId=gone)
    assert [m["id"] for m in v2.getMessages(alice, roomId=room, before=gone)["messages"]] == ["m1", "m0"]


def test_a_long_list_is_indexed_in_steps_while_people_send(start, stack, alice):
    chat = start(CHAT_HISTORY_LIMIT="7000")
    room = chat.private(alice, "bob")
    syaos.fill(chat.db, room, 7000)
    stack.calls.clear()
    stack.faults["redis"] = lambda number: number == 2 and chat.say(alice, room, "trims the oldest") and None
    assert [m["id"] for m in chat.getMessages(roomId=room, before="m3")["messages"]] == ["m2", "m1"]
    ids = [json.loads(entry)["id"] for entry in chat.db.lrange(f"chat:messages:{room}", 0, -1)]
    assert chat.db.zrevrange(f"chat:places:{room}", 0, 6999) == ids
    assert chat.db.ttl(f"chat:places:{room}") == -1 and chat.db.keys("chat:places:next:*") == []


def test_keys_inside_nested_objects_are_not_taken_for_a_messages_own(v2, alice):
    room = v2.private(alice, "bob")
    v2.is_checked = False  # openapi.json has no such field
    nested = {"extra": {"id": "inner", "seq": 99, "timestamp": 5, "username": "alice"}}
    v2.db.lpush(
        f"chat:messages:{room}", json.dumps(nested | syaos.message(room, "outer", "{", username="bob"))
    )
    newer = v2.say(alice, room, "a { of text")["message"]["id"]
    assert [m["id"] for m in v2.getMessages(alice, roomId=room, after="outer")["messages"]] == [newer]
    assert v2.getMessages(alice, roomId=room, after="inner")["gap"]
    assert v2.db.zscore(f"chat:places:{room}", newer) == 1


@pytest.mark.parametrize(("old", "fresh"), [(3, 2), (130, 120)])
def test_a_groups_expired_messages_leave_redis_with_its_next_send(start, ryo, old, fresh):
    chat = start(CHAT_HISTORY_LIMIT="1000", CHAT_GROUP_MESSAGE_SECONDS="100")
    room, now = chat.group(ryo), int(chat.clock() * 1000)
    for seq in range(1, old + fresh + 1):
        content, age = ("stale", 101_000) if seq <= old else ("alive", 0)
        entry = syaos.message(room, f"m{seq}", content, seq=seq, version=seq, timestamp=now - age)
        chat.db.lpush(f"chat:messages:{room}", json.dumps(entry))
        chat.db.zadd(f"chat:places:{room}", {entry["id"]: seq})
    chat.db.set(f"chat:version:{room}", f"{old + fresh} 0")
    chat.say(ryo, room, "next")
    assert (chat.keys_holding("stale"), chat.db.llen(f"chat:messages:{room}")) == ([], fresh + 1)
    assert chat.db.zcard(f"chat:places:{room}") <= fresh + 102
    chat.wait(101)
    chat.say(ryo, room, "after all of them expired")
    assert chat.db.zcard(f"chat:places:{room}") <= 102
