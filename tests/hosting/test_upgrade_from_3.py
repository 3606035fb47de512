"""A database written by commit c9e8176, with jobs waiting: each key as that release left it."""

import json
from pathlib import Path

import pytest

from tests.support.client import KEY, As

SAVED = json.loads(Path(__file__).with_name("format-3.json").read_text("utf-8"))


@pytest.fixture
def app(start_app, stack, bucket):
    app = start_app(**stack.webhook("message.sent", "message.unread", "report.created") | bucket.settings)
    app.stopped_at = SAVED["time"]
    for command in SAVED["commands"]:
        stack.db.execute_command(*command)
    return app


def test_all_of_it_opens_as_it_did(app):
    for action, query, body in SAVED["answers"]:
        assert app.call(action, As("sam"), query).body == body
    assert [room["id"] for room in app.listRooms(KEY)["rooms"]] == ["order-1"]
    report = app.listReports(KEY)["reports"][0]
    again = app.reportMessage(As("sam"), roomId="order-1", messageId=report["message"]["id"])
    assert again.status == 200 and again["report"].items() <= report.items()


def test_its_waiting_jobs_run(app):
    kinds = sorted(notice["type"] for notice in app.tick_after(400).notices)
    assert kinds == ["message.sent"] * 3 + ["message.unread", "report.created"]
    assert not app.db.exists("chat:due:files", "chat:due:notices")


def test_someone_who_left_back_then_can_be_erased(app):
    app.deleteAccount(KEY, userId="kim")
    assert app.contents("order-1", KEY) == ["", "hello"]
