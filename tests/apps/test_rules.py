"""Rules that keep an app's rooms and people right when calls are repeated, late or hostile."""

# ruff: noqa: RUF001

import pytest

from lib.rules.changes import posting
from tests.support import jwts
from tests.support.client import KEY, As


@pytest.fixture
def zoe(app):
    return app.own("zoe")


@pytest.fixture
def sam(app):
    return app.own("sam")


@pytest.fixture
def room(app):
    return app.managed("zoe", "sam")


@pytest.mark.parametrize("was_noted", [True, False], ids=["left now", "left under format 3"])
def test_deletion_reaches_every_room_that_they_left(start_app, was_noted, monkeypatch):
    monkeypatch.setattr("lib.store.rooms.erasure.WINDOW", 2)
    app = start_app(CHAT_MANAGED="off")
    zoe, sam, kim = map(app.own, ("zoe", "sam", "kim"))
    rooms = [app.managed("zoe", "sam"), app.group(sam, zoe), app.private(sam, zoe.name, kim.name)]
    for room in rooms:
        kept = [app.say(sam, room, text)["message"]["id"] for text in "abc"]
        app.setReaction(zoe, roomId=room, messageId=kept[0], emoji="👍", on=True)
        app.say(zoe, room, "12 Elm Street")
    app.managed(remove=[{"id": "zoe"}])
    app.leaveRoom(zoe, roomId=rooms[1])
    app.deleteRoom(zoe, roomId=rooms[2])
    if not was_noted:
        app.db.delete("chat:former")
    assert app.deleteAccount(KEY, userId="zoe").status == 200
    assert [app.contents(room, sam) for room in rooms] == [["c", "b", "a"]] * 3
    assert [
        key for key in app.keys_holding(zoe.name) if key.startswith(("chat:messages", "chat:former"))
    ] == []


def test_put_room_leaves_out_a_deleted_account(app, room, sam):
    app.deleteAccount(KEY, userId="zoe")
    assert app.putRoom(KEY, roomId=room, members=[{"id": "zoe"}])["room"]["members"] == [sam.name]
    app.putUsers(KEY, users=[{"id": "zoe"}])
    assert app.putRoom(KEY, roomId=room, members=[{"id": "zoe"}])["room"]["memberCount"] == 2


def test_a_managed_room_fills_up_and_loses_nothing(start, monkeypatch):
    monkeypatch.setattr(posting, "MOST_HISTORY", 102)
    app = start(CHAT_SERVER_KEY=KEY)
    room = app.managed()
    assert [app.sendMessage(KEY, roomId=room, content=str(n)).status for n in range(103)][-2:] == [201, 409]
    assert app.contents(room, KEY)[-1] == "0"


def test_a_send_by_the_backend_reads_nothing(app, zoe, sam, room):
    app.say(zoe, room, "in stock?")
    assert app.sendMessage(As("sam"), roomId=room, content="Back on Monday")["message"]["byBackend"]
    rows = [app.getInbox(login)["rooms"][0] for login in (sam, zoe)]
    assert [(row["readSeq"], row["unread"]) for row in rows] == [(0, 1), (1, 1)]


def test_in_a_crowd_a_mark_goes_to_its_reader_alone(app, zoe, sam, room):
    app.managed(*range(99))
    seq = app.say(zoe, room, "🎉" + "'" * 1700)
    assert len(seq.events) == 101
    assert app.markRead(sam, roomId=room, seq=1).sent == [(f"private-chats-{sam.name}", "room-read")]


def test_each_text_of_a_message_can_be_reported_once(app, zoe, sam, room):
    at = {"roomId": room, "messageId": app.say(sam, room, "rude")["message"]["id"]}
    statuses = [app.reportMessage(zoe, **at).status]
    app.editMessage(sam, **at, content="a threat")
    statuses += [app.reportMessage(zoe, **at).status for _ in range(2)]
    app.unsendMessage(sam, **at)
    assert (statuses, app.reportMessage(zoe, **at)["report"]["message"]["content"]) == (
        [201, 201, 200],
        "a threat",
    )


def test_what_a_jwt_claims_is_filtered_and_can_be_cleared(app):
    claims = {"name": "Fuck You", "picture": "https://app.example/a.png"}
    troll = app.own("troll", **claims)
    assert list(app.getProfiles(troll, users=troll.name)["profiles"][0]) == ["username", "avatar"]
    app.putUsers(KEY, users=[{"id": "troll", "name": "", "avatar": ""}])
    app.own("troll", **claims | {"name": "Nice"})
    assert list(app.getProfiles(troll, users=troll.name)["profiles"][0]) == ["username", "id"]


def test_accounts_outlive_a_change_of_issuer(start_app, zoe):
    moved = start_app(**jwts.HS256, CHAT_ACCOUNT_ISSUER="chat-rooms")
    assert moved.signInWithJwt(jwts.signed(sub="zoe"))["user"]["username"] == zoe.name


@pytest.mark.parametrize("fields", [{"q": "needle"}, {"limit": 51}])
def test_a_large_read_that_is_refused_moves_no_messages(app, zoe, room, stack, fields):
    for n in range(10):
        app.say(zoe, room, f"{n} {'hay ' * 900}")
    stranger, action = app.own("stranger"), "searchMessages" if "q" in fields else "getMessages"
    before = stack.redis_bytes
    assert app.call(action, stranger, fields | {"roomId": room}).status == 404
    assert stack.redis_bytes - before < 20_000


@pytest.mark.parametrize(
    ("q", "found", "missed"),
    [
        ("احمد", "أحمد", "محمد"),
        ("مرحبا", "مر\u0640\u0640حبا", "مرح"),
        ("\u06a9تاب عل\u06cc", "\u0643تاب عل\u064a", "تاب"),
        ("12", "\u06f1\u06f2", "21"),
        ('"red bike" sold', "sold: the RED\nbike", "bike, red, sold"),
        ("“red bike”", "a red bike", "a red old bike"),
        ('27" screen', 'a screen of 27"', "a screen of 27"),
        ('""', 'name = ""', 'name = "x"'),
    ],
)
def test_search_takes_other_spellings_and_phrases(app, zoe, room, q, found, missed):
    wanted, _ = (app.say(zoe, room, text)["message"] for text in (found, missed))
    assert app.searchMessages(zoe, roomId=room, q=q)["messages"] == [wanted]


def test_someone_who_is_blocked_never_shows_as_read(app, zoe, sam, room):
    kim = app.own("kim")
    app.managed("kim")
    app.blockUser(sam, user=zoe.name, blocked=True)
    app.say(zoe, room, "hidden from Sam")
    told = {channel for channel, _ in app.markRead(sam, roomId=room, seq=1).sent}
    assert told == {f"private-chats-{name}" for name in (sam.name, kim.name)}
    assert [app.syncRoom(login, roomId=room)["reads"][sam.name] for login in (zoe, kim)] == [0, 1]
    assert app.checkInbox(zoe, roomIds=room)["open"][0]["reads"][sam.name] == 0
