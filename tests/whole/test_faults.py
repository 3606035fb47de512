"""Lost replies, failed calls and services that are down."""

import json
import re
import traceback
from types import SimpleNamespace

import pytest

from api.chat_rooms import ACTIONS
from lib.clients import gemini, publisher
from lib.edge.action import Who
from lib.store.engine import database
from tests.support import jwts
from tests.support.client import KEY, PASSWORD, Login
from tests.support.invariants import check_database
from tests.support.push_service import PushService
from tests.support.requests import ANY_BUCKET, usual_fields

GENERATED = re.compile(
    r"X-Amz-Date=\w+|user-\w{12}|\$2b\$[\w$./]+|\.\.\.\w{8}|\b(?:[0-9a-f]{64}|\d{35}|[0-9a-f]{32}|(?:00)?\d{13}(?:\.0)?)\b|(?<=[\":])[A-Za-z0-9]{21}\b"
)
ROOM_KINDS = ("public", "private", "pair", "group", "solo", "channel")
IN_A_ROOM = (
    "sendMessage",
    "generateRyoReply",
    "deleteMessage",
    "editMessage",
    "unsendMessage",
    "setReaction",
    "markRead",
    "setNotify",
    "createUpload",
    "reportMessage",
    "setTyping",
    "stopStream",
    "joinRoom",
    "switchRoom",
    "leaveRoom",
    "deleteRoom",
)
READ_ONLY = {name for name in ACTIONS if name.startswith(("get", "list", "search"))}
READ_ONLY |= {
    "health",
    "metrics",
    "syncRoom",
    "exportUser",
    "streamMessage",
    "checkInbox",
    "checkPassword",
    "verifyToken",
    "debugPresence",
    "pusherAuth",
    "tick",  # tests/apps has its faults
}
# These work in steps, which a repeat finishes.
IN_STEPS = ("cleanupPresence", "resetUserCounts", "clearAllMessages", "deleteAccount")
KINDS_OF = dict.fromkeys(IN_A_ROOM, ROOM_KINDS) | {
    "deleteRoom": ROOM_KINDS[:-1],
    "barMember": ("group", "solo"),
    "setPin": ("private", "channel"),
    "updateChannel": ("channel",),
}
WRITES = [(name, kind) for name in ACTIONS if name not in READ_ONLY for kind in KINDS_OF.get(name, [None])]


@pytest.fixture
def world(start):
    push = PushService()
    push.url = "http://127.0.0.1:9"  # subscribing needs no server behind it
    settings = jwts.HS256 | ANY_BUCKET | push.settings
    chat = start(CHAT_ACCESS="strict", CHAT_CHANNELS="on", CHAT_SERVER_KEY=KEY, **settings)
    ryo, alice, bob = chat.users("ryo", "alice", "bob")
    chat.device(ryo)
    rooms = {
        "public": chat.public(ryo),
        "private": chat.private(ryo, "alice", "bob"),
        "pair": chat.private(ryo, "bob"),
    }
    rooms |= {"group": chat.group(ryo, alice), "solo": chat.group(ryo, name="Solo")}
    rooms["channel"] = chat.channel(ryo, alice)
    chat.putRoom(
        KEY, roomId="general", channel={"default": True}, members=[{"username": "alice"}, {"username": "bob"}]
    )
    invite = chat.createInvite(ryo)
    own = {
        "acceptInvite": {"code": invite["code"], "username": "newcomer"},
        "revokeInvite": {"id": invite["id"]},
        "joinChannel": {"roomId": "general"},
        "updateChannel": {"add": ["bob"], "remove": ["alice"]},
    }
    chat.group(bob, name="Locked", password=PASSWORD)
    messages = {kind: chat.say(ryo, room, "hello")["message"]["id"] for kind, room in rooms.items()}
    report = chat.reportMessage(bob, roomId=rooms["public"], messageId=messages["public"])["report"]["id"]
    chat.putRoom(KEY, roomId="order-9")
    chat.putPushSubscription(alice, **push.subscription("shared"))
    chat.putPushSubscription(ryo, **push.subscription("device"))
    ephemeral = chat.createEphemeralRoom()["roomId"]
    seat = chat.joinEphemeralRoom(roomId=ephemeral)["token"]

    def send(action, kind):
        room = rooms.get(kind, ephemeral)
        fields = {"members": ["alice"], "type": "private"} | usual_fields(action, room, messages.get(kind))
        fields |= {
            "username": "newcomer" if action == "createUser" else "ryo",
            "name": "Locked" if action == "joinGroup" else "Another",
            "oldToken": ryo.token,
            "previousRoomId": None if kind == "public" else rooms["public"],
            "user": "alice",
            "reportId": report,
        }
        fields |= own.get(action, {})
        if ACTIONS[action].who is Who.BACKEND:
            return chat.call(action, KEY, fields | {"username": None, "roomId": "order-9"})
        if action == "putPushSubscription":
            return chat.call(action, ryo, push.subscription("shared"))
        if action == "signInWithJwt":
            return chat.signInWithJwt(jwts.signed(username="newcomer"))
        return chat.call(action, seat if action.startswith(("sendEph", "destroyEph")) else ryo, fields)

    saved = chat.snapshot()
    return SimpleNamespace(chat=chat, send=send, restore=lambda: chat.restore(saved))


def shape(value):
    """Without the ids, hashes and times that differ from one run to the next."""
    return GENERATED.sub("_", json.dumps(value))


def contents(db, pattern="*"):
    readers = {
        "string": db.get,
        "set": db.smembers,
        "hash": lambda key: db.hgetall(key).items(),
        "list": lambda key: db.lrange(key, 0, -1),
        "zset": lambda key: db.zrange(key, 0, -1, withscores=True),
    }
    values = {key: readers[db.type(key)](key) for key in db.keys(pattern) if not key.startswith("rl:once:")}
    return sorted(
        shape([key, value if isinstance(value, str) else sorted(map(shape, value))])
        for key, value in values.items()
    )


