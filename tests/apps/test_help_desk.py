"""A queue of conversations, a visitor who signs up, and who is around."""

import pytest

from tests.support.client import KEY, As


def test_only_the_backend_sees_tags(app):
    zoe, room = app.own("zoe"), app.managed("zoe", tags=["open", "vip", "open"])
    retagged = app.putRoom(KEY, roomId=room, tags=["taken", "vip"])
    assert retagged.events == []
    assert "taken" not in f"{app.getRoom(zoe, roomId=room)} {app.getInbox(zoe)} {app.getRooms(zoe)}"
    assert "taken" not in str(app.putRoom(KEY, roomId=room, name="Renamed").events)
    listed = {tag: [row["tags"] for row in app.listRooms(KEY, tag=tag)["rooms"]] for tag in ("open", "vip")}
    assert listed == {"open": [], "vip": [["taken", "vip"]]}


@pytest.mark.parametrize("tags", [[""], ["x" * 65], [5], "open", [*"abcdefghijk"]])
def test_bad_tags_are_refused(app, tags):
    assert app.putRoom(KEY, roomId="t1", tags=tags).status == 400


def test_one_of_many_racing_agents_takes_a_conversation(app):
    room = app.managed("zoe", tags=["open"])

    def take(agent):
        return app.putRoom(KEY, roomId=room, ifTag="open", tags=["taken"], members=[{"id": agent}]).status

    assert sorted(app.at_once(take, [f"agent{n}" for n in range(6)])) == [200] + [409] * 5
    assert app.getRoom(KEY, roomId=room)["room"]["memberCount"] == 2
    assert app.putRoom(KEY, roomId="missing", ifTag="open").status == 409
    assert len(app.listRooms(KEY)["rooms"]) == 1


def test_a_visitor_keeps_everything_under_their_new_id(app):
    visitor, room = app.own("visitor"), app.managed("visitor")
    app.say(visitor, room, "hello")
    answers = [app.putUsers(KEY, users=[{"id": "visitor", "newId": 42, "name": "Zoë"}]).body for _ in "ab"]
    assert answers == [{"profiles": [{"username": visitor.name, "id": "42", "name": "Zoë"}]}] * 2
    assert app.own("42").name == visitor.name
    assert app.contents(room, As("42")) == ["hello"]
    assert [app.getInbox(old).status for old in (visitor, As("visitor"))] == [401, 404]
    assert app.own("visitor").name != visitor.name
    app.deleteAccount(KEY, userId="42")
    assert app.db.keys("chat:oldsubject:*") == []


@pytest.mark.parametrize(
    "users",
    [
        [{"id": "visitor", "newId": "zoe"}],
        [{"id": "unknown", "newId": "zoe"}],
        [{"id": "visitor", "newId": "new"}, {"id": "zoe", "newId": "new"}],
        [{"id": "visitor", "newId": "new"}, {"id": "new"}],
        [{"id": "visitor", "newId": "new"}, {"id": "visitor", "newId": "other"}],
    ],
)
def test_a_new_id_that_is_taken_changes_nothing(app, users):
    app.putUsers(KEY, users=[{"id": "visitor"}, {"id": "zoe"}])
    before = sorted(app.snapshot())
    assert app.putUsers(KEY, users=[{"id": "first"}, *users]).status == 409
    assert sorted(app.snapshot()) == before


def test_a_new_id_may_be_unused_the_same_or_that_of_a_deleted_account(app):
    app.putUsers(KEY, users=[{"id": "gone"}, {"id": "visitor"}])
    app.deleteAccount(KEY, userId="gone")
    users = [{"id": "never", "newId": "a"}, {"id": "b", "newId": "b"}, {"id": "visitor", "newId": "gone"}]
    first, again = (app.putUsers(KEY, users=users)["profiles"] for _ in "ab")
    assert ([profile["id"] for profile in first], again) == (["a", "b", "gone"], first)


def test_of_two_visitors_one_gets_the_id(app):
    app.putUsers(KEY, users=[{"id": name} for name in "abcd"])
    statuses = app.at_once(lambda name: app.putUsers(KEY, users=[{"id": name, "newId": "z"}]).status, "abcd")
    assert sorted(statuses) == [200, 409, 409, 409]


def last_seen(app, login):
    return app.getProfiles(KEY, users=login.name)["profiles"][0].get("lastSeenAt")


def test_only_a_persons_own_requests_move_their_last_seen(start_app):
    app = start_app(CHAT_LAST_SEEN="on")
    app.stop_clock()
    zoe, sam, room = app.own("zoe"), app.own("sam"), app.managed("zoe")
    signed_in = last_seen(app, zoe)
    assert signed_in == int(app.clock() * 1000)
    app.wait(120)
    app.sendMessage(As("zoe"), roomId=room, content="hello")
    for forged in [(zoe.name, sam[1]), (zoe.name, "token"), ("nobody", "token")]:
        assert app.getInbox(forged).status == 401
    assert (last_seen(app, zoe), app.db.exists("chat:seen:nobody")) == (signed_in, 0)
    app.getMessages(zoe, roomId=room)
    assert last_seen(app, zoe) == signed_in + 120_000
    assert app.exportUser(KEY, userId="zoe")["profile"]["lastSeenAt"] == signed_in + 120_000
    app.deleteAccount(KEY, userId="zoe")
    app.getInbox(zoe)
    assert app.db.keys("chat:seen:*") == [f"chat:seen:{sam.name}"]


def test_last_seen_adds_no_call_and_shows_only_while_it_is_on(start_app):
    on, off = start_app(CHAT_LAST_SEEN="on"), start_app()
    zoe, room = on.own("zoe"), on.managed("zoe")
    calls = [
        [app.getMessages(zoe, roomId=room).calls, app.say(zoe, room, str(app)).calls] for app in (on, off)
    ]
    assert calls[0] == calls[1]
    assert (bool(last_seen(on, zoe)), last_seen(off, zoe)) == (True, None)


@pytest.mark.valkey
def test_a_full_database_can_still_be_read_with_last_seen_on(start_app):
    app = start_app(CHAT_LAST_SEEN="on")
    zoe, room = app.own("zoe"), app.managed("zoe")
    app.db.config_set("maxmemory", 1)
    try:
        assert app.getMessages(zoe, roomId=room).status == 200
    finally:
        app.db.config_set("maxmemory", 0)
