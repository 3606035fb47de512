import json

import pytest

from lib.store.people import devices
from tests.support import syaos
from tests.support.client import DAY, PASSWORD, Login

INVALID = (401, "Invalid authentication token")


def refresh(chat, login):
    return chat.refreshToken(username=login.name, oldToken=login.token)


def test_verifying(chat, alice):
    assert chat.verifyToken().refusal == (401, "Authorization token required")
    assert chat.verifyToken(alice.token).refusal == (400, "X-Username header required")
    assert chat.verifyToken(Login("alice", "wrong")).refusal == INVALID
    valid = {"valid": True, "username": "Alice", "message": "Token is valid"}
    assert chat.verifyToken(Login("Alice", alice.token)).body == valid


def test_refusals(chat, alice):
    assert chat.generateToken(alice).refusal == (400, "Username is required")
    assert chat.refreshToken(username="alice").refusal == (400, "Username and oldToken are required")
    assert refresh(chat, Login("nobody", alice.token)).refusal == (404, "User not found")
    assert [refresh(chat, Login("alice", "*")).status for _ in range(11)] == [401] * 10 + [429]
    assert refresh(chat, alice).status == 201


def test_ninety_days_restart_at_each_use(chat, alice):
    for _ in range(3):
        chat.wait(89 * DAY)
        assert chat.checkPassword(alice).status == 200
    chat.wait(90 * DAY + 1)
    assert chat.checkPassword(alice).status == 401


def test_each_device_has_thirty_days_of_grace(chat, alice):
    phone, tablet = chat.device(alice), chat.device(alice)
    chat.wait(119 * DAY)
    grace = {"valid": True, "username": "alice", "expired": True, "message": "Token is within grace period"}
    assert chat.verifyToken(alice).body == grace
    for lapsed in (alice, phone):
        assert chat.checkPassword(Login("alice", refresh(chat, lapsed)["token"])).status == 200
    chat.wait(61)
    assert refresh(chat, alice).refusal == INVALID
    chat.wait(DAY)
    assert refresh(chat, tablet).refusal == INVALID


def test_a_refresh_can_be_repeated_for_a_minute_only(chat, alice):
    assert [answer.status for answer in chat.at_once(lambda _: refresh(chat, alice), range(3))] == [201] * 3
    assert chat.checkPassword(alice).status == chat.verifyToken(alice).status == 401
    chat.wait(50)
    assert refresh(chat, alice).status == 201
    chat.wait(11)
    assert refresh(chat, alice).refusal == INVALID


@pytest.mark.parametrize("action", ["logoutCurrent", "logoutAllDevices"])
def test_a_session_that_was_logged_out_never_returns(chat, alice, action):
    fresh = Login("alice", refresh(chat, alice)["token"])
    assert chat.call(action, fresh, {})["success"] is True
    for days in (0, 91):
        chat.wait(days * DAY)
        assert refresh(chat, fresh).refusal == refresh(chat, alice).refusal == INVALID


def test_a_token_whose_key_was_deleted_early_is_revoked(chat, alice):
    chat.db.delete(f"chat:token:user:alice:{alice.token}")
    assert chat.checkPassword(alice).status == 401
    chat.wait(91 * DAY)
    assert refresh(chat, alice).refusal == INVALID


def test_grace_recorded_by_syaos_survives_a_sign_in_elsewhere(chat, alice):
    lapsed = int(chat.clock() - 29 * DAY) * 1000
    chat.db.set("chat:token:last:alice", json.dumps({"token": "old", "expiredAt": lapsed}))
    assert chat.authenticateWithPassword(username="alice", password=PASSWORD).status == 200
    assert refresh(chat, Login("alice", "old")).status == 201


def test_listing_and_logging_out_see_other_functions_tokens(chat, alice):
    other = chat.user("alice2")
    chat.db.set("chat:token:user:alice:0123456789", 5, ex=600)
    listed = chat.listTokens(alice)
    assert listed["count"] == 2
    assert {
        "token": "0123456789",
        "createdAt": 5,
        "isCurrent": False,
        "maskedToken": "...23456789",
    } in listed["tokens"]
    assert [row["token"] for row in listed["tokens"] if row["isCurrent"]] == [alice.token]
    assert chat.logoutAllDevices(alice).body == {
        "success": True,
        "message": "Logged out from 2 devices",
        "deletedCount": 2,
    }
    assert chat.db.keys("chat:token:user:*") == [f"chat:token:user:alice2:{other.token}"]


