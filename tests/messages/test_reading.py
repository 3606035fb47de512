"""Read marks, unread counts and typing."""

import pytest


def standing(chat, login, room):
    [entry] = [entry for entry in chat.getInbox(login)["rooms"] if entry["id"] == room]
    return entry["readSeq"], entry["unread"]


@pytest.mark.slow
def test_unread_is_derived_from_what_is_held(start, alice, bob):
    chat = start(CHAT_HISTORY_LIMIT="200")
    room = chat.private(alice, "bob")
    ids = [chat.say(alice, room, str(n))["message"]["id"] for n in range(103)]
    assert (standing(chat, alice, room), standing(chat, bob, room)) == ((103, 0), (0, 100))
    chat.markRead(bob, roomId=room, seq=100)
    chat.unsendMessage(alice, roomId=room, messageId=ids[-1])
    chat.editMessage(alice, roomId=room, messageId=ids[0], content="an edit is not news")
    assert standing(chat, bob, room) == (100, 2)


def test_a_late_send_marks_only_what_its_author_had_seen(v2, alice, bob):
    def late(text, seen):
        answer = v2.say(bob, room, text, seenSeq=seen)
        [stored, *_] = v2.getMessages(bob, roomId=room)["messages"]
        assert stored == answer["message"] == answer.events[0][2]["message"]
        return stored.get("seenSeq"), *standing(v2, bob, room)

    room = v2.private(alice, "bob")
    for content in "abc":
        v2.say(alice, room, content)
    assert [late("one", 1), late("two", 0)] == [(1, 1, 2)] * 2
    v2.markRead(bob, roomId=room, seq=3)
    assert [late("three", 1), late("four", 10**30)] == [(None, 6, 0), (None, 7, 0)]
    assert v2.say(bob, room, "five", seenSeq=-1).status == 400


def test_seen_seq_needs_api_2_and_starts_no_mark_at_zero(chat, ryo, alice, bob):
    room = chat.public(ryo)
    chat.say(ryo, room, "before")
    late = {"roomId": room, "content": "late", "seenSeq": 0}
    chat.call("sendMessage", alice, late, query={"api": 2})
    chat.say(bob, room, "old client", seenSeq="anything")
    assert [standing(chat, login, room) for login in (alice, bob)] == [(3, 0)] * 2
    assert not any("seenSeq" in each for each in chat.getMessages(roomId=room)["messages"])


def test_a_mark_moves_only_forward_and_tells_who_may_know(v2, ryo, alice, bob):
    for room, hearers in (
        (v2.private(alice, "bob"), ["alice", "bob"]),
        (v2.public(ryo), ["bob"]),
        (v2.group(alice, bob), ["bob"]),
    ):
        for content in "ab":
            v2.say(alice, room, content)
        first = v2.markRead(bob, roomId=room, seq=1)
        assert first.sent == [(f"private-chats-{name}", "room-read") for name in hearers]
        assert first.events[0][2] == {"roomId": room, "username": "bob", "seq": 1}
        back = v2.markRead(bob, roomId=room, seq=0)
        assert (back.body, back.events, standing(v2, bob, room)) == ({"readSeq": 1}, [], (1, 1))
        assert v2.markRead(bob, roomId=room, seq=10**30)["readSeq"] == 2
        reads = {"alice": 2, "bob": 2} if len(hearers) == 2 else None
        assert v2.syncRoom(bob, roomId=room).body.get("reads") == reads
        assert "reads" not in v2.syncRoom(ryo, roomId=room).body


@pytest.mark.parametrize("seq", [None, -1, 1.5, "1", True, float("nan")])
def test_a_mark_is_a_whole_number(v2, alice, seq):
    assert v2.markRead(alice, roomId=v2.private(alice, "bob"), seq=seq).code == (400, "invalid_request")


def test_in_a_group_the_mark_starts_at_joining_and_messages_expire(v2, alice, bob):
    group = v2.group(alice)
    v2.say(alice, group, "before")
    v2.joinGroup(bob, name="Team")
    v2.say(alice, group, "old")
    v2.wait(53_000)
    v2.say(alice, group, "fresh")
    v2.joinGroup(bob, name="Team")
    assert standing(v2, bob, group) == (1, 2)
    v2.wait(1001)
    assert standing(v2, bob, group) == (1, 1)
    v2.wait(53_000)
    assert standing(v2, bob, group) == (1, 0) and "lastMessage" not in v2.getInbox(bob)["rooms"][0]


def test_typing_goes_where_messages_go_and_stores_nothing_lasting(v2, alice):
    room = v2.private(alice, "bob")
    before = set(v2.db.keys("*"))
    first = v2.setTyping(alice, roomId=room, typing=True)
    assert [channel for channel, _ in first.sent] == ["chats-alice", "chats-bob", f"room-{room}"]
    assert first.events[0][1:] == ("typing", {"roomId": room, "username": "alice", "typing": True})
    v2.wait(30)
    assert set(v2.db.keys("*")) <= before


def test_repeated_or_flooding_typing_is_dropped(v2, alice):
    def heard(typing):
        return bool(v2.setTyping(alice, roomId=room, typing=typing).events)

    room = v2.private(alice, "bob")
    v2.stop_clock()
    assert [heard(typing) for typing in (True, True, False)] == [True, False, True]
    v2.wait(5)
    assert heard(False)
    assert [heard(n % 2 == 0) for n in range(10)] == [True] * 7 + [False] * 3


def test_nobody_hears_typing_in_a_crowd(v2, ryo):
    room = v2.public(ryo)
    v2.db.zadd(f"chat:presencez:{room}", {f"user{n}": v2.clock() * 1000 for n in range(101)})
    answer = v2.setTyping(ryo, roomId=room, typing=True)
    assert (answer.body, answer.events) == ({"success": True}, [])
