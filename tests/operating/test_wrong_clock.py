"""Work goes on after the server's clock was ahead and has been put right."""

from contextlib import contextmanager

import pytest

from tests.support.buckets import send_file, upload
from tests.support.client import DAY, KEY
from tests.support.push_service import running_push_service


@contextmanager
def ahead(app, seconds):
    app.ahead += seconds
    yield
    app.ahead -= seconds


@pytest.mark.parametrize("days_ahead", [3, 400])
@pytest.mark.parametrize("rule", ["setting", "setting in format 5", "room", "room with no tick"])
def test_retention(start_app, rule, days_ahead):
    app = start_app(CHAT_RETENTION_DAYS="30" if "setting" in rule else "")
    with ahead(app, days_ahead * DAY):
        room = app.managed("zoe", retentionDays=None if "setting" in rule else 30)
        if rule != "room with no tick":
            app.tick(KEY)
    if rule == "setting in format 5":
        app.db.delete("chat:retention:times")
    app.sendMessage(KEY, roomId=room, content="hello")
    app.tick_after(29 * DAY if days_ahead > 30 else 60)
    assert app.contents(room, KEY) == ["hello"]
    app.tick_after(1.5 * DAY if days_ahead > 30 else 30.5 * DAY)
    assert app.contents(room, KEY) == []


@pytest.mark.parametrize("ticks_meanwhile", [False, True])
@pytest.mark.parametrize("seconds_ahead", [3600, 400 * DAY])
def test_reminders_and_pushes(start_app, stack, seconds_ahead, ticks_meanwhile):
    with running_push_service() as service:
        app = start_app(**stack.webhook(), **service.settings)
        room = app.managed("zoe")
        app.putPushSubscription(app.own("zoe"), **service.subscription("phone"))
        with ahead(app, seconds_ahead):
            app.sendMessage(KEY, roomId=room, content="early")
            if ticks_meanwhile:
                app.tick_after(300)
        app.sendMessage(KEY, roomId=room, content="late")
        for _ in range(2):
            assert not app.tick_after(300)["hasMore"]
        assert stack.notices[-1]["data"]["messages"][-1]["text"] == "late"
        assert service.pushes[-1]["body"] == "late"


def test_a_failed_webhook_and_its_problem(start_app, stack):
    app, stack.faults["webhook"] = start_app(**stack.webhook("message.sent")), "down"
    with ahead(app, 400 * DAY):
        app.sendMessage(KEY, roomId=app.managed("zoe"), content="hello")
    app.tick(KEY)
    app.tick_after(301)
    assert app.health(all=1)["problems"] == ["webhook_failing"]
    stack.faults.clear()
    assert app.tick_after(60)["done"] == 1


def test_the_deletion_of_files(start_app, bucket):
    app = start_app(**bucket.settings)
    zoe, room = app.own("zoe"), app.managed("zoe")
    message = send_file(app, zoe, room)
    upload(app, zoe, room)
    app.unsendMessage(zoe, roomId=room, messageId=message["id"])
    for queue in ("chat:due:sweeps", "chat:due:deletions"):
        for name in app.db.zrange(queue, 0, -1):
            app.db.zincrby(queue, 400 * DAY * 1000, name)
    app.tick(KEY)
    assert bucket.objects() == []


def test_a_backup_that_is_dated_ahead_does_not_pass_for_a_recent_one(app):
    app.db.set("chat:backedup", int(app.clock() + 400 * DAY) * 1000)
    assert "lastBackupAt" not in app.getStatus(KEY).body
