"""The inbox, and confirming it."""

import json

import pytest

from tests.support import syaos


def row(chat, login, room):
    [found] = chat.getInbox(login, roomIds=room)["rooms"]
    return found


def test_the_inbox_has_the_latest_message_first(v2, ryo, alice):
    public, private, group = v2.public(ryo), v2.private(ryo, "alice"), v2.group(ryo, alice)
    quiet, _ = v2.private(alice, "bob"), v2.private(ryo, "bob")
    v2.stop_clock()
    for room in (group, public, private):
        v2.ahead += 1
        last = v2.say(ryo, room, "hello")["message"]
    answer = v2.getInbox(alice)
    assert [(room["id"], room["unread"]) for room in answer["rooms"]] == [
        (private, 1),
        (public, 0),
        (group, 1),
        (quiet, 0),
    ]
    more = {"version": 1, "revision": 2, "lastMessage": last, "readSeq": 0, "unread": 1}
    assert answer["rooms"][0] == v2.getRoom(alice, roomId=private)["room"] | more | {
        "notify": "all",
        "unreadMentions": 0,
    }
    assert "lastMessage" not in answer["rooms"][-1] and answer.calls == {"redis": 2}


def test_the_inbox_has_pages_of_a_hundred(v2, alice):
    for n in range(201):
        syaos.add_room(v2.db, f"room{n}", ["alice", "bob"])
    v2.getInbox(alice)
    syaos.remove_room(v2.db, "room7")
    pages = [v2.getInbox(alice, offset=offset) for offset in (0, 100, 200)]
    assert [(len(page["rooms"]), page["hasMore"]) for page in pages] == [
        (100, True),
        (100, False),
        (0, False),
    ]
    assert len({room["id"] for page in pages for room in page["rooms"]}) == 200


def test_pages_are_in_order_whoever_stored_the_messages(v2, alice):
    for n in range(3):
        syaos.add_room(v2.db, f"room{n}", ["alice", "bob"])
        v2.db.lpush(
            f"chat:messages:room{n}", json.dumps(syaos.message(f"room{n}", "m", "hi", timestamp=n + 1))
        )
    v2.db.set("chat:version:room1", "4 0")  # as the last release wrote it
    gone = v2.say(alice, "room0", "unsent again")["message"]["id"]
    assert [room["id"] for room in v2.checkInbox(alice, limit=2)["rooms"]] == ["room0", "room2"]
    v2.unsendMessage(alice, roomId="room0", messageId=gone)
    pages = [v2.getInbox(alice, offset=n, limit=1) for n in range(3)]
    assert [(page["rooms"][0]["id"], page["hasMore"]) for page in pages] == [
        ("room2", True),
        ("room1", True),
        ("room0", False),
    ]
    assert pages[1].calls == {"redis": 3}


def test_rows_by_id_are_only_the_callers_own(v2, alice, bob):
    ids = [v2.private(alice, "bob"), v2.private(bob, "eve"), v2.group(bob), "nothing"]
    answer = v2.getInbox(alice, roomIds=",".join(ids))
    assert ([room["id"] for room in answer["rooms"]], answer.calls) == (ids[:1], {"redis": 1})
    assert v2.getInbox(alice, roomIds=",".join(["a"] * 101)).status == 400


def test_a_blocked_person_is_neither_unread_nor_the_last_message(v2, alice, bob, eve):
    room = v2.private(alice, "bob", "eve")
    for login in (eve, bob, eve, eve):
        v2.say(login, room, f"from {login.name}", clientId=str(v2.clock()))
    v2.blockUser(alice, user="eve", blocked=True)
    for mark, unread in ((0, 1), (4, 0)):
        v2.markRead(alice, roomId=room, seq=mark)
        found = row(v2, alice, room)
        assert (found["unread"], found["lastMessage"]["content"]) == (unread, "from bob")
    v2.blockUser(alice, user="bob", blocked=True)
    assert "lastMessage" not in row(v2, alice, room)


@pytest.mark.parametrize("foreign", [1, 600])
def test_another_writers_messages_hide_none_of_ours(start, alice, bob, foreign):
    chat = start(CHAT_HISTORY_LIMIT="2000")
    room = chat.private(alice, "bob")
    for text in "ab":
        chat.say(bob, room, text)
        syaos.fill(chat.db, room, foreign)
    assert row(chat, alice, room)["unread"] == 2


def test_a_groups_row_says_when_it_will_change(v2, alice, bob):
    group = v2.group(alice, bob)
    first, last = (v2.wait(10) or v2.say(alice, group, text)["message"]["timestamp"] for text in "ab")
    assert [row(v2, login, group)["expiresAt"] - 54_000_000 for login in (bob, alice)] == [first, last]


def test_whatever_changes_a_row_shows_in_the_check(v2, ryo, alice, bob, eve):
    def state():
        return v2.getInbox(alice)["rooms"], v2.checkInbox(alice).body

    public, private, group = v2.public(ryo), v2.private(alice, "bob", "eve"), v2.group(alice)
    at = {"roomId": private, "messageId": v2.say(bob, private, "hello")["message"]["id"]}
    steps = [
        lambda: v2.editMessage(bob, **at, content="edited"),
        lambda: v2.markRead(alice, roomId=private, seq=1),
        lambda: v2.blockUser(alice, user="bob", blocked=True),
        lambda: v2.leaveRoom(eve, roomId=private, username="eve"),
        lambda: v2.joinRoom(bob, roomId=public, username="bob"),
        lambda: v2.joinGroup(bob, name="Team"),
        lambda: v2.barMember(alice, roomId=group, user="bob", barred=True),
        lambda: v2.clearAllMessages(ryo),
        lambda: v2.deleteRoom(ryo, roomId=public),
        lambda: syaos.add_room(v2.db, "theirs"),
    ]
    for number, step in enumerate(steps):
        rows, check = state()
        assert sorted((r["id"], r["version"], r["revision"]) for r in rows) == sorted(
            (r["id"], r["version"], r["revision"]) for r in check["rooms"]
        )
        step()
        assert v2.checkInbox(alice).body != check and state()[0] != rows, number


def test_the_check_gives_an_open_rooms_marks_only_to_its_members(v2, alice, bob, eve):
    private, group = v2.private(alice, "bob"), v2.group(alice)
    v2.say(bob, private, "hello")
    asked = {"roomIds": f"{private},{group}", "limit": 0}
    assert [room.get("reads") for room in v2.checkInbox(alice, **asked)["open"]] == [{"bob": 1}, None]
    assert [(room["id"], "reads" in room) for room in v2.checkInbox(eve, **asked)["open"]] == [
        (private, False)
    ]
