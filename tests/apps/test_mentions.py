"""Mentions and muting, as the inbox shows them."""

import pytest

from tests.support.client import KEY, As


def row(app, login):
    found = app.getInbox(login)["rooms"][0]
    return found["unread"], found["unreadMentions"], found["notify"]


def test_mentions_are_of_members_and_follow_edits_and_marks(app):
    zoe, sam, other, room = app.own("zoe"), app.own("sam"), app.own("other"), app.managed("zoe", "sam")
    message = app.say(zoe, room, "hello", mentions=[sam.name.upper(), other.name, sam.name])["message"]
    app.say(zoe, room, f"@{sam.name}", data={"mentions": [sam.name]})
    assert (message["mentions"], row(app, sam)) == ([sam.name], (2, 1, "all"))
    at = {"roomId": room, "messageId": message["id"]}
    assert app.editMessage(zoe, **at, content="hello!")["message"]["mentions"] == [sam.name]
    assert "mentions" not in app.editMessage(zoe, **at, content="hello!", mentions=[])["message"]
    assert row(app, sam) == (2, 0, "all")


def test_only_the_backend_can_mention_people_by_its_own_ids(app):
    zoe, seven, _, room = app.own("zoe"), app.own("7"), app.own("other"), app.managed("zoe", 7)
    hello = {"roomId": room, "content": "hello", "mentionIds": [7, "other", "nobody", "7"]}
    assert app.sendMessage(As("zoe"), **hello)["message"]["mentions"] == [seven.name]
    sent = app.sendMessage(KEY, **hello, mentions=[zoe.name])
    assert (sent["message"]["mentions"], row(app, seven)) == ([zoe.name, seven.name], (2, 2, "all"))
    assert "mentions" not in app.sendMessage(zoe, **hello)["message"]
    assert app.sendMessage(KEY, **hello, mentions=["sam"] * 22).status == 400
    assert app.sendMessage(KEY, **hello | {"mentionIds": [None]}).refusal[1].startswith("mentionIds[0] must")


@pytest.mark.parametrize("mentions", ["sam", ["a b"], [1], [f"user{n}" for n in range(26)]])
def test_bad_mentions_are_refused(app, mentions):
    zoe, room = app.own("zoe"), app.managed("zoe")
    status, error = app.say(zoe, room, "hello", mentions=mentions).refusal
    assert (status, error[:8]) == (400, "mentions")


def test_without_api_2_the_new_fields_are_neither_taken_nor_shown(chat, ryo, alice):
    room = chat.public(ryo)
    chat.say(alice, room, "old client", mentions="anything", data=5)
    chat.call("sendMessage", ryo, {"roomId": room, "content": "hi", "mentions": ["nobody"]}, query={"api": 2})
    assert ["mentions" in each for each in chat.getMessages(roomId=room, api=2)["messages"]] == [True, False]
    assert not any("mentions" in each for each in chat.getMessages(roomId=room)["messages"])


def test_a_level_is_private_shows_in_a_check_and_goes_on_leaving(app):
    zoe, sam, room = app.own("zoe"), app.own("sam"), app.managed("zoe", "sam")
    before = app.checkInbox(sam)["rooms"]
    assert (app.setNotify(sam, roomId=room, level="none").status, row(app, sam)) == (200, (0, 0, "none"))
    assert app.checkInbox(sam)["rooms"] != before
    assert (
        app.syncRoom(zoe, roomId=room)["reads"] == app.checkInbox(zoe, roomIds=room)["open"][0]["reads"] == {}
    )
    assert app.setNotify(sam, roomId=room, level="loud").status == 400
    app.managed(remove=[{"id": "sam"}])
    assert app.keys_holding("notify:") == []


def test_a_mention_counts_in_a_public_room_that_was_never_opened(v2, ryo, alice):
    room = v2.public(ryo)
    v2.say(ryo, room, "welcome", mentions=["alice"])
    v2.say(ryo, room, "and so on")
    assert row(v2, alice) == (0, 1, "all")
    v2.markRead(alice, roomId=room, seq=2)
    assert row(v2, alice) == (0, 0, "all")
