"""getStatus, metrics, and health with all=1."""

from contextlib import contextmanager

import pytest
from prometheus_client.parser import text_string_to_metric_families

from lib.base.version import VERSION
from tests.support import syaos
from tests.support.client import KEY


@pytest.fixture
def app(start_app, stack):
    return start_app(**stack.webhook("message.sent"))


@contextmanager
def configured(db, name, value):
    db.config_set(name, value)
    try:
        yield
    finally:
        db.config_set(name, 0)


def problems(app):
    """All three must agree."""
    codes = [problem["code"] for problem in app.getStatus(KEY)["problems"]]
    health = app.health(all=1)
    assert (health.status, health.body) == (
        (503, {"ok": False, "problems": codes}) if codes else (200, {"ok": True})
    )
    families = {each.name: each.samples for each in text_string_to_metric_families(app.metrics(KEY).body)}
    assert {sample.labels["code"] for sample in families["chat_rooms_problem"] if sample.value} == set(codes)
    assert app.health().status == 200
    return codes


def test_it_counts_people_and_rooms_at_a_cost_that_does_not_grow(app, stack):
    def status_and_cost():
        app.getStatus(KEY)
        before = stack.commands_run()
        return app.getStatus(KEY), (stack.commands_run() - before).total()

    app.managed("zoe", "sam", tags=["open", "vip"])
    small, cost = status_and_cost()
    assert (small["version"], small["users"], small["rooms"], small["webhook"]) == (
        VERSION,
        2,
        1,
        {"waiting": 0},
    )
    syaos.populate(app.db, 300)
    app.cleanupPresence(KEY)
    large, later_cost = status_and_cost()
    assert (large["users"], large["rooms"]) == (302, app.db.scard("chat:rooms") + 1) and later_cost <= cost
    assert "chat_rooms_users 302\n" in app.metrics(KEY).body and problems(app) == []


def test_a_failing_webhook_shows_at_once_and_is_a_problem_after_five_minutes(app, stack):
    stack.faults["webhook"] = "down"
    app.stop_clock()
    app.sendMessage(KEY, roomId=app.managed("zoe"), content="hello")
    failing = {"waiting": 1, "failingSince": app.clock() * 1000, "lastStatus": 503}
    assert (app.getStatus(KEY)["webhook"], problems(app)) == (failing, [])
    app.tick_after(301)
    assert (app.getStatus(KEY)["webhook"], problems(app)) == (failing, ["webhook_failing"])
    app.wait(400)
    assert problems(app) == ["webhook_failing", "jobs_overdue"]
    stack.faults.clear()
    app.tick(KEY)
    assert (app.getStatus(KEY)["webhook"], problems(app)) == ({"waiting": 0}, [])


@pytest.mark.valkey
def test_the_databases_own_problems(app):
    app.db.setrange("ballast", 50_000_000, "x")
    used = app.getStatus(KEY)["memory"]["used"]
    with configured(app.db, "maxmemory", int(used / 0.95)):
        assert problems(app) == ["memory_low"]
    with configured(app.db, "maxmemory", used // 2):
        assert problems(app) == ["database_full", "memory_low"]
    with configured(app.db, "min-replicas-to-write", 1):
        assert problems(app) == ["database_read_only"]
