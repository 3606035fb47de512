import json
from unittest.mock import ANY

import pytest

from lib.base.text import NAME_RULE
from tests.support import syaos

TOO_SOON = (429, "Please wait a moment before sending another message.")
TOO_QUICK = (429, "You're sending messages too quickly. Please slow down.")
TOO_MANY = (429, "Too many messages in a short period. Please wait a moment.")


@pytest.fixture
def room(chat, alice):
    return chat.private(alice, "bob")


@pytest.fixture(params=["public", "group"])
def limited_room(request, chat, ryo, alice):
    return chat.public(ryo) if request.param == "public" else chat.group(alice, ryo)


def test_sending(chat, ryo, alice, room):
    public = chat.public(ryo)
    answer = chat.say(alice, public, " <b>\"Tom\" & 'Jerry'</b>\n")
    content = " &lt;b&gt;&quot;Tom&quot; &amp; &#39;Jerry&#39;&lt;/b&gt;\n"
    message = {"id": ANY, "roomId": public, "username": "alice", "content": content, "timestamp": ANY}
    assert (answer.status, answer["message"]) == (201, message)
    assert answer.events == [(f"room-{public}", "room-message", {"roomId": public, **answer.body})]
    assert chat.getMessages(roomId=public)["messages"] == [answer["message"]]
    assert [channel for channel, _ in chat.say(alice, room, "hi").sent] == [
        "chats-alice",
        "chats-bob",
        f"room-{room}",
    ]


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"username": "bob"}, (401, "Username mismatch")),
        ({"username": None}, (400, f"Invalid username: {NAME_RULE}")),
        ({"roomId": None}, (400, "Invalid room ID format")),
        ({"roomId": "nosuchroom"}, (404, "Room not found")),
        ({"content": " \n"}, (400, "Content is required")),
        ({"content": ["hi"]}, (400, "content must be a string")),
        ({"content": "🦊" * 500 + "x"}, (400, "Message exceeds maximum length of 1000 characters")),
        ({"clientId": "x" * 65}, (400, "clientId must be 64 characters or less")),
    ],
)
def test_refusals(chat, alice, room, change, refusal):
    assert (
        chat.sendMessage(alice, **{"roomId": room, "username": "alice", "content": "hi"} | change).refusal
        == refusal
    )
    assert chat.contents(room) == []


def test_only_an_immediate_repeat_is_a_duplicate(chat, alice, bob, room):
    answers = chat.at_once(lambda _: chat.say(alice, room, "a & b"), range(6))
    assert sorted(answer.status for answer in answers) == [201] + [400] * 5
    assert chat.say(alice, room, "a & b").refusal == (400, "Duplicate message detected")
    assert [chat.say(login, room, "a & b").status for login in (bob, alice)] == [201, 201]


def test_two_seconds_between_messages(chat, ryo, alice, limited_room):
    assert chat.say(alice, limited_room, "one").status == 201
    refused = chat.say(alice, limited_room, "two")
    assert (refused.refusal, refused.headers["retry-after"]) == (TOO_SOON, "2")
    assert chat.say(ryo, limited_room, "someone else").status == 201
    chat.wait(2)
    assert chat.say(alice, limited_room, "two").status == 201


def test_three_attempts_in_ten_seconds(chat, alice, limited_room):
    assert [chat.say(alice, limited_room, "x" * 1001).status for _ in range(3)] == [400, 429, 429]
    chat.wait(3)
    refused = chat.say(alice, limited_room, "four")
    assert refused.refusal == TOO_QUICK
    chat.wait(int(refused.headers["retry-after"]) + 1)
    assert chat.say(alice, limited_room, "four").status == 201


def test_twenty_attempts_in_a_minute(chat, alice, limited_room):
    chat.db.set(f"rl:chat:b:l:{limited_room}:alice", 17, ex=60)  # sent through the original function
    for n in range(3):
        assert chat.say(alice, limited_room, f"number {n}").status == 201
        chat.wait(4)
    assert chat.say(alice, limited_room, "one more").refusal == TOO_MANY
    chat.wait(50)
    assert chat.say(alice, limited_room, "one more").status == 201


def test_a_retry_gets_the_first_message_back_for_ten_minutes(chat, ryo, alice, limited_room):
    answers = chat.at_once(lambda _: chat.say(alice, limited_room, "hi", clientId="a:*"), range(6))
    first = answers[0]["message"]
    assert first["clientId"] == "a:*"
    assert [(answer.status, answer["message"]) for answer in answers] == [(201, first)] * 6
    assert chat.say(ryo, limited_room, "mine", clientId="a:*")["message"]["content"] == "mine"
    chat.wait(590)
    retry = chat.say(alice, limited_room, "hi", clientId="a:*")
    assert (retry["message"], retry.events) == (first, [])
    chat.wait(11)
    assert chat.say(alice, limited_room, "hi", clientId="a:*")["message"]["id"] != first["id"]


