"""Databases other than a roomy Upstash."""

import pytest


@pytest.mark.parametrize("is_plain", [False, True])
def test_the_key_locking_flag_is_dropped_only_where_it_is_refused(chat, stack, is_plain):
    stack.gateway.is_plain = is_plain
    alice = chat.user("alice")
    stack.gateway.shebangs.clear()
    room = chat.private(alice, "bob")
    assert chat.say(alice, room, "hello").calls["redis"] == 2
    assert chat.room_ids(username="alice") == [room]
    assert {"allow-key-locking" in shebang for shebang in stack.gateway.shebangs} == {not is_plain}
