"""What CHAT_ACCESS=strict changes beyond who gets which status, and signing for private channels."""

import hmac

import pytest

from tests.support import syaos
from tests.support.client import DAY, PASSWORD, Login
from tests.support.stack import PUSHER_KEY, PUSHER_SECRET


def test_private_rooms_are_listed_for_the_caller_only(strict, ryo, alice, bob, eve):
    public, private = strict.public(ryo), strict.private(alice, "bob")
    for login in (None, eve, Login("alice", "wrong")):
        assert strict.room_ids(login, username="alice") == [public]
    assert strict.room_ids(bob, username="eve") == [public, private]


@pytest.mark.parametrize("action", ["joinRoom", "leaveRoom", "switchRoom"])
def test_nobody_speaks_for_someone_else(strict, ryo, alice, action):
    room = strict.public(ryo)
    fields = {"roomId": room, "nextRoomId": room, "username": "alice"}
    assert strict.call(action, ryo, fields).refusal == (401, "Username mismatch")


def test_members_must_exist(strict, alice, bob):
    assert strict.createRoom(alice, type="private", members=["bob", "later"]).refusal == (
        404,
        "User not found",
    )


def test_changing_the_password_needs_the_old_one_and_signs_other_devices_out(strict, alice):
    phone = strict.device(alice)
    for current in (None, "wrong"):
        refused = strict.setPassword(alice, password="a new password", currentPassword=current)
        assert refused.refusal == (401, "Current password is missing or wrong")
    assert strict.checkPassword(phone).status == 200
    assert strict.setPassword(alice, password="a new password", currentPassword=PASSWORD).status == 200
    assert strict.checkPassword(phone).status == 401
    strict.wait(91 * DAY)
    assert [
        strict.refreshToken(username="alice", oldToken=login.token).status for login in (phone, alice)
    ] == [401, 201]


def test_a_first_password_needs_no_old_one(strict):
    syaos.add_user(strict.db, "alice", "token")
    assert strict.setPassword(Login("alice", "token"), password=PASSWORD).status == 200


def test_tokens_are_listed_masked(strict, alice):
    [row] = strict.listTokens(alice)["tokens"]
    assert sorted(row) == ["createdAt", "isCurrent", "maskedToken"]


def test_private_events_go_to_signed_channels_of_current_members_only(strict, stack, ryo, alice, bob, eve):
    room = strict.private(alice, "bob", "eve")
    strict.deleteRoom(eve, roomId=room)
    left_at = len(stack.events)
    message = strict.say(alice, room, "hello")["message"]["id"]
    strict.deleteMessage(ryo, roomId=room, messageId=message)
    strict.joinRoom(bob, roomId=room, username="bob")
    strict.leaveRoom(bob, roomId=room, username="bob")
    assert len({name for _, name, _ in stack.events}) == 5
    assert all(channel.startswith("private-chats-") for channel, _, _ in stack.events)
    assert {channel for channel, _, _ in stack.events[left_at:]} == {
        "private-chats-alice",
        "private-chats-bob",
    }


def test_public_rooms_keep_their_channels(strict, stack, ryo):
    room = strict.public(ryo)
    strict.say(ryo, room, "hello")
    assert [channel for channel, _, _ in stack.events] == ["chats-public", f"room-{room}"]


def test_signing_for_ones_own_channel(chat, alice):
    signature = hmac.new(PUSHER_SECRET.encode(), b"12.34:private-chats-alice", "sha256").hexdigest()
    form = "socket_id=12.34&channel_name=private-chats-alice"
    assert chat.request("POST", {"action": "pusherAuth"}, alice, form).body == {
        "auth": f"{PUSHER_KEY}:{signature}"
    }
    assert chat.pusherAuth(alice, socket_id="12.34", channel_name="private-chats-alice")["auth"].endswith(
        signature
    )
    for channel in (
        "private-chats-alice2",
        "private-chats-Alice",
        "chats-alice",
        "private-room-x",
        "private-room-:",
        "",
    ):
        assert chat.pusherAuth(alice, socket_id="12.34", channel_name=channel).refusal == (403, "Forbidden")
    for socket_id in ("", "1", "1.2\n", "1.2:private-chats-bob", "\u0661.\u0662"):
        assert chat.pusherAuth(alice, socket_id=socket_id, channel_name="private-chats-alice").refusal == (
            400,
            "Invalid socket_id",
        )


def test_events_have_versions_even_without_api_2(strict, ryo, alice):
    room = strict.private(alice, "ryo")
    sent = strict.say(alice, room, "hello")
    assert "seq" not in sent["message"] and (
        sent.events[0][2]["version"],
        sent.events[0][2]["message"]["seq"],
    ) == (1, 1)
    assert (
        strict.deleteMessage(ryo, roomId=room, messageId=sent["message"]["id"]).events[0][2]["version"] == 2
    )
