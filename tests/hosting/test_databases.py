"""Databases other than a roomy Upstash."""

import pytest

from api.chat_rooms import ACTIONS


@pytest.mark.parametrize("is_plain", [False, True])
def test_the_key_locking_flag_is_dropped_only_where_it_is_refused(chat, stack, is_plain):
    stack.gateway.is_plain = is_plain
    alice = chat.user("alice")
    stack.gateway.shebangs.clear()
    room = chat.private(alice, "bob")
    assert chat.say(alice, room, "hello").calls["redis"] == 2
    assert chat.room_ids(username="alice") == [room]
    assert {"allow-key-locking" in shebang for shebang in stack.gateway.shebangs} == {not is_plain}


def test_a_proxy_may_refuse_the_flag_with_a_status(chat, stack):
    stack.faults["redis"] = {1: "flag"}.get
    assert chat.createEphemeralRoom().status == 201


def test_a_full_database_can_be_read_and_cleared(strict, ryo):
    room = strict.public(ryo)
    strict.say(ryo, room, "hello")
    strict.getUsers(ryo, search="ry")
    strict.wait(3601)  # so that the token is due for renewal
    strict.db.config_set("maxmemory", 1)
    try:
        assert strict.contents(room, ryo) == ["hello"]
        assert strict.room_ids(ryo) == [room]
        reads = [action for action in ACTIONS if action.startswith(("get", "list")) and "Ephem" not in action]
        fields = {"roomId": room, "roomIds": room, "search": "ry"}
        assert [action for action in reads if strict.call(action, ryo, fields).status >= 500] == []
        assert strict.say(ryo, room, "no space").status == 500
        assert strict.clearAllMessages(ryo).status == 200
        assert strict.contents(room, ryo) == []
    finally:
        strict.db.config_set("maxmemory", 0)
