"""Deleting by age, and nothing else."""

import json
import random

import pytest

from lib.cli import places
from lib.rules.jobs import retention
from lib.store.engine.direct import Direct
from lib.store.rooms.retention import pause
from tests.support import buckets, syaos
from tests.support.client import DAY, KEY, As
from tests.support.follower import CHANGES, Follower
from tests.support.processes import until
from tests.support.served import Served

DAY_MS = DAY * 1000


def old(app, room, *days, prefix=""):
    now = int(app.clock() * 1000)
    messages = [
        {
            "key": f"{prefix}{n}",
            "userId": "zoe",
            "content": f"{age} days",
            "timestamp": now - int(age * DAY_MS),
        }
        for n, age in enumerate(days)
    ]
    return app.importMessages(KEY, roomId=room, messages=messages)


def settle(app):
    events = []
    while True:
        answer = app.tick(KEY)
        events += answer.events
        if not answer["hasMore"]:
            return events


def held(app, room):
    return app.getMessages(KEY, roomId=room, limit=500)["messages"]


def test_every_kind_of_room_loses_its_old_messages_though_nobody_writes(start_app, stack):
    hook = stack.webhook("message.deleted")
    app = start_app(CHAT_RETENTION_DAYS="2", CHAT_MANAGED="off", CHAT_GROUP_MESSAGE_SECONDS="999999", **hook)
    zoe, sam = app.own("zoe"), app.own("sam")
    rooms = [app.public(KEY), app.private(zoe, sam.name), app.group(zoe), app.managed("zoe")]
    syaos.add_room(app.db, "theirs")
    app.db.lpush("chat:messages:theirs", json.dumps(syaos.message("theirs", "m", "old", timestamp=10**12)))
    for room in rooms:
        app.say(zoe, room, "first")
    app.tick_after(1.9 * DAY)
    assert [len(held(app, room)) for room in (*rooms, "theirs")] == [1, 1, 1, 1, 0]
    for room in rooms:
        app.sendMessage(As("zoe"), roomId=room, content="second")
    app.tick_after(0.6 * DAY)
    assert [app.contents(room, KEY) for room in rooms] == [["second"]] * 4
    app.tick_after(2 * DAY)
    assert app.db.keys("chat:messages:*") == stack.notices == []
    assert len(app.getInbox(As("zoe"))["rooms"]) == 5


def test_a_rooms_own_value_wins_and_a_change_is_acted_on_at_once(start_app):
    app = start_app()
    own, hold, usual = (app.managed("zoe", room=name) for name in ("own", "hold", "usual"))
    for room in (own, hold, usual):
        old(app, room, 40, 20, 5)
    assert app.putRoom(KEY, roomId=own, retentionDays=10)["room"]["retentionDays"] == 10
    app.putRoom(KEY, roomId=hold, retentionDays=0)

    def counts(chat):
        settle(chat)
        return [len(held(chat, room)) for room in (own, hold, usual)]

    assert counts(app) == [1, 3, 3]
    assert counts(start_app(CHAT_RETENTION_DAYS="30")) == [1, 3, 2]
    app = start_app(CHAT_RETENTION_DAYS="3")
    assert counts(app) == [1, 3, 0]
    assert "retentionDays" not in app.putRoom(KEY, roomId=hold, retentionDays=None)["room"]
    assert counts(app) == [1, 0, 0]
    assert old(app, usual, 40, 20, 5).body == {"imported": 0, "skipped": 3}
    for wrong in (-1, 1.5, "7", "", True):
        assert app.putRoom(KEY, roomId=own, retentionDays=wrong).status == 400


def test_a_hold_that_is_set_in_the_middle_of_a_pass_stops_it(start_app, stack, monkeypatch):
    app = start_app(CHAT_RETENTION_DAYS="1")
    old(app, room := app.managed("zoe"), 9, 8)
    step = retention._step

    def after_a_hold(*arguments):
        app.putRoom(KEY, roomId=room, retentionDays=0)
        step(*arguments)

    monkeypatch.setattr(retention, "_step", after_a_hold)
    settle(app)
    assert len(held(app, room)) == 2


def test_retention_that_no_tick_runs_is_a_problem(start_app):
    app = start_app(CHAT_RETENTION_DAYS="30")
    for _ in range(2):
        [problem] = app.getStatus(KEY)["problems"]
        assert (problem["code"], "CHAT_RETENTION_DAYS" in problem["text"]) == ("jobs_overdue", True)
        app.tick(KEY)
        assert app.getStatus(KEY)["problems"] == []
        app.wait(2 * DAY)


