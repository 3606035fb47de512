"""The real pusher-js, against the local server and against soketi."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.processes import running, until

SUCCEEDED, REFUSED = "pusher:subscription_succeeded", "pusher:subscription_error"
CONTRACT = {
    "room-created",
    "room-updated",
    "room-deleted",
    "rooms-updated",
    "room-message",
    "message-deleted",
}


@pytest.fixture(params=["local", "soketi"])
def pusher_url(request, stack):
    return stack.url if request.param == "local" else request.getfixturevalue("soketi")


@contextmanager
def subscriber(chat, output, headers, *channels):
    """Yields a function that gives the (channel, event) pairs heard so far."""

    def heard():
        return {tuple(json.loads(line)[:2]) for line in output.read_text().split("\n")[:-1]}

    endpoint = str(chat.http.base_url.join("/api/chat-rooms?action=pusherAuth"))
    plan = {
        "options": chat.getConfig()["pusher"],
        "endpoint": endpoint,
        "headers": headers,
        "channels": channels,
    }
    with (
        output.open("w") as log,
        running(["node", Path(__file__).with_name("subscribe.cjs"), json.dumps(plan)], stdout=log),
    ):
        until(lambda: len(heard()) == len(channels))
        yield heard


@pytest.mark.parametrize(("access", "channel"), [("syaos", "chats-bob"), ("members", "private-chats-bob")])
def test_all_six_events_arrive(site, tmp_path, pusher_url, access, channel):
    chat = site(PUSHER_URL=pusher_url, CHAT_ACCESS=access)
    ryo, alice, bob = chat.users("ryo", "alice", "bob")
    headers = {"X-Username": "bob", "Authorization": f"Bearer {bob.token}"}
    with subscriber(chat, tmp_path / "heard", headers, channel, "private-chats-alice") as heard:
        assert heard() == {(channel, SUCCEEDED), ("private-chats-alice", REFUSED)}
        room = chat.private(alice, "bob")
        chat.joinRoom(alice, roomId=room, username="alice")
        chat.deleteMessage(ryo, roomId=room, messageId=chat.say(alice, room, "🦊" * 500)["message"]["id"])
        chat.leaveRoom(alice, roomId=room, username="alice")
        chat.deleteRoom(alice, roomId=chat.private(alice, "bob"))
        until(lambda: {event for _, event in heard()} >= CONTRACT)
        assert {name for name, event in heard() if event in CONTRACT} == {channel}


def test_a_seat_hears_its_room_end(site, tmp_path, pusher_url):
    chat = site(PUSHER_URL=pusher_url)
    room, one, two = chat.ephemeral()
    channel = f"private-room-{room}"
    with subscriber(chat, tmp_path / "heard", {"Authorization": f"Bearer {two}"}, channel) as heard:
        chat.sendEphemeralMessage(one, roomId=room, content="hello")
        chat.destroyEphemeralRoom(one, roomId=room)
        until(lambda: (channel, "chat.destroy") in heard())
        assert (channel, "room-message") in heard()