@pytest.mark.parametrize("kind", [None, *ROOM_KINDS])
@pytest.mark.slow
def test_a_lost_reply_gives_the_result_of_one_clean_call(world, stack, kind):
    def outcome(action, lost=None):
        world.restore()
        stack.faults["redis"] = {lost: "lose"}.get
        answer = world.send(action, kind)
        return answer.status, shape(answer.body), sorted(map(shape, answer.events)), contents(stack.db)

    for action in (action for action, its_kind in WRITES if its_kind == kind):
        clean = outcome(action)
        calls = stack.calls["redis"]
        assert clean[0] < 300, action
        for lost in range(1, calls + 1):
            assert outcome(action, lost) == clean, (action, lost)
            assert stack.calls["redis"] == calls + 1


@pytest.mark.parametrize("kind", [None, *ROOM_KINDS])
@pytest.mark.slow
def test_a_failed_call_leaves_nothing_half_written(world, stack, kind):
    for action in (action for action, its_kind in WRITES if its_kind == kind):
        world.restore()
        before = contents(stack.db, "chat:*")
        world.send(action, kind)
        for failing in range(1, stack.calls["redis"] + 1):
            world.restore()
            stack.faults["redis"] = lambda number, failing=failing: "down" if number >= failing else None
            answer = world.send(action, kind)
            assert answer.refusal == (500, ACTIONS[action].failure), (action, failing)
            stack.faults.clear()
            if action in IN_STEPS:
                world.chat.getRooms()
                assert world.send(action, kind).status == 200
            else:
                assert (contents(stack.db, "chat:*"), answer.events) == (before, []), (action, failing)
            check_database(stack.db)


@pytest.fixture(params=["down", "stall", "quota", "html"])
def fault(request):
    return request.param


@pytest.fixture
def break_service(stack, monkeypatch, fault):
    """Breaks a service, and shortens the wait for it so that a stall does not hold the tests up."""

    def apply(service, module, timeout):
        stack.faults[service] = fault
        if fault == "stall":
            monkeypatch.setattr(module, timeout, 0.05)

    return apply


def recover(stack, monkeypatch):
    stack.faults.clear()
    monkeypatch.undo()


@pytest.mark.slow
def test_without_redis_nobody_gets_in(world, stack, monkeypatch, break_service):
    chat, login = world.chat, Login("ryo", "any")
    break_service("redis", database, "CALL_SECONDS")
    assert chat.getRooms().refusal == (500, "Failed to fetch rooms")
    assert chat.createUser(username="eve", password=PASSWORD).refusal == (500, "Failed to create user")
    assert chat.health().code == (503, "unavailable")
    assert world.send("signInWithJwt", None).status == 500
    need_no_database = {"getConfig", "forgetEphemeralRooms"}
    for action in sorted(set(ACTIONS) - need_no_database - {"health", "signInWithJwt"}):
        fields = {
            "username": "ryo",
            "password": PASSWORD,
            "oldToken": "any",
            "code": "any",
            "roomId": "any",
            "roomIds": "any",
            "messageIds": "any",
        }
        assert chat.call(action, login, fields | {"content": "hi"}).refusal[0] == 500, action
    recover(stack, monkeypatch)
    assert world.send("sendMessage", "private").status == 201


def test_a_full_database_refuses_a_write_whole(world, stack):
    world.restore()
    stack.faults["redis"] = lambda number: number == 2 and stack.db.config_set("maxmemory", 1) and None
    try:
        assert world.send("createUser", None).refusal == (500, "Failed to create user")
    finally:
        stack.db.config_set("maxmemory", 0)
    assert stack.db.keys("chat:*newcomer*") == []


@pytest.mark.parametrize("fault", ["down", "stall", "quota", "html", "refused"])
def test_without_pusher_messages_are_still_stored(world, stack, monkeypatch, break_service, capsys):
    sends = [
        *(("sendMessage", kind) for kind in ("public", "private", "group")),
        ("sendEphemeralMessage", None),
    ]
    world.restore()
    break_service("pusher", publisher, "SECONDS")
    for action, kind in sends:
        message = world.send(action, kind)["message"]
        assert json.loads(stack.db.lindex(f"chat:messages:{message['roomId']}", 0)).items() >= message.items()
        assert json.loads(capsys.readouterr().out.splitlines()[-1])["error"].startswith("Pusher: ")
    recover(stack, monkeypatch)
    assert world.send("sendMessage", "pair").events


def test_without_gemini_nothing_is_posted(world, stack, monkeypatch, break_service):
    assert world.send("generateRyoReply", "solo").status == 201
    break_service("gemini", gemini, "SECONDS")
    for kind in ("public", "private", "group"):
        answer = world.send("generateRyoReply", kind)
        assert (answer.refusal, answer.events) == ((500, "Failed to generate reply"), [])
    recover(stack, monkeypatch)
    assert world.send("generateRyoReply", "public").status == 201


def test_an_unexpected_error_is_logged_with_its_frames_and_no_text(chat, alice, monkeypatch, caplog):
    def fail(typed, *_):
        raise KeyError(typed)

    room = chat.private(alice, "bob")
    monkeypatch.setattr("lib.base.text.for_display", fail)
    assert chat.say(alice, room, "private " + "words").status == 500
    [record] = caplog.records
    assert (
        "KeyError" in caplog.text and "in send_message" in caplog.text and "private words" not in caplog.text
    )
    assert record.exc_info[1].__context__ is None
    assert not any(frame.f_locals for frame, _ in traceback.walk_tb(record.exc_info[2]))
