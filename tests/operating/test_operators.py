"""The app's staff: their credential, what they can look up, and the trail that they leave."""

import jwt
import pytest

from lib.admin import listing
from lib.cli import console
from lib.store.people import audit
from tests.support.client import KEY, Operator
from tests.support.requests import ANY_BUCKET


@pytest.fixture
def app(start_app):
    return start_app(CHAT_SERVER_KEY=f"{'n' * 40},{KEY}", CHAT_MANAGED="off", **ANY_BUCKET)


def trail(app):
    return [[value for name, value in each.items() if name != "at"] for each in app.listAudit(KEY)["entries"]]


def every(app, action, login, part, **query):
    found, cursor = [], {}
    while True:
        answer = app.call(action, login, query | cursor)
        found += answer[part]
        if "cursor" not in answer.body:
            return found
        cursor = {"cursor": answer["cursor"]}


def test_the_credential_is_short_lived_signed_with_any_key_and_never_a_users(app):
    dana, zoe = app.operator(), app.own("zoe")
    assert app.call("listRooms", dana, {}, {"Origin": "https://example.com"}).status == 200
    assert app.listRooms(app.operator(seconds=-1)).code == (401, "jwt_expired")
    unsigned = Operator(jwt.encode({"iss": "chat-rooms-operator", "sub": "x", "exp": 2**31}, None, "none"))
    for wrong in (app.operator(seconds=13 * 3600), app.operator(key="x" * 40), app.operator("\n"), unsigned):
        assert app.listRooms(wrong).code == (401, "unauthorized")
    assert app.getInbox(zoe._replace(token=app.operator("zoe"))).status == 401
    assert app.call("getMessages", dana, {"roomId": app.managed("zoe")}, query={"as": "zoe"}).status == 403


