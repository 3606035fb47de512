"""Editing, unsending and reacting."""

import json
from unittest.mock import ANY

import pytest


@pytest.fixture
def at(v2, alice):
    room = v2.private(alice, "bob")
    return {"roomId": room, "messageId": v2.say(alice, room, "first words", clientId="a")["message"]["id"]}


def test_an_edit_follows_the_rules_for_sending(chat, v2, alice, at):
    answer = v2.editMessage(alice, **at, content="<shit>")
    assert (
        answer["message"].items()
        >= {"content": "&lt;███&gt;", "seq": 1, "version": 2, "editedAt": ANY}.items()
    )
    assert {name for _, name in answer.sent} == {"message-updated"}
    assert answer.events[0][2] == {**at, "version": 2, **answer.body}
    assert v2.getMessages(roomId=at["roomId"])["messages"] == [answer["message"]]
    assert chat.contents(at["roomId"]) == ["&lt;███&gt;"]
    same = v2.editMessage(alice, **at, content="<shit>")
    assert (same.body, same.events) == (answer.body, [])
    for content in ("\u200b", "x" * 1001, 5):
        assert chat.editMessage(alice, **at, content=content).code == (400, "invalid_request")
    assert v2.editMessage(alice, roomId=at["roomId"], content="x").refusal == (400, "messageId is required")


@pytest.mark.parametrize(("action", "left"), [("editMessage", "second"), ("unsendMessage", "")])
def test_the_old_text_is_nowhere_and_a_retry_does_not_bring_it_back(v2, alice, at, action, left):
    assert v2.call(action, alice, at | {"content": "second"}).status == 200
    retry = v2.say(alice, at["roomId"], "first words", clientId="a")
    assert (retry.status, retry["message"]["content"], retry.events) == (201, left, [])
    assert v2.keys_holding("first words") == []


def test_reacting(v2, alice, bob, at):
    def react(login, emoji, on=True):
        answer = v2.setReaction(login, **at, emoji=emoji, on=on)
        return answer["message"]["reactions"], answer["message"]["version"], bool(answer.events)

    assert react(alice, "❤") == ({"❤\ufe0f": ["alice"]}, 2, True)
    assert react(alice, "❤\ufe0f") == react(bob, "👍", False) == ({"❤\ufe0f": ["alice"]}, 2, False)
    assert react(bob, "❤\ufe0f") == ({"❤\ufe0f": ["alice", "bob"]}, 3, True)
    react(alice, "❤", False)
    assert react(bob, "❤", False) == ({}, 5, True)
    assert list(react(bob, "👩🏽\u200d🚀")[0]) == ["👩🏽\u200d🚀"]
    for emoji in ("", "a", "1", "👍👍", "👍 ", "\ufe0f", ":+1:"):
        assert v2.setReaction(bob, **at, emoji=emoji, on=True).refusal == (
            400,
            "emoji must be exactly one emoji",
        )
    assert v2.setReaction(bob, **at, emoji="👍", on="yes").refusal == (400, "on must be true or false")


def test_racing_reactions_all_land(v2, ryo):
    logins, room = v2.users(*(f"user{n}" for n in range(8))), v2.public(ryo)
    at = {"roomId": room, "messageId": v2.say(ryo, room, "hello")["message"]["id"]}
    answers = v2.at_once(lambda login: v2.setReaction(login, **at, emoji="👍", on=True), logins)
    assert sorted(answer["message"]["version"] for answer in answers) == list(range(2, 10))
    assert len(v2.getMessages(roomId=room)["messages"][0]["reactions"]["👍"]) == 8


def test_a_message_holds_twenty_emoji_and_two_hundred_reactions(v2, alice, bob, at):
    faces = [chr(0x1F600 + n) for n in range(21)]
    assert [v2.setReaction(alice, **at, emoji=face, on=True).status for face in faces] == [200] * 20 + [409]
    key = f"chat:messages:{at['roomId']}"
    crowd = {"reactions": {faces[0]: [f"user{n:026}" for n in range(199)]}, "content": "&quot;" * 1000}
    v2.db.lset(key, 0, json.dumps(json.loads(v2.db.lindex(key, 0)) | crowd))
    last = v2.setReaction(alice, **at, emoji=faces[0], on=True)
    assert last.events[0][2] == {**at, "version": 22}
    assert v2.setReaction(bob, **at, emoji=faces[0], on=True).code == (409, "limit_reached")


def test_sixty_changes_a_minute_in_all(v2, alice, at):
    for n in range(30):
        assert v2.editMessage(alice, **at, content=str(n)).status == 200
        assert v2.setReaction(alice, **at, emoji="👍", on=n % 2 == 0).status == 200
    assert v2.unsendMessage(alice, **at).code == (429, "rate_limited")
    v2.wait(60)
    assert v2.unsendMessage(alice, **at).status == 200
    assert v2.unsendMessage(alice, **at).code == (404, "not_found")


def test_reactions_at_once_do_not_conflict(v2, stack, ryo):
    crowd, room = v2.users(*(f"fan{n}" for n in range(12))), v2.public(ryo)
    at = {"roomId": room, "messageId": v2.say(ryo, room, "big news")["message"]["id"]}
    v2.setReaction(ryo, **at, emoji="🎉", on=True)
    stack.calls.clear()
    answers = v2.at_once(lambda fan: v2.setReaction(fan, **at, emoji="🎉", on=True)["message"], crowd)
    assert stack.calls["redis"] == 2 * len(crowd)
    assert sorted((m["version"], len(m["reactions"]["🎉"])) for m in answers) == [
        (n + 1, n) for n in range(2, 14)
    ]


def test_a_reaction_that_races_with_an_edit_shows_the_new_text(v2, stack, alice):
    room = v2.private(alice, "bob")
    at = {"roomId": room, "messageId": v2.say(alice, room, "old")["message"]["id"]}
    stack.calls.clear()
    stack.faults["redis"] = lambda number: number == 2 and v2.editMessage(alice, **at, content="new") and None
    message = v2.setReaction(alice, **at, emoji="👍", on=True)["message"]
    assert [message] == v2.getMessages(alice, roomId=room)["messages"] and message["content"] == "new"
