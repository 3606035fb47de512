"""Pinned messages."""

import pytest

from tests.support.client import DAY, KEY, PASSWORD
from tests.support.invariants import check_database


def pin(chat, login, room, content):
    message = chat.say(login, room, content)["message"]["id"]
    chat.calm()
    return chat.setPin(login, roomId=room, messageId=message, on=True)


def pinned(chat, login, room):
    return [message["content"] for message in chat.getPins(login, roomId=room)["messages"]]


@pytest.mark.parametrize("kind", ["channel", "private"])
def test_a_pin_is_a_change_like_an_edit(team, people, kind):
    alice, bob, _ = people
    room = team.channel(alice, bob) if kind == "channel" else team.private(alice, "bob")
    first = pin(team, alice, room, "first")
    at = {"roomId": room, "messageId": first["message"]["id"]}
    assert first.sent == [(f"private-chats-{name}", "message-updated") for name in ("alice", "bob")]
    assert first["message"]["pinned"] and "editedAt" not in first["message"] and first.calls["redis"] == 2
    assert team.syncRoom(bob, roomId=room, since=1)["messages"] == [first["message"]]
    assert team.setPin(bob, **at, on=True).events == []
    pin(team, bob, room, "second")
    team.setReaction(bob, **at, emoji="👍", on=True)
    assert team.editMessage(alice, **at, content="edited")["message"]["pinned"]
    assert (
        pinned(team, bob, room) == ["second", "edited"] and team.getPins(bob, roomId=room).calls["redis"] == 1
    )
    assert "pinned" not in team.setPin(bob, **at, on=False)["message"]
    assert pinned(team, alice, room) == ["second"]
    assert team.setPin(bob, roomId=room, messageId="none", on=True).status == 404


@pytest.mark.slow
def test_fifty_is_the_most_even_in_a_race_and_a_deletion_makes_space(team, people):
    alice = people[0]
    room = team.channel(alice)
    ids = [pin(team, alice, room, f"number {n}")["message"]["id"] for n in range(49)]
    more = [team.say(alice, room, "more")["message"]["id"] for _ in range(4)]
    answers = team.at_once(lambda each: team.setPin(alice, roomId=room, messageId=each, on=True), more)
    assert sorted(answer.status for answer in answers) == [200, 409, 409, 409]
    team.unsendMessage(alice, roomId=room, messageId=ids[0])
    assert [pin(team, alice, room, "last").status for _ in range(2)] == [200, 409]
    assert len(pinned(team, alice, room)) == 50


@pytest.mark.parametrize("way", ["deleted", "erased", "trimmed", "too old", "cleared"])
def test_a_pin_goes_with_its_message(start_team, owner, people, way):
    chat = start_team(CHAT_SERVER_KEY=KEY, CHAT_HISTORY_LIMIT="2", CHAT_RETENTION_DAYS="1")
    alice, bob, _ = people
    room = chat.private(alice, "bob", "eve") if way == "cleared" else chat.channel(alice, bob)
    message = pin(chat, bob, room, "the door code")["message"]["id"]
    {
        "deleted": lambda: chat.deleteMessage(alice, roomId=room, messageId=message),
        "erased": lambda: chat.deleteAccount(bob, password=PASSWORD),
        "trimmed": lambda: [chat.say(alice, room, "more") for _ in range(2)],
        "too old": lambda: chat.tick_after(2 * DAY),
        "cleared": lambda: chat.clearAllMessages(owner),
    }[way]()
    assert chat.keys_holding("the door code") == []
    assert pinned(chat, alice, room) == [] and chat.db.keys("chat:pins:*") == []


def test_pins_go_with_their_room(backend, people):
    backend.putRoom(KEY, roomId="D1", direct=True, members=[{"username": "alice"}])
    assert pin(backend, people[0], "D1", "a note").status == 200
    backend.deleteRoom(KEY, roomId="D1")
    check_database(backend.db)