@pytest.mark.parametrize(("setting", "kept"), [("", 100), ("3", 3), ("1000", 601)])
def test_the_history_limit(start, alice, room, setting, kept):
    chat = start(CHAT_HISTORY_LIMIT=setting)
    syaos.fill(chat.db, room, 600)
    chat.say(alice, room, "newest")
    assert chat.db.llen(f"chat:messages:{room}") == kept
    assert chat.contents(room)[:2] == ["newest", "599"]


def test_the_limit_is_read_by_its_leading_digits(chat, room):
    syaos.fill(chat.db, room, 600)
    expected = {
        "": 20,
        "0": 20,
        "-3": 20,
        "abc": 20,
        "3px": 3,
        " 007": 7,
        "2.9": 2,
        "9999": 500,
        "1" * 5000: 500,
    }
    assert {
        limit: len(chat.getMessages(roomId=room, limit=limit)["messages"]) for limit in expected
    } == expected


def test_entries_that_do_not_parse_are_skipped(chat, alice, room):
    chat.db.lpush(f"chat:messages:{room}", json.dumps(syaos.message(room, "m", "half \ud83e")), "5", b"\xff{")
    assert chat.say(alice, room, "fine").status == 201
    assert chat.contents(room) == ["fine", "half \ufffd"]


def test_paging(chat, room):
    syaos.fill(chat.db, room, 7)

    def page(**cursor):
        answer = chat.getMessages(roomId=room, limit=3, **cursor)
        assert answer.calls == {"redis": 1}
        return "".join(message["content"] for message in answer["messages"]), answer["hasMore"], answer["gap"]

    assert list(chat.getMessages(roomId=room).body) == ["messages"]
    assert [page(before=f"m{n}") for n in (6, 3, 0)] == [
        ("543", True, False),
        ("210", False, False),
        ("", False, False),
    ]
    assert [page(after=f"m{n}") for n in (0, 3, 6)] == [
        ("321", True, False),
        ("654", False, False),
        ("", False, False),
    ]
    assert page(after="gone") == ("654", False, True)
    assert page(before="gone") == ("", False, True)
    assert chat.getMessages(roomId=room, before="m1", after="m2").refusal == (
        400,
        "Use either before or after, not both",
    )


def test_reading_in_bulk(chat, ryo, room):
    empty = chat.public(ryo)
    syaos.fill(chat.db, room, 25)
    answer = chat.getBulkMessages(roomIds=f"{room}, nosuchroom,{empty},")
    assert (answer["validRoomIds"], answer["invalidRoomIds"]) == ([room, empty], ["nosuchroom"])
    assert answer["messagesMap"] == {room: chat.getMessages(roomId=room)["messages"], empty: []}
    assert chat.getBulkMessages(roomIds=",".join(["x"] * 500)).status == 200
    for ids, error in {
        "": "roomIds query parameter is required",
        " , ": "At least one room ID is required",
        "no!": "Invalid room ID format",
        ",".join(["x"] * 501): "roomIds can hold at most 500 ids",
    }.items():
        assert chat.getBulkMessages(roomIds=ids).refusal == (400, error)


def test_deleting(chat, ryo, alice, room):
    message = chat.say(alice, room, "café / 你好")["message"]["id"]
    chat.say(alice, room, "stays")
    assert chat.deleteMessage(ryo, roomId=room).refusal == (
        400,
        "roomId and messageId query parameters are required",
    )
    assert chat.deleteMessage(alice, roomId="nosuchroom", messageId=message).refusal == (403, "Forbidden")
    assert chat.deleteMessage(ryo, roomId="nosuchroom", messageId=message).refusal == (404, "Room not found")
    assert chat.deleteMessage(ryo, roomId=room, messageId=message).events == [
        (channel, "message-deleted", {"roomId": room, "messageId": message})
        for channel in (f"room-{room}", "chats-bob", "chats-alice")
    ]
    assert chat.deleteMessage(ryo, roomId=room, messageId=message).refusal == (404, "Message not found")
    assert chat.contents(room) == ["stays"]


def test_a_client_id_cannot_stand_for_another_message(chat, alice, bob, room):
    first = chat.say(alice, room, "hello", clientId='é"1')["message"]
    for n, taken in enumerate((first["id"], 'é"1')):
        answer = chat.say(bob, room, f"mine {n}", clientId=taken)
        shown = [data["message"] for _, _, data in answer.events] + chat.getMessages(roomId=room)["messages"][
            :1
        ]
        assert len(shown) == 4 and not any("clientId" in message for message in shown)
        assert chat.say(bob, room, f"mine {n}", clientId=taken)["message"] == answer["message"]
    assert chat.say(bob, room, "a word", clientId="hello").events[0][2]["message"]["clientId"] == "hello"


def test_with_api_2_a_first_page_says_whether_there_is_more(chat, ryo):
    room = chat.public(ryo)
    for content in "ab":
        chat.calm()
        chat.say(ryo, room, content)
    assert [chat.getMessages(roomId=room, limit=limit, api=2)["hasMore"] for limit in (1, 2)] == [True, False]
    assert list(chat.getMessages(roomId=room, limit=200).body) == ["messages"]
