"""Arbitrary JSON in every field of every action."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from api.chat_rooms import ACTIONS
from lib.base.fields import declared
from lib.edge.action import Who
from tests.support.client import KEY, PASSWORD
from tests.support.requests import ANY_BUCKET, usual_fields

ODD = [
    None,
    True,
    0,
    -1.5,
    "",
    " ",
    "*",
    "\0",
    "\ud83e",
    "a:b",
    "İ" * 40,
    "x" * 3000,
    [],
    ["\ud83e"],
    [[]],
    [{"id": {}}],
    {},
]
TEXT = st.text(st.characters() | st.characters(categories=["Cs"]), max_size=40)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXT,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["chatRoomContext", "recentMessages", "mentionedMessage"]), inner)
    ),
    max_leaves=5,
)


@pytest.fixture
def sender(start):
    chat = start(CHAT_ACCESS="strict", CHAT_CHANNELS="on", CHAT_SERVER_KEY=KEY, **ANY_BUCKET)
    ryo, _ = chat.users("ryo", "bob")
    room, (ephemeral, seat, _) = chat.group(ryo, password=PASSWORD), chat.ephemeral()
    message = chat.say(ryo, room, "hello")["message"]["id"]
    channel, code = chat.channel(ryo), chat.createInvite(ryo)["code"]
    own = {action: {"roomId": channel} for action in ("joinChannel", "updateChannel")}
    own |= {"acceptInvite": {"code": code, "username": "newcomer"}, "setAdmin": {"admin": True}}
    saved = chat.snapshot()
    valid = {
        **usual_fields("", room, message),
        **dict.fromkeys(("clientId", "search"), PASSWORD),
        **dict.fromkeys(("replyTo", "since", "before", "after", "limit", "previousRoomId", "systemState")),
        **{"username": "ryo", "oldToken": ryo.token, "name": "Team", "type": "private", "members": ["bob"]},
        **{"socket_id": "1.1", "channel_name": "private-chats-ryo"},
    }

    def send(action, changes):
        chat.restore(saved)
        is_backends = ACTIONS[action].who in (Who.BACKEND, Who.SCHEDULER)
        fields = usual_fields(action, room, message) if is_backends or action == "createUpload" else valid
        fields = fields | ({"roomId": ephemeral} if "Ephemeral" in action else {})
        fields |= own.get(action, {}) | changes
        query = {"api": 2} if changes.keys() & {"data", "mentions", "attachments"} else {}
        if ACTIONS[action].method != "POST":
            fields = {
                name: str(value or "").encode(errors="replace").decode() for name, value in fields.items()
            }
        answer = chat.call(
            action, KEY if is_backends else ryo, fields, {"Cookie": f"x-auth-token={seat}"}, query
        )
        assert answer.status < 500, (action, changes)

    return send, sorted(valid)


@pytest.mark.slow
def test_odd_values_in_each_field(sender):
    send, _ = sender
    pairs = sorted({(name, field.path[0]) for name, row in ACTIONS.items() for field in declared(row.fields)})
    assert ("generateRyoReply", "systemState") in pairs
    for action, field in pairs:
        for value in ODD:
            send(action, {field: value})


@pytest.mark.slow
def test_arbitrary_json_in_several_fields(sender):
    send, fields = sender

    @settings(max_examples=300)
    @given(st.sampled_from(sorted(ACTIONS)), st.dictionaries(st.sampled_from(fields), JSON, min_size=3))
    def check(action, changes):
        send(action, changes)

    check()
