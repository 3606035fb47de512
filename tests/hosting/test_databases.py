"""Databases other than a roomy Upstash."""

import httpx
import pytest

from api.chat_rooms import ACTIONS
from tests.support.stack import REDIS_TOKEN


@pytest.mark.parametrize("is_plain", [False, True])
def test_the_key_locking_flag_is_dropped_only_where_it_is_refused(chat, stack, is_plain):
    stack.gateway.is_plain = is_plain
    alice = chat.user("alice")
    stack.gateway.shebangs.clear()
    stack.db.script_flush()  # so that each script is sent whole again
    room = chat.private(alice, "bob")
    assert chat.say(alice, room, "hello").calls["redis"] == 2
    assert chat.room_ids(username="alice") == [room]
    assert {"allow-key-locking" in shebang for shebang in stack.gateway.shebangs} == {not is_plain}


def test_a_proxy_may_refuse_the_flag_with_a_status(chat, stack):
    stack.faults["redis"] = {1: "flag"}.get
    assert chat.createEphemeralRoom().status == 201


@pytest.mark.slow
@pytest.mark.parametrize("knows_oom", [True, False])
def test_a_full_database_can_be_read_and_cleared(strict, stack, ryo, knows_oom):
    def failing_reads():
        reads = [action for action in ACTIONS if action.startswith(("get", "list", "sync", "checkI"))]
        fields = {"roomId": room, "roomIds": room, "search": "ry", "api": 2}
        return [action for action in reads if strict.call(action, ryo, fields).status >= 500]

    room, stack.gateway.knows_oom = strict.public(ryo), knows_oom
    strict.say(ryo, room, "hello")
    assert failing_reads() == []
    flags = {flag for shebang in stack.gateway.shebangs for flag in shebang.partition("=")[2].split(",")}
    assert flags == {"allow-key-locking", "no-writes"}
    strict.wait(3601)  # so that the token is due for renewal
    strict.db.config_set("maxmemory", 1)
    try:
        assert strict.contents(room, ryo) == ["hello"]
        assert strict.room_ids(ryo) == [room]
        assert failing_reads() == []
        assert strict.say(ryo, room, "no space").status == 500
        assert strict.clearAllMessages(ryo).status == (200 if knows_oom else 500)
        assert strict.contents(room, ryo) == ([] if knows_oom else ["hello"])
    finally:
        strict.db.config_set("maxmemory", 0)


@pytest.mark.parametrize(
    "call", ["'GET', 'other'", "'MGET', 'mine', 'other'", "'MSET', 'mine', 1, 'other', 1"]
)
def test_the_local_gateway_refuses_a_key_that_a_script_did_not_declare(stack, call):
    def run(*keys):
        command = ["EVAL", f"#!lua flags=allow-key-locking\nreturn redis.call({call})", len(keys), *keys]
        return httpx.post(
            f"{stack.url}/upstash", json=command, headers={"Authorization": f"Bearer {REDIS_TOKEN}"}
        )

    assert "did not declare" in run("mine").json()["error"]
    assert run("mine", "other").status_code == 200


def test_a_script_is_sent_once_and_then_by_its_digest(chat, stack, alice):
    room = chat.private(alice, "bob")
    before = stack.commands_run()
    chat.say(alice, room, "hello")
    ran = stack.commands_run() - before
    assert (ran["eval"], ran["evalsha"]) == (0, 1)


@pytest.mark.parametrize("forgotten_at", [1, 2])
def test_a_forgotten_script_loses_no_write_and_doubles_none(chat, stack, alice, forgotten_at):
    room = chat.private(alice, "bob")
    chat.generateRyoReply(alice, roomId=room, prompt="teaches the process its scripts")
    stack.calls.clear()
    stack.faults["redis"] = lambda number: number == forgotten_at and stack.db.script_flush() and None
    assert chat.generateRyoReply(alice, roomId=room, prompt="again").calls["redis"] == 3
    assert len(chat.contents(room)) == int(chat.db.get("rl:generateRyoReply:alice")) == 2
