"""Every action on a database that is full, and on one that takes no writes at all."""

from contextlib import contextmanager

import pytest

from api.chat_rooms import ACTIONS
from lib.edge.action import WhenFull
from tests.support.client import KEY, PASSWORD
from tests.support.push_service import PushService
from tests.support.requests import ANY_BUCKET, usual_fields

FULL, READ_ONLY = "maxmemory", "min-replicas-to-write"
BY_BACKEND = """putUsers putRoom streamMessage importMessages exportUser listRooms listUsers tick banUser
listAudit getStatus metrics listBans resetPassword deleteAccount listReports resolveReport cleanupPresence
debugPresence resetUserCounts clearAllMessages createInvite listInvites revokeInvite setAdmin"""


@pytest.fixture
def link():
    return "direct"


@contextmanager
def limited(db, limit):
    db.config_set(limit, 1)
    try:
        yield
    finally:
        db.config_set(limit, 0)


@pytest.fixture
def world(start):
    push = PushService()
    push.url = "http://127.0.0.1:9"
    chat = start(
        CHAT_PRESET="community",
        CHAT_SERVER_KEY=KEY,
        CHAT_LAST_SEEN="on",
        CHAT_CHANNELS="on",
        **ANY_BUCKET,
        **push.settings,
    )
    chat.always = {"api": 2}
    alice, bob, _ = chat.users("alice", "bob", "ryo")
    zoe, room = chat.own("zoe", username="zoe"), chat.group(alice, bob)
    managed, (secret, seat, _) = chat.managed("zoe", {"username": "bob"}), chat.ephemeral()
    message = chat.say(alice, room, "hello")["message"]["id"]
    report = chat.reportMessage(bob, roomId=room, messageId=message)["report"]["id"]
    empty = chat.createEphemeralRoom()["roomId"]
    channel, code = chat.channel(alice, bob), chat.createInvite(KEY, user="bob")["code"]
    pinned = chat.say(alice, channel, "hello")["message"]["id"]
    chat.wait(1)
    own = {
        "putRoom": {"roomId": managed, "remove": [{"id": "zoe"}], "members": [], "name": None, "data": None},
        "importMessages": {"roomId": managed, "messages": [{"key": 1, "content": "x", "timestamp": 10**12}]},
        "acceptInvite": {"code": code},
        "joinChannel": {"roomId": chat.channel(bob, name="open")},
        "updateChannel": {"roomId": channel, "remove": ["bob"]},
        "setPin": {"roomId": channel, "messageId": pinned},
        "putUsers": {"users": [{"id": "zoe", "name": "Zoë"}]},
        "streamMessage": {"roomId": managed},
        "createRoom": {"type": "private", "members": ["bob"]},
        "createGroup": {"name": "Another"},
        "joinGroup": {"name": "Team"},
        "joinEphemeralRoom": {"roomId": empty},
        "putPushSubscription": push.subscription("device"),
        "pusherAuth": {"channel_name": "private-chats-alice"},
    }

    def attempt(action):
        is_seated = "Ephemeral" in action and action.startswith(("get", "send", "destroy"))
        login = KEY if action in BY_BACKEND.split() else seat if is_seated else alice
        fields = usual_fields(action, secret if is_seated else room, message)
        fields |= {"reportId": report, "oldToken": alice.token, "password": PASSWORD}
        fields |= {} if login in (KEY, seat) else {"username": "alice"}
        login = zoe.token if action == "signInWithJwt" else login
        return chat.call(action, login, fields | own.get(action, {}))

    chat.attempt, chat.channel_id = attempt, channel
    return chat


def outcomes(chat, limit, actions):
    saved, found = chat.snapshot(), {}
    for action in actions:
        chat.restore(saved)
        with limited(chat.db, limit):
            found[action] = chat.attempt(action).status
    return found


def test_every_row_does_what_its_column_says_when_the_database_is_full(world):
    found = {name: status if status > 299 else 200 for name, status in outcomes(world, FULL, ACTIONS).items()}
    assert found == {name: 200 if row.when_full is WhenFull.WORKS else 503 for name, row in ACTIONS.items()}


def test_reads_go_on_when_it_takes_no_writes(world):
    reads = [name for name, row in ACTIONS.items() if row.method == "GET" and name != "cleanupPresence"]
    reads += ["pusherAuth", "verifyToken", "signInWithJwt", "listTokens"]
    for action in reads:  # so that the indexes are built
        world.attempt(action)
    assert outcomes(world, READ_ONLY, reads) == dict.fromkeys(reads, 200)
    assert outcomes(world, READ_ONLY, ["sendMessage", "deleteRoom"]) == {
        "sendMessage": 503,
        "deleteRoom": 503,
    }


def test_a_full_database_makes_no_account_and_adds_nobody(world):
    with limited(world.db, FULL):
        refused = [
            world.createUser(username="newcomer", password=PASSWORD),
            world.acceptInvite(code=world.createInvite(KEY)["code"], username="newcomer", password=PASSWORD),
            world.updateChannel(KEY, roomId=world.channel_id, add=["ryo"]),
            world.putRoom(KEY, roomId="another"),
            world.putRoom(KEY, roomId="order-1", members=[{"username": "alice"}]),
        ]
        assert [answer.refusal for answer in refused] == [(503, "The server's memory or disk is full")] * 5
        assert all("Retry-After" in answer.headers for answer in refused)