def test_logging_out_everywhere_ends_lapsed_tokens_without_counting_them(chat, alice):
    chat.wait(91 * DAY)
    fresh = Login("alice", chat.authenticateWithPassword(username="alice", password=PASSWORD)["token"])
    assert chat.logoutAllDevices(fresh)["deletedCount"] == 1
    assert refresh(chat, alice).refusal == INVALID


def test_a_refresh_cannot_slip_past_logging_out_everywhere(chat, stack, alice):
    thief, commit = chat.device(alice), stack.calls["redis"] + 4
    stolen = []
    stack.faults["redis"] = lambda n: stolen.append(refresh(chat, thief)["token"]) if n == commit else None
    assert chat.logoutAllDevices(alice).status == 200
    assert chat.checkPassword(Login("alice", stolen[0])).status == 401


def test_logging_out_leaves_other_devices(chat, alice):
    phone = chat.device(alice)
    assert chat.logoutCurrent(alice).body == {"success": True, "message": "Logged out from current session"}
    assert [chat.checkPassword(login).status for login in (alice, phone)] == [401, 200]


@pytest.mark.parametrize("how", ["logoutCurrent", "logoutAllDevices", "refreshToken", "deleted elsewhere"])
def test_a_revoked_token_is_not_left_where_syaos_accepts_it(chat, alice, how):
    if how == "deleted elsewhere":
        chat.db.delete(f"chat:token:user:alice:{alice.token}")
    else:
        chat.call(how, alice, {"username": "alice", "oldToken": alice.token})
    assert chat.checkPassword(alice).status == 401
    assert alice.token not in (chat.db.get("chat:token:last:alice") or "")


@pytest.mark.parametrize("how", ["deleted", "refreshed", "new owner"])
def test_a_refresh_cannot_be_repeated_once_the_token_it_gave_is_gone(chat, alice, how):
    given = Login("alice", refresh(chat, alice)["token"])
    if how == "refreshed":
        refresh(chat, given)
    else:
        chat.db.delete(f"chat:token:user:alice:{given.token}")
    if how == "new owner":
        chat.db.delete("chat:users:alice", "chat:password:alice", "chat:token:last:alice")
        chat.user("alice")
    assert refresh(chat, alice).refusal == INVALID


@pytest.mark.parametrize("action", ["logoutAllDevices", "setPassword"])
def test_tokens_that_the_scan_had_no_time_to_find_are_revoked_too(strict, alice, monkeypatch, action):
    monkeypatch.setattr(devices, "SECONDS_TO_LOG_OUT", 1e-9)
    syaos.populate(strict.db, 3000)
    phone, others = strict.device(alice), [Login("alice", f"made-elsewhere-{n}") for n in range(30)]
    for other in others:
        strict.db.set(f"chat:token:user:alice:{other.token}", int(strict.clock() * 1000) - 1, ex=600)
    answer = strict.call(action, alice, {"password": PASSWORD, "currentPassword": PASSWORD})
    assert answer.status == 200 and answer.calls["redis"] <= 5
    fresh = Login("alice", strict.authenticateWithPassword(username="alice", password=PASSWORD)["token"])
    kept = action == "setPassword"
    assert strict.listTokens(fresh)["count"] == 1 + kept
    assert (strict.checkPassword(alice).status == 200) is kept
    assert {refresh(strict, login).status for login in (phone, *others[:5])} == {401}
    assert {strict.checkPassword(login).status for login in (phone, *others)} == {401}


@pytest.mark.parametrize("logout", ["logoutCurrent", "logoutAllDevices", None])
@pytest.mark.parametrize("signs_in_first", [False, True])
def test_any_logout_ends_the_grace_of_a_token_that_syaos_retired(chat, alice, logout, signs_in_first):
    retired = "ab" * 32
    chat.db.set(
        "chat:token:last:alice", json.dumps({"token": retired, "expiredAt": chat.clock() * 1000 - 1000})
    )
    if signs_in_first:  # which overwrites syaOS's record
        chat.device(alice)
    if logout:
        assert chat.call(logout, alice, {}).status == 200 and chat.keys_holding(retired) == []
    assert chat.refreshToken(username="alice", oldToken=retired).status == (401 if logout else 201)


def test_a_logout_ends_one_of_our_tokens_that_syaos_retired(chat, alice):
    retired = chat.device(alice).token
    chat.db.delete(f"chat:token:user:alice:{retired}")
    chat.db.set(
        "chat:token:last:alice", json.dumps({"token": retired, "expiredAt": chat.clock() * 1000 - 1000})
    )
    chat.logoutCurrent(alice)
    assert not chat.db.exists("chat:token:last:alice")
    chat.wait(91 * DAY)
    assert chat.refreshToken(username="alice", oldToken=retired).status == 401
