"""Ceilings, and CHAT_PACE."""

import pytest

from tests.support.client import DAY, PASSWORD, Login

pytestmark = pytest.mark.slow


def test_strangers_cannot_lock_an_account_until_a_hundred_guess(start, alice):
    def guess(chat, times):
        return [chat.authenticateWithPassword(username="alice", password="x").status for _ in range(times)]

    home = start(address="203.0.113.1")
    assert guess(start(address="198.51.100.0"), 30) == [401] * 10 + [429] * 20
    assert home.authenticateWithPassword(username="alice", password=PASSWORD).status == 200
    statuses = [status for n in range(1, 10) for status in guess(start(address=f"198.51.100.{n}"), 10)]
    assert statuses == [401] * 89 + [429]


def test_a_typed_name_cannot_stand_for_another_callers_counter(start, alice):
    stranger, home = start(address="198.51.100.1"), start(address="203.0.113.1")
    for _ in range(10):
        stranger.authenticateWithPassword(username="alice:ip:203.0.113.1", password="x")
    assert home.authenticateWithPassword(username="alice", password=PASSWORD).status == 200


def test_sixty_new_rooms_a_minute_and_five_hundred_a_day(chat, ryo, alice):
    def create(login, times):
        return [chat.createRoom(login, type="private", members=["bob"]).status for _ in range(times)]

    assert create(alice, 61) == [201] * 60 + [429]
    assert chat.createGroup(alice, name="One more").status == 429
    assert create(ryo, 61) == [201] * 61
    for _ in range(7):
        chat.ahead += 61
        assert create(alice, 60) == [201] * 60
    chat.ahead += 61
    assert create(alice, 21) == [201] * 20 + [429]
    chat.ahead += DAY
    assert create(alice, 1) == [201]


def test_six_hundred_messages_a_minute_in_a_private_room(chat, ryo, alice):
    room = chat.private(alice, "ryo")
    chat.stop_clock()
    assert [chat.say(alice, room, str(n)).status for n in range(601)] == [201] * 600 + [429]
    assert chat.say(ryo, room, "mine").status == 201
    assert chat.db.keys("rl:pace:*:ryo") == []


def test_a_relaxed_pace_has_no_gap_and_forgives_refusals(start, ryo, alice):
    chat = start(CHAT_PACE="relaxed")
    chat.stop_clock()
    for room in (chat.public(ryo), chat.group(alice)):
        assert [chat.say(alice, room, "x" * 1001).status for _ in range(11)] == [400] * 11
        for turn in range(4):
            assert [chat.say(alice, room, f"{turn} {n}").status for n in range(12)] == [201] * 10 + [429] * 2
            chat.ahead += 10
        refused = chat.say(alice, room, "the forty-first")
        assert (refused.status, refused.headers["retry-after"]) == (429, "20")


def test_a_relaxed_pace_allows_sixty_sign_ups_and_blocks_nobody(start):
    chat = start(CHAT_PACE="relaxed")
    assert [chat.createUser().status for _ in range(61)] == [400] * 60 + [429]
    chat.wait(61)
    assert chat.createUser().status == 400


def test_a_clock_that_is_set_back_locks_nobody_out(v2, ryo, alice):
    room = v2.public(ryo)
    v2.ahead = 3600
    for n in range(10):
        assert v2.say(alice, room, f"{n}, while the clock is an hour ahead").status == 201
        v2.generateToken(alice, username="alice")
    v2.db.expire("rl:generateToken:alice", 3660)  # as Redis sees it once its own clock is set back too
    v2.ahead = 0
    assert v2.say(alice, room, "back in time").status == 201
    assert int(v2.generateToken(alice, username="alice").headers["Retry-After"]) <= 60
    v2.wait(61)
    assert v2.generateToken(alice, username="alice").status == 201


@pytest.mark.parametrize("action", ["listTokens", "logoutAllDevices"])
def test_the_actions_that_scan_have_a_limit(chat, action):
    statuses = []
    for _ in range(11):
        login = Login("alice", chat.createUser(username="alice", password=PASSWORD)["token"])
        chat.db.delete(*chat.db.keys("rl:createUser*"), *chat.db.keys("rl:authenticate*"))
        statuses.append(chat.call(action, login, {}).status)
    assert statuses == [200] * 10 + [429]