@pytest.mark.parametrize("days_ahead", [0, 400])
def test_nothing_is_deleted_for_a_day_after_a_restore(start_app, stack, days_ahead):
    app = start_app(CHAT_RETENTION_DAYS="30")
    app.stop_clock()
    rooms, now = [app.managed("zoe", room=name) for name in ("hold", "usual")], app.clock() * 1000
    for room in rooms:
        old(app, room, 40)
    pause(places.opened(Direct(stack.redis_url), 10), now + days_ahead * DAY_MS)
    settle(app)
    app.tick_after(DAY - 1)
    status = app.getStatus(KEY)
    assert (status["retentionPausedUntil"], status["problems"]) == (now + DAY_MS, [])
    app.putRoom(KEY, roomId="hold", retentionDays=0)
    assert [len(held(app, room)) for room in rooms] == [1, 1]
    app.tick_after(1)
    assert [len(held(app, room)) for room in rooms] == [1, 0]
    assert "retentionPausedUntil" not in app.getStatus(KEY).body


@pytest.mark.valkey
def test_a_send_pays_nothing_and_a_full_database_is_emptied(start_app, stack):
    def cost(app):
        app.sendMessage(KEY, roomId=room, content="warm")
        before = stack.commands_run()
        app.sendMessage(KEY, roomId=room, content="hello")
        return (stack.commands_run() - before).total()

    room, app = start_app().managed("zoe"), start_app(CHAT_RETENTION_DAYS="1")
    assert cost(app) == cost(start_app())
    app.wait(2 * DAY)
    app.db.config_set("maxmemory", 1)
    try:
        settle(app)
    finally:
        app.db.config_set("maxmemory", 0)
    assert held(app, room) == []


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 7))])
def test_it_deletes_what_is_too_old_and_nothing_else(start_app, stack, bucket, monkeypatch, seed):
    monkeypatch.setattr(retention, "MESSAGES_IN_A_STEP", 7)
    chance, app = random.Random(seed), start_app(CHAT_RETENTION_DAYS="10", **bucket.settings)
    app.stop_clock()
    days = {app.managed("zoe", "sam", room=name): 10 for name in "abc"}
    followers = {
        room: Follower(lambda query, room=room: app.syncRoom(KEY, roomId=room, **query), 500) for room in days
    }
    heard = 0
    for step in range(50):
        room, who = chance.choice([*days]), As(chance.choice(["zoe", "sam"]))
        at = {"roomId": room, "messageId": chance.choice(held(app, room) or [{"id": "none"}])["id"]}
        match chance.choice(
            ["send", "send", "import", "edit", "react", "reply", "file", "hold", "wait", "wait"]
        ):
            case "send":
                app.sendMessage(who, roomId=room, content=f"step {step}")
            case "import":
                old(
                    app,
                    room,
                    *(chance.uniform(0, 20) for _ in range(chance.randint(1, 9))),
                    prefix=f"{step}-",
                )
            case "edit":
                app.editMessage(who, **at, content=f"edited at {step}")
            case "react":
                app.setReaction(who, **at, emoji="👍", on=True)
            case "reply":
                app.sendMessage(
                    who, roomId=room, content="reply", replyTo=at["messageId"], data={"timestamp": 1}
                )
            case "file":
                buckets.send_file(app, KEY, room)
            case "hold":
                given = chance.choice([0, 3, None])
                days[room] = 10 if given is None else given
                app.putRoom(KEY, roomId=room, retentionDays=given)
            case "wait":
                app.wait(chance.uniform(0, 5) * DAY)
        before, now = {room: held(app, room) for room in days}, app.clock() * 1000
        settle(app)
        for _, name, data in stack.events[heard:]:
            if name in CHANGES:
                followers[data["roomId"]].hear(name, data)
        heard = len(stack.events)
        for room, kept in days.items():
            after, limit = held(app, room), now - kept * DAY_MS if kept else 0
            assert after == [each for each in before[room] if each in after]  # in order, and unchanged
            assert all(each in after for each in before[room] if each["timestamp"] >= limit)
            assert all(each["timestamp"] >= limit - DAY_MS for each in after)
            assert followers[room].messages == after[: len(followers[room].messages)]
    for _ in range(3):
        app.tick_after(30)
    files = [file["id"] for room in days for each in held(app, room) for file in each.get("attachments", ())]
    assert sorted(key.rpartition("/")[2] for key in bucket.objects() if key.startswith("files/")) == sorted(
        files
    )


@pytest.mark.slow
def test_a_kill_in_the_middle_of_a_pass_loses_nothing_else(tmp_path):
    with Served(tmp_path, "--workers", "1") as served:
        chat = served.chat
        rooms = [chat.managed("zoe", room=f"room-{n}") for n in range(60)]
        for room in rooms:
            old(chat, room, *[40, 5, 40] * 100)
        kept = {room: [each for each in held(chat, room) if each["content"] == "5 days"] for room in rooms}
        served.stop()
        served.settings["CHAT_RETENTION_DAYS"] = "30"
        served.start()
        until(lambda: len(held(chat, rooms[0])) < 300)
        served.kill()
        served.start()
        until(lambda: all(len(held(chat, room)) <= 100 for room in rooms[::-1]), 60)
        assert {room: held(chat, room) for room in rooms} == kept
