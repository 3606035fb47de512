"""A person's export has what is theirs, and nothing that they were not shown."""

import pytest

from tests.support.client import KEY


@pytest.fixture
def app(start_app):
    return start_app(CHAT_SERVER_KEY=KEY, CHAT_MANAGED="off")


def test_it_has_nothing_from_after_they_left(app):
    zoe, lawyer, room = app.own("zoe"), app.own("lawyer"), app.managed("zoe", "sam")
    message = app.say(zoe, room, "hello")["message"]["id"]
    app.putRoom(KEY, roomId=room, remove=[{"id": "zoe"}])
    app.putRoom(KEY, roomId=room, name="Complaint", data={"note": "dismiss"}, members=[{"id": "lawyer"}])
    app.setReaction(lawyer, roomId=room, messageId=message, emoji="👍", on=True)
    created = app.putRoom(KEY, roomId=room, frozen=True)["room"]["createdAt"]
    found = app.exportUser(KEY, userId="zoe")
    assert found["rooms"] == [
        {"id": room, "name": room, "type": "managed", "createdAt": created, "userCount": 0}
    ]
    assert [each["content"] for each in found["messages"]] == ["hello"]
    assert lawyer.name not in str(found.body)


def test_it_does_not_tell_a_member_of_a_hold(app):
    app.managed("zoe", name="Order", retentionDays=0)
    [room] = app.exportUser(KEY, userId="zoe")["rooms"]
    assert (room["name"], "retentionDays" in room) == ("Order", False)


def test_it_has_their_reactions_but_not_what_they_reacted_to(app):
    zoe, sam, room = app.own("zoe"), app.own("sam"), app.managed("zoe", "sam")
    ids = [app.sendMessage(KEY, roomId=room, content=f"not hers {n}")["message"]["id"] for n in range(61)]
    for message in ids:
        app.wait(2)
        app.setReaction(zoe, roomId=room, messageId=message, emoji="👍", on=True)
    app.setReaction(sam, roomId=room, messageId=ids[0], emoji="🎉", on=True)
    app.putRoom(KEY, roomId=room, remove=[{"id": "zoe"}])
    first = app.exportUser(KEY, userId="zoe")
    second = app.exportUser(KEY, userId="zoe", cursor=first["cursor"])
    assert first["reactions"] + second["reactions"] == [
        {"roomId": room, "messageId": message, "emoji": "👍"} for message in ids
    ]
    assert ([each["id"] for each in first["rooms"]], second["rooms"]) == ([room], [])
    assert "not hers" not in str([first.body, second.body])
