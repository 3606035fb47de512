"""Reminders and pushes in channels and direct conversations, and the warning of a channel that fills up."""

import pytest

from lib.rules.rooms import capacity
from tests.support.client import KEY, As
from tests.support.push_service import running_push_service

CROWD = [f"person-{n}" for n in range(101)]


@pytest.fixture
def service():
    with running_push_service() as service:
        yield service


@pytest.fixture
def app(start_app, stack, service):
    app = start_app(**stack.webhook(), **service.settings)
    app.putUsers(KEY, users=[{"id": each, "name": each.title()} for each in ("sam", "zoe", "mia", "kim")])
    for each in ("sam", "zoe", "mia", "kim"):
        app.putPushSubscription(app.own(each), **service.subscription(each))
    return app


def reached(app, service):
    """Gives the ids of those who are reminded. Each of the four who have a device gets a push too."""
    ids = {notice["data"]["user"]["id"] for notice in app.tick_after(301).notices}
    assert {device for device, _ in service.take()} == ids - {*CROWD}
    return ids


def test_in_a_large_channel_it_is_for_those_who_chose_all_or_for_everyone(app, service):
    room = app.managed({"id": "sam", "role": "moderator"}, "zoe", "mia", "kim", *CROWD, channel={})
    app.setNotify(As("zoe"), roomId=room, level="all")
    app.setNotify(As("kim"), roomId=room, level="none")
    app.sendMessage(As("sam"), roomId=room, content="hello")
    assert reached(app, service) == {"zoe"}
    app.sendMessage(As("sam"), roomId=room, content="meeting", mentionsEveryone=True)
    app.sendMessage(As("sam"), roomId=room, content="later")
    app.tick_after(6)
    assert service.take() == [("mia", "meeting"), ("zoe", "later")]
    assert {each["data"]["user"]["id"] for each in app.tick_after(300).notices} == {"zoe", "mia", *CROWD}


def test_a_chosen_all_counts_in_a_public_room_too(app, service):
    room = app.public(KEY)
    for each in ("zoe", "mia"):
        app.markRead(As(each), roomId=room, seq=0)
    app.setNotify(As("zoe"), roomId=room, level="all")
    app.sendMessage(As("sam"), roomId=room, content="hello")
    assert reached(app, service) == {"zoe"}


@pytest.mark.parametrize(
    ("kind", "title", "name"),
    [({"channel": {}}, "Sam · #plans", "plans"), ({"direct": True}, "Sam", "Sam")],
)
def test_how_the_room_is_named(app, service, kind, title, name):
    app.sendMessage(As("sam"), roomId=app.managed("sam", "zoe", name="plans", **kind), content="hello")
    [notice] = app.tick_after(301).notices
    assert (service.pushes[0]["title"], notice["data"]["room"]["name"]) == (title, name)


@pytest.mark.parametrize("filled_by", ["sending", "importing"])
@pytest.mark.parametrize("remedy", ["archiving", "deleting a message", "deleting the room"])
def test_the_status_warns_before_a_channel_is_full(start_app, monkeypatch, filled_by, remedy):
    monkeypatch.setattr(capacity, "NEARLY_FULL", 3)
    app = start_app()
    room = app.managed("zoe", name="plans", channel={})
    first, _ = (app.sendMessage(KEY, roomId=room, content=text)["message"]["id"] for text in "ab")
    assert app.getStatus(KEY)["problems"] == []
    if filled_by == "sending":
        app.sendMessage(As("zoe"), roomId=room, content="c")
    else:
        app.importMessages(KEY, roomId=room, messages=[{"key": "c", "content": "c", "timestamp": 10**12}])
    [problem] = app.getStatus(KEY)["problems"]
    assert (problem["code"], "Archive" in problem["text"]) == ("room_nearly_full", True)
    {
        "archiving": lambda: app.putRoom(KEY, roomId=room, frozen=True),
        "deleting a message": lambda: app.deleteMessage(KEY, roomId=room, messageId=first),
        "deleting the room": lambda: app.deleteRoom(KEY, roomId=room),
    }[remedy]()
    assert (app.getStatus(KEY)["problems"], app.db.exists("chat:long")) == ([], 0)


def test_behind_the_door_a_refresh_tells_no_name_from_another(team):
    team.user("ryo")
    known, unknown = (
        team.refreshToken(username=name, oldToken="x" * 64).refusal for name in ("ryo", "nobody")
    )
    assert known == unknown == (401, "Invalid authentication token")
