"""Notices are signed, retried, and never lost. The stand-in receiver checks each signature."""

import json
import logging
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import pytest

from lib.rules.jobs import notices
from tests.support.client import DAY, KEY, Chat
from tests.support.processes import until, uvicorn_process
from tests.support.stack import HOOK_SECRET

MESSAGES = ("message.sent", "message.updated", "message.deleted")


@pytest.fixture
def hooked(start_app, stack):
    app = start_app(**stack.webhook(*MESSAGES), CRON_SECRET="the cron secret")
    app.stop_clock()
    app.managed("zoe")
    return app


def send(app, text="hello"):
    return app.sendMessage(KEY, roomId="order-1", content=text)


def test_each_change_is_delivered_before_the_answer(hooked):
    zoe = hooked.own("zoe", name="Zoë")
    sent = hooked.say(zoe, "order-1", "a <b> &amp;")
    at = {"roomId": "order-1", "messageId": sent["message"]["id"]}
    [notice] = sent.notices
    assert (notice["type"], notice["data"]["message"]) == (
        "message.sent",
        sent["message"] | {"text": "a <b> &amp;"},
    )
    assert (notice["data"]["author"]["name"], notice["data"]["room"]["id"]) == ("Zoë", "order-1")
    assert hooked.editMessage(zoe, **at, content="new").notices[0]["data"]["message"]["text"] == "new"
    assert [len(hooked.setReaction(zoe, **at, emoji="👍", on=True).notices) for _ in range(2)] == [1, 0]
    assert hooked.unsendMessage(zoe, **at).notices[0]["data"] == at
    assert "author" not in send(hooked).notices[0]["data"]
    assert hooked.tick_after(60).body == {"done": 0, "hasMore": False}


@pytest.mark.parametrize("fault", ["down", "moved", "stall", "lose"])
def test_a_failing_endpoint_fails_nothing_and_is_left_alone(
    hooked, stack, monkeypatch, capsys, caplog, fault
):
    monkeypatch.setattr(notices, "FIRST_TRY_SECONDS", 0.2 if fault == "stall" else 2)
    caplog.set_level(logging.INFO)
    stack.faults["webhook"] = fault
    first = send(hooked, "private words")
    until(lambda: stack.calls["webhook"])
    assert (first.status, send(hooked, "more").status, stack.calls["webhook"]) == (201, 201, 1)
    assert hooked.keys_holding("private words") == ["chat:messages:order-1"]
    stack.faults.clear()
    assert hooked.tick_after(60).body == {"done": 2, "hasMore": False}
    assert len({notice["id"] for notice in stack.notices}) == 2
    assert len(send(hooked).notices) == 1
    log = capsys.readouterr().out + caplog.text
    assert "Webhook: " in log and not any(secret in log for secret in ("hush", HOOK_SECRET, "private words"))


def test_waits_grow_and_end_after_three_days(hooked, stack, capsys):
    stack.faults["webhook"] = "down"
    send(hooked)
    waits = []
    while due := stack.db.zrange("chat:due:notices", 0, 0, withscores=True):
        waits.append(round(due[0][1] / 1000 - hooked.clock()))
        hooked.tick_after(waits[-1] if len(waits) < 14 else DAY)
    assert (waits[0], waits[-1], waits) == (5, 3600, sorted(waits))
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["droppedNotices"] == 1


def test_a_notice_whose_message_has_gone_is_skipped_and_too_many_are_dropped(
    hooked, stack, monkeypatch, capsys
):
    stack.faults["webhook"] = "down"
    hooked.deleteMessage(KEY, roomId="order-1", messageId=send(hooked)["message"]["id"])
    stack.faults.clear()
    assert [notice["type"] for notice in hooked.tick_after(10).notices] == ["message.deleted"]
    monkeypatch.setattr(notices, "MOST_WAITING", 2)
    for _ in range(3):
        send(hooked)
    assert (stack.db.zcard("chat:due:notices"), capsys.readouterr().out.count("droppedNotices")) == (2, 1)


def test_tick_takes_the_key_or_the_cron_secret(hooked):
    assert [hooked.tick(bearer).status for bearer in (KEY, "the cron secret", "wrong", None)] == [
        200,
        200,
        401,
        401,
    ]
    assert hooked.getRooms("the cron secret").status == 401


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CHAT_WEBHOOK_URL", "http://shop.example/hook"),
        ("CHAT_WEBHOOK_SECRET", "whsec_c2hvcnQ="),
        ("CHAT_WEBHOOK_EVENTS", "message.read"),
    ],
)
def test_a_bad_setting_is_named(start, stack, name, value):
    assert start(**stack.webhook() | {name: value}).getConfig()["error"].startswith(name)


@pytest.mark.slow
@pytest.mark.valkey
def test_nothing_is_lost_to_killed_processes_lost_replies_or_a_failing_receiver(hooked, stack):
    chance = random.Random(1)
    stack.faults["redis"] = lambda _: chance.choice([None] * 9 + ["lose"])
    stack.faults["webhook"] = lambda _: chance.choice([None, None, "down", "lose", "stall"])

    def keep_busy(chat, work):
        with suppress(httpx.TransportError):
            while True:
                work(chat)

    settings = stack.environ() | stack.webhook(*MESSAGES) | {"CHAT_PRESET": "app", "CHAT_SERVER_KEY": KEY}
    for total in (15, 30, 45):
        with (
            uvicorn_process(settings) as (process, url),
            httpx.Client(base_url=url) as http,
            ThreadPoolExecutor() as pool,
        ):
            for work in (send, send, send, lambda chat: chat.tick(KEY)):
                pool.submit(keep_busy, Chat(http, is_checked=False), work)
            try:
                until(lambda total=total: stack.db.llen("chat:messages:order-1") >= total)
            finally:
                process.kill()  # which is what ends the threads
    stack.faults.clear()
    until(lambda: hooked.tick_after(60) and not stack.db.exists("chat:due:notices"))
    stored = {message["id"] for message in hooked.getMessages(KEY, roomId="order-1", limit=500)["messages"]}
    delivered = {(notice["data"]["message"]["id"], notice["id"]) for notice in stack.notices}
    assert sorted(message_id for message_id, _ in delivered) == sorted(stored)
