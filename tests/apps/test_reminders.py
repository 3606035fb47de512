"""message.unread: who is reminded of what, and when."""

from types import SimpleNamespace

import pytest

from tests.support.client import KEY


@pytest.fixture
def world(start_app, stack):
    app = start_app(**stack.webhook())
    app.stop_clock()
    zoe, sam = app.own("zoe", name="Zoë"), app.own("sam")

    def reminded(seconds):
        notices = [notice["data"] for notice in app.tick_after(seconds).notices]
        return sorted(
            (each["user"]["username"], [message["text"] for message in each["messages"]]) for each in notices
        )

    return SimpleNamespace(app=app, zoe=zoe, sam=sam, room=app.managed("zoe", "sam"), reminded=reminded)


def test_it_has_the_last_five_and_comes_once(world):
    app, zoe, sam = world.app, world.zoe, world.sam
    for n in range(7):
        app.say(zoe, world.room, f"<{n}>")
    assert world.reminded(299) == []
    [notice] = app.tick_after(1).notices
    data = notice["data"]
    assert (notice["type"], data["user"], data["unread"]) == (
        "message.unread",
        {"username": sam.name, "id": "sam"},
        7,
    )
    assert [message["text"] for message in data["messages"]] == ["<2>", "<3>", "<4>", "<5>", "<6>"]
    assert [author["name"] for author in data["authors"]] == ["Zoë"]
    assert world.reminded(300) == world.reminded(300) == app.db.keys("chat:due:*") == []
    assert sam.name not in app.db.get(f"chat:reminded:{world.room}")


def test_at_most_one_in_that_time_and_none_twice_for_the_same_newest(world):
    app, zoe, sam = world.app, world.zoe, world.sam
    app.say(zoe, world.room, "one")
    app.wait(200)
    app.say(zoe, world.room, "two")
    assert world.reminded(100) == [(sam.name, ["one", "two"])]
    assert world.reminded(200) == world.reminded(200) == []
    app.say(zoe, world.room, "three")
    assert (world.reminded(299), world.reminded(1)) == ([], [(sam.name, ["one", "two", "three"])])


def test_reading_one_message_does_not_cancel_the_next(world):
    app, zoe, sam = world.app, world.zoe, world.sam
    app.say(zoe, world.room, "one")
    app.markRead(sam, roomId=world.room, seq=1)
    app.wait(200)
    app.say(zoe, world.room, "two")
    assert (world.reminded(100), world.reminded(200)) == ([], [(sam.name, ["two"])])


REASONS = {
    "read": lambda app, w: app.markRead(w.sam, roomId=w.room, seq=1),
    "muted": lambda app, w: app.setNotify(w.sam, roomId=w.room, level="none"),
    "left": lambda app, w: app.managed(remove=[{"id": "sam"}]),
    "banned": lambda app, w: app.banUser(KEY, userId="sam", banned=True),
    "blocked": lambda app, w: app.blockUser(w.sam, user=w.zoe.name, blocked=True),
    "unsent": lambda app, w: app.unsendMessage(w.zoe, roomId=w.room, messageId=w.message),
    "room deleted": lambda app, w: app.deleteRoom(KEY, roomId=w.room),
}


@pytest.mark.parametrize("is_waiting", [False, True])
@pytest.mark.parametrize("reason", REASONS)
def test_there_is_none_for_someone_who_has_no_use_for_it(world, stack, reason, is_waiting):
    world.message = world.app.say(world.zoe, world.room, "hello")["message"]["id"]
    if is_waiting:
        stack.faults["webhook"] = "down"
        world.reminded(300)
        assert stack.faults.pop("webhook") and stack.db.zcard("chat:due:notices") == 1
    REASONS[reason](world.app, world)
    assert world.reminded(300) == world.reminded(300) == stack.db.keys("chat:due:*") == []


@pytest.mark.parametrize("where", ["level", "public", "crowd"])
def test_only_mentions_count(world, where):
    app, zoe, sam, room = world.app, world.zoe, world.sam, world.room
    if where == "level":
        app.setNotify(sam, roomId=room, level="mentions")
    elif where == "public":
        room = app.public(KEY)
        app.markRead(sam, roomId=room, seq=0)
    else:
        app.managed(*range(99))
    app.say(zoe, room, "for nobody")
    assert world.reminded(300) == []
    app.say(zoe, room, "for Sam", mentions=[sam.name])
    assert world.reminded(300) == [(sam.name, ["for nobody", "for Sam"])]


def test_a_system_message_reminds_everyone_and_racing_ticks_do_so_once(world, stack):
    world.app.sendMessage(KEY, roomId=world.room, content="shipped")
    world.app.wait(300)
    world.app.at_once(lambda _: world.app.tick(KEY), range(4))
    assert sorted(notice["data"]["user"]["id"] for notice in stack.notices) == ["sam", "zoe"]


@pytest.mark.valkey
def test_what_a_send_and_an_idle_tick_cost(world, stack):
    def billed(work):
        before = stack.commands_run()
        work()
        return (stack.commands_run() - before).total() - 1

    world.app.say(world.zoe, world.room, "the first of the hour costs more")
    assert billed(lambda: world.app.say(world.zoe, world.room, "hello", clientId="1")) <= 21
    assert billed(lambda: world.app.tick(KEY)) <= 7


def test_a_reminder_outlives_the_message_that_caused_it(world, stack):
    app, zoe = world.app, world.zoe
    first = app.say(zoe, world.room, "tpyo")["message"]["id"]
    app.wait(200)
    app.say(zoe, world.room, "second")
    stack.faults["webhook"] = "down"
    world.reminded(100)
    stack.faults.clear()
    app.unsendMessage(zoe, roomId=world.room, messageId=first)
    assert (world.reminded(199), world.reminded(1)) == ([], [(world.sam.name, ["second"])])


def test_a_mention_that_an_edit_adds_reminds_once(world):
    app, zoe, sam = world.app, world.zoe, world.sam
    app.setNotify(sam, roomId=world.room, level="mentions")
    at = {"roomId": world.room, "messageId": app.say(zoe, world.room, "anyone?")["message"]["id"]}
    assert world.reminded(300) == []
    app.editMessage(zoe, **at, content="you?", mentions=[sam.name])
    assert (world.reminded(299), world.reminded(1)) == ([], [(sam.name, ["you?"])])
    for mentions in ([], [sam.name]):
        app.editMessage(zoe, **at, content="you?", mentions=mentions)
    assert world.reminded(300) == world.reminded(300) == []