def test_the_command_prints_a_link_that_works(app, tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("CHAT_SERVER_KEY", raising=False)
    (tmp_path / "server-key").write_text(KEY)
    console.run("Zoë Müller", "https://example.com/chat/api/chat-rooms", tmp_path)
    address, _, token = capsys.readouterr().out.strip().partition("#")
    app.getMessages(Operator(token), roomId=app.managed("zoe"))
    assert (address, trail(app)) == (
        "https://example.com/chat/console",
        [["Zoë Müller", "getMessages", "order-1"]],
    )


def test_of_a_room_only_frozen_and_retention_can_be_set(app):
    dana, room = app.operator(), app.managed("zoe")
    for more in (
        {"name": "x"},
        {"members": []},
        {"remove": [{"id": "zoe"}]},
        {"tags": []},
        {"roomId": "new"},
    ):
        assert app.putRoom(dana, **{"roomId": room, "frozen": True} | more).status == 403
    for _ in range(2):
        assert app.putRoom(dana, roomId=room, frozen=True, retentionDays=0)["room"]["frozen"]
    assert trail(app) == [["Dana", "putRoom", room, {"frozen": True, "retentionDays": 0}]]


def test_each_change_is_in_the_trail_without_any_text(app):
    dana, zoe, sam, room = app.operator(), app.own("zoe"), app.own("sam"), app.managed("zoe", "sam")
    private, message = app.private(zoe, sam.name), app.say(sam, room, "a threat")["message"]["id"]
    report = app.reportMessage(zoe, roomId=room, messageId=message)["report"]["id"]
    assert app.deleteMessage(dana, roomId=room, messageId="missing").status == 404
    app.deleteMessage(dana, roomId=room, messageId=message)
    app.banUser(dana, userId="sam", banned=True)
    app.resolveReport(dana, reportId=report)
    app.deleteRoom(dana, roomId=private)
    app.deleteAccount(dana, user=sam.name)
    app.deleteRoom(KEY, roomId=room)
    assert trail(app)[::-1] == [
        ["Dana", "deleteMessage", room, sam.name],
        ["Dana", "banUser", sam.name, {"banned": True}],
        ["Dana", "resolveReport", room, sam.name],
        ["Dana", "deleteRoom", private],
        ["Dana", "deleteAccount", sam.name],
    ]
    assert app.keys_holding("threat") == []


@pytest.mark.parametrize(
    "action", ["getMessages", "getBulkMessages", "syncRoom", "getMessage", "searchMessages", "getFiles"]
)
def test_reading_is_in_the_trail_once_an_hour_and_shows_to_nobody(app, action):
    zoe, room = app.own("zoe"), app.managed("zoe", "sam")
    message = app.sendMessage(KEY, roomId=room, content="hello")["message"]["id"]
    fields = {"roomId": room, "roomIds": room, "messageId": message, "messageIds": message, "q": "hello"}
    before = app.getInbox(zoe).body
    for name, wait in (("Dana", 0), ("Dana", 3599), ("Eli", 0), ("Dana", 2)):
        app.wait(wait)
        answer = app.call(action, app.operator(name), fields)
        assert (answer.status, answer.events) == (200, [])
    assert trail(app) == [[name, action, room] for name in ("Dana", "Eli", "Dana")]
    assert app.getInbox(zoe).body == before


@pytest.mark.valkey
def test_what_cannot_be_put_into_the_trail_is_not_shown(app):
    dana, room, zoe = app.operator(), app.managed("zoe"), app.own("zoe")
    app.exportUser(dana, userId="zoe")
    assert trail(app) == [["Dana", "exportUser", zoe.name]]
    app.db.config_set("min-replicas-to-write", 1)
    try:
        assert (
            app.getMessages(dana, roomId=room).status >= 500,
            app.getMessages(KEY, roomId=room).status,
        ) == (True, 200)
    finally:
        app.db.config_set("min-replicas-to-write", 0)


def test_the_trail_keeps_the_newest_and_pages_while_it_grows(app, monkeypatch):
    monkeypatch.setattr(audit, "MOST_ENTRIES", 120)
    app.own("zoe")
    for n in range(130):
        app.banUser(app.operator(str(n)), userId="zoe", banned=n % 2 == 0)
    first = app.listAudit(KEY)
    app.banUser(app.operator("late"), userId="zoe", banned=True)
    entries = first["entries"] + app.listAudit(KEY, cursor=first["cursor"])["entries"]
    assert [int(entry["by"]) for entry in entries] == list(range(129, 10, -1))


def test_people_and_rooms_are_found_a_bounded_part_at_a_time(app, monkeypatch):
    monkeypatch.setattr(listing, "TO_SEARCH", 40)
    monkeypatch.setattr(listing, "USERS_IN_LIST", 7)
    monkeypatch.setattr(listing, "ROOMS_IN_LIST", 7)
    dana = app.operator()
    for start in (0, 100):
        app.putUsers(
            KEY,
            users=[
                {"id": f"id-{n}", "name": f"Zoë {n}" if n % 2 else "Sam"} for n in range(start, start + 100)
            ],
        )
    for n in range(60):
        app.ahead += 1
        app.managed(room=f"lesson-{n}", name="Géométrie" if n % 2 else "Algebra")

    def ids(action, part, **query):
        return [each["id"] for each in every(app, action, dana, part, **query)]

    assert sorted(ids("listUsers", "profiles", q=" ZOE ")) == sorted(f"id-{n}" for n in range(1, 200, 2))
    assert (
        ids("listUsers", "profiles", q="id-198")
        == ids("listUsers", "profiles", q=app.own("id-198").name)
        == ["id-198"]
    )
    assert ids("listUsers", "profiles", q="*") == []
    assert ids("listRooms", "rooms", q="geometrie", order="newest") == [
        f"lesson-{n}" for n in range(59, 0, -2)
    ]
    assert ids("listRooms", "rooms", q="SON-58") == ["lesson-58"]
    assert ids("listRooms", "rooms", order="newest") == ids("listRooms", "rooms")[::-1]
    assert app.listRooms(dana, order="name").refusal == (400, "order must be oldest or newest")


def test_rooms_are_listed_by_their_ids_without_being_read(app):
    dana = app.operator()
    for room in ("first", "second", "third"):
        app.ahead += 1
        app.managed(room=room, tags=[room])
    secret, *_ = app.ephemeral()

    def listed(**query):
        found = app.listRooms(dana, roomIds=f"third,missing,first,{secret}", **query)["rooms"]
        return [(room["id"], room["tags"]) for room in found]

    assert listed() == listed(order="newest")[::-1] == [("first", ["first"]), ("third", ["third"])]
    assert listed(tag="third") == listed(q="thi") == [("third", ["third"])]
    assert trail(app) == []


def test_a_persons_rooms_with_roles_and_those_that_they_left_also_when_banned(app):
    zoe, sam = app.own("zoe"), app.own("sam")
    now, before = app.managed({"id": "zoe", "role": "reader"}), app.managed("zoe", "sam", room="order-2")
    private = app.private(zoe, sam.name)
    app.putRoom(KEY, roomId=before, remove=[{"id": "zoe"}])
    app.banUser(KEY, userId="zoe", banned=True)
    found = app.getUserRooms(app.operator(), userId="zoe")
    assert [(room["id"], room.get("role")) for room in found["rooms"]] == [(now, "reader"), (private, None)]
    assert ([room["id"] for room in found["formerRooms"]], found["banned"]) == ([before], True)
    assert [room["id"] for room in app.getUserRooms(sam, user=zoe.name)["rooms"]] == [before, private]
    assert app.getUserRooms(KEY, user="nobody").status == 404
