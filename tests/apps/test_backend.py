"""Presets, the backend's key, and acting as a user."""

import pytest

from tests.support import jwts
from tests.support.client import KEY, PASSWORD, As, Login


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ("syaos", "open", 100, 1000, False, "chosen")),
        ({"CHAT_PRESET": "community"}, ("strict", "open", 10_000, 4000, False, "chosen")),
        ({"CHAT_PRESET": " App"}, ("strict", "closed", 10_000, 4000, True, "generated")),
        (
            {"CHAT_PRESET": "app", "CHAT_MANAGED": "off", "CHAT_MESSAGE_LENGTH": "5000", "CHAT_ACCESS": ""},
            ("strict", "closed", 10_000, 5000, False, "generated"),
        ),
    ],
)
def test_a_preset_gives_defaults_and_a_setting_wins(start, settings, expected):
    config = start(**settings).getConfig(api=2).body
    limits, features = config["limits"], config["features"]
    found = config["access"], config["signUp"], limits["history"], limits["messageLength"]
    assert (*found, features["managed"], features["usernames"]) == expected


@pytest.mark.parametrize(
    ("name", "value"),
    [("CHAT_PRESET", "shop"), ("CHAT_MESSAGE_LENGTH", "5001"), ("CHAT_SERVER_KEY", f"{KEY},short")],
)
def test_a_bad_setting_is_named(start, name, value):
    assert start(**{name: value}).getConfig()["error"].startswith(name)


def test_the_key_is_checked_and_kept_out_of_browsers(start):
    other = "another key, the one that replaces the first".replace(",", "")
    chat = start(CHAT_SERVER_KEY=f"{other}, {KEY}")
    assert [chat.putUsers(key, users=[]).status for key in (KEY, other, KEY + "x", None)] == [
        200,
        200,
        401,
        401,
    ]
    assert chat.getRooms("wrong").status == 401
    assert chat.putUsers(chat.user("ryo"), users=[]).status == 403
    status, error = chat.call("putUsers", KEY, {"users": []}, {"Origin": "https://shop.example"}).refusal
    assert (status, "browsers" in error) == (403, True)
    assert chat.getRoom(KEY, roomId="no-such-room").code == (404, "room_not_found")
    assert start().putUsers(KEY, users=[]).status == 401


def test_a_jwt_signed_with_the_key_counts_only_without_another_issuer(start_app):
    token = jwts.signed(KEY, iss="chat-rooms")
    assert start_app().signInWithJwt(token).status == 201
    chat = start_app(**jwts.HS256)
    assert chat.signInWithJwt(token).status == 401
    [profile] = chat.putUsers(KEY, users=[{"id": 7}])["profiles"]
    assert chat.signInWithJwt(jwts.signed(sub="7"))["user"]["username"] == profile["username"]


def test_the_backend_acts_as_a_user_under_their_access_and_without_limits(app):
    zoe, room = app.own("zoe"), app.managed("zoe")
    app.own("stranger")
    assert app.sendMessage(As("zoe"), roomId=room, content="hi")["message"]["username"] == zoe.name
    assert app.getMessages(As("stranger"), roomId=room).status == 404
    assert app.getInbox(As("nobody")).refusal == (404, 'No user has the id "nobody"')
    assert app.getInbox(KEY).status == 400
    public = app.public(KEY)
    assert {app.sendMessage(As("zoe"), roomId=public, content="again").status for _ in range(15)} == {201}
    assert app.sendMessage(KEY, roomId=public, content="from nobody").status == 400


def test_user_id_stands_in_for_user(app):
    zoe = app.own("zoe")
    assert app.banUser(KEY, userId="zoe", banned=True).sent == [
        (f"private-chats-{zoe.name}", "session-ended")
    ]
    assert app.getInbox(As("zoe")).code == (403, "banned")
    assert app.banUser(KEY, userId="zoe", user=zoe.name, banned=False).status == 400
    assert app.banUser(KEY, user="nobody", banned=True).refusal == (404, "User not found: nobody")
    assert app.deleteAccount(KEY, userId="zoe").status == 200
    assert app.getInbox(As("zoe")).status == 404


def test_managed_users_cannot_find_each_other_or_make_rooms(start_app):
    app = start_app(CHAT_ACCESS="syaos")
    zoe, admin = app.own("zoe"), app.user("ryo")
    fields = {"name": "Team", "search": "user", "type": "private", "members": ["ryo"]}
    shared = ("getUsers", "createRoom", "createGroup", "listGroups", "joinGroup", "createEphemeralRoom")
    for action in (*shared, "setProfile", "deleteAccount"):
        assert app.call(action, zoe, fields).status == 403, action
    assert [action for action in shared if app.call(action, admin, fields).status >= 300] == []
    assert (app.getUsers(search="user").status, app.createEphemeralRoom().status) == (403, 403)
    assert len(app.getUsers(KEY, search="user")["users"]) == 1


def test_with_api_2_the_body_needs_no_username(v2):
    alice, room = v2.user("alice"), v2.public(v2.user("ryo"))
    assert v2.sendMessage(alice, roomId=room, content="hi")["message"]["username"] == "alice"
    assert v2.leaveRoom(alice, roomId=room).status == v2.switchRoom(alice, nextRoomId=room).status == 200
    assert v2.joinRoom(Login("alice", "stolen"), roomId=room).status == 401
    assert v2.joinRoom(roomId=room, password=PASSWORD).status == 400


def test_a_message_too_large_for_pusher_asks_for_a_sync(start_app):
    app = start_app(CHAT_MESSAGE_LENGTH="5000")
    zoe, room = app.own("zoe"), app.managed("zoe")
    [(_, name, data)] = app.say(zoe, room, "語" * 5000).events
    assert (name, "message" in data, data["version"]) == ("message-updated", False, 1)
    assert app.say(zoe, room, "x" * 5001).status == 400


def test_the_backend_is_told_which_fields_were_ignored(app):
    zoe, members = app.own("zoe"), [{"id": "zoe"}, {"id": "sam", "rol": "reader"}]
    saved = app.putRoom(KEY, roomId="a", title="A", members=members, data={"any": 1})
    assert saved["ignoredFields"] == ["title", "members[1].rol"]
    assert app.getMessages(As("zoe"), roomId="a", limt=5)["ignoredFields"] == ["limt"]
    assert app.call("putRoom", KEY, {"roomId": "a"}, query={"name": "A"})["ignoredFields"] == ["name"]
    assert len(app.health(KEY, **{f"x{n}": 1 for n in range(30)})["ignoredFields"]) == 20
    for answer in (app.getMessages(As("zoe"), roomId="a", limit=5), app.getMessages(zoe, roomId="a", limt=5)):
        assert "ignoredFields" not in answer.body
