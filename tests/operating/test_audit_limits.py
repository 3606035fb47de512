"""An operator can neither read a message unnoticed nor push an entry out of the audit trail."""

import pytest

from api.chat_rooms import ACTIONS, FOR_OPERATORS
from lib.rules.callers import auditing
from lib.store.engine.limits import Pace, Window
from tests.operating.test_operators import trail
from tests.support.client import DAY, KEY
from tests.support.requests import ANY_BUCKET

SECRET = "my sick note"


@pytest.fixture
def app(start_app):
    return start_app(CHAT_SERVER_KEY=KEY, CHAT_MANAGED="off", **ANY_BUCKET)


def reported(app):
    zoe, room = app.own("zoe"), app.managed("zoe", "sam")
    message = app.say(zoe, room, SECRET)["message"]["id"]
    return room, message, app.reportMessage(app.own("sam"), roomId=room, messageId=message)["report"]["id"]


def test_no_action_shows_an_operator_any_text_without_an_entry(app):
    room, message, _ = reported(app)
    fields = {"roomId": room, "roomIds": room, "messageId": message, "messageIds": message, "userId": "zoe"}
    showing = set()
    for action in sorted(name for name in FOR_OPERATORS if ACTIONS[name].method == "GET"):
        words = {"q": "sick"} if action == "searchMessages" else {}
        if SECRET in str(app.call(action, app.operator(action), fields | words).body):
            showing.add(action)
    assert {"listRooms", "listReports", "exportUser", "getMessages"} <= showing
    assert {entry[0] for entry in trail(app)} == showing | {"getFiles"}


def test_lists_without_text_leave_no_entry(app):
    (room, message, report), dana = reported(app), app.operator()
    [listed] = app.listRooms(dana, withoutText=1)["rooms"]
    [found] = app.listReports(dana, withoutText=1)["reports"]
    assert listed["lastMessage"] == found["message"]
    assert found["message"].keys() == {"id", "roomId", "username", "timestamp", "content"}
    assert (found["message"]["id"], found["message"]["content"], trail(app)) == (message, "", [])

    assert app.listReports(dana, reportId="missing")["reports"] == []
    assert app.listReports(dana, reportId=report)["reports"][0]["message"]["content"] == SECRET
    assert trail(app) == [["Dana", "listReports", room]]


def test_a_report_says_when_its_message_has_been_deleted(app):
    room, message, _ = reported(app)
    assert "deleted" not in app.listReports(KEY)["reports"][0]
    app.deleteMessage(KEY, roomId=room, messageId=message)
    assert app.listReports(KEY)["reports"][0]["deleted"] is True


def test_changes_are_limited_by_the_minute_and_a_refused_one_changes_nothing(app):
    app.stop_clock()
    zoe, dana = app.own("zoe"), app.operator()
    statuses = [app.banUser(dana, userId="zoe", banned=n % 2 == 0).status for n in range(121)]
    assert (statuses, app.getInbox(zoe).status) == ([200] * 120 + [429], 200)
    assert app.banUser(app.operator("Eli"), userId="zoe", banned=True).status == 200
    app.wait(60)
    assert app.banUser(dana, userId="zoe", banned=False).status == 200


def test_reading_is_limited_by_the_day_and_a_room_counts_once_an_hour(app, monkeypatch):
    monkeypatch.setattr(auditing, "READINGS", Pace((Window(2, DAY),)))
    rooms, dana = [app.managed(room=f"room-{n}") for n in range(3)], app.operator()
    assert [app.getMessages(dana, roomId=room).status for room in [*rooms, rooms[0]]] == [200, 200, 429, 200]
    assert (app.getBulkMessages(dana, roomIds=",".join(rooms)).status, len(trail(app))) == (429, 2)


def test_a_download_is_an_entry_of_its_own(app):
    dana, room = app.operator(), app.managed("zoe")
    for more in ({}, {"download": 1}, {"download": 1}, {"download": 1, "roomId": "missing"}):
        app.getMessages(dana, **{"roomId": room} | more)
    assert trail(app) == [["Dana", "downloadMessages", room], ["Dana", "getMessages", room]]


def test_a_call_that_changes_nothing_adds_no_entry(app):
    (room, message, report), dana = reported(app), app.operator()
    name, other = app.own("sam").name, app.managed(room="other")
    app.banUser(dana, user=name, banned=False)
    app.putRoom(dana, roomId=room, frozen=False, retentionDays=None)
    changes = {
        "deleteMessage": {"roomId": room, "messageId": message},
        "banUser": {"user": name, "banned": True},
        "resolveReport": {"reportId": report},
        "putRoom": {"roomId": room, "frozen": True},
        "deleteRoom": {"roomId": other},
        "deleteAccount": {"user": name},
    }
    assert changes.keys() == {action for action in FOR_OPERATORS if ACTIONS[action].method != "GET"}
    for action, fields in changes.items():
        for _ in range(2):
            app.call(action, dana, fields)
    assert [entry[1] for entry in reversed(trail(app))] == [*changes]


def test_the_admins_changes_are_noted_and_those_of_other_users_are_not(start_app):
    app = start_app(CHAT_SERVER_KEY=KEY, CHAT_MANAGED="off", CHAT_SIGN_UP="open")
    admin, ann, bob = app.user("ryo"), app.user("ann"), app.user("bob")
    assert app.deleteRoom(ann, roomId=app.private(ann, bob.name)).status == 200
    app.banUser(admin, user=bob.name, banned=True)
    assert trail(app) == [["ryo", "banUser", "bob", "admin", {"banned": True}]]
