"""What the Python client sends, retries and refuses, with a stand-in for the server."""

import base64
import copy
import inspect
import io
import json
import pickle
from collections import UserString
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from enum import Enum, IntEnum
from unittest.mock import Mock
from uuid import UUID

import httpx
import jwt
import pytest
from chat_rooms_client import AsyncChat, Chat, ChatError, _api, verify_webhook
from django.utils.functional import lazystr
from standardwebhooks import Webhook

from api.chat_rooms import ACTIONS
from tests.support.client import KEY
from tests.support.stack import HOOK_SECRET

URL = "https://example.test/chat"
DONE = {"room": {}, "message": {}, "id": "upload", "url": "https://files.test/a?signed", "headers": {}}


@pytest.fixture
def answering(connect, monkeypatch):
    """A client that gets these answers and then DONE, and the requests that it makes."""
    monkeypatch.setattr(_api, "backoff", lambda _: 0)

    def start(*answers):
        requests, left = [], list(answers)

        def answer(request):
            requests.append(request)
            if left and isinstance(left[0], Exception):
                raise left.pop(0)
            return copy.copy(left.pop(0)) if left else httpx.Response(200, json=DONE)

        return connect(URL, f"{KEY}, the-old-key", transport=httpx.MockTransport(answer)), requests

    return start


def test_a_send_is_tried_four_times_with_one_client_id(answering):
    failures = [httpx.ReadTimeout(""), httpx.Response(502, text="<html>"), httpx.Response(429)]
    client, requests = answering(*failures)
    client.send("a", "hi")
    assert (len(requests), len({json.loads(each.content)["clientId"] for each in requests})) == (4, 1)
    assert requests[0].url == f"{URL}/api/chat-rooms?action=sendMessage&api=2"
    assert requests[0].headers["authorization"] == f"Bearer {KEY}"
    with pytest.raises(ChatError, match=f"Could not reach {URL}/api/chat-rooms ") as raised:
        answering(*failures, httpx.ConnectError(""))[0].send("a", "hi")
    assert vars(pickle.loads(pickle.dumps(raised.value))) == {
        "code": "network",
        "status": 0,
        "retry_after": 0,
    }


@pytest.mark.parametrize(
    ("action", "fields", "answer"),
    [
        ("putRoom", {"ifTag": "open"}, httpx.Response(503)),
        ("putRoom", {"ifRetentionDays": None}, httpx.Response(503)),
        ("deleteRoom", {}, httpx.Response(503)),
        ("setPassword", {}, httpx.Response(503)),
        ("setSomethingNew", {}, httpx.Response(503)),
        ("getRoom", {}, httpx.Response(429, headers={"Retry-After": "11"})),
        ("getRoom", {}, httpx.Response(404)),
        ("getRoom", {}, httpx.Response(301, headers={"Location": "https://elsewhere.test/"})),
        ("getRoom", {}, httpx.Response(200, text="<html>The app's own page")),
    ],
)
def test_what_is_unsafe_or_hopeless_is_tried_once(answering, action, fields, answer):
    client, requests = answering(answer)
    with pytest.raises(ChatError) as raised:
        client.call(action, **fields)
    assert (len(requests), raised.value.status) == (1, answer.status_code)


@pytest.mark.parametrize("name", ACTIONS)
def test_the_table_of_actions_says_what_is_retried(answering, name):
    client, requests = answering(httpx.Response(503))
    with suppress(ChatError):
        client.call(name)
    assert len(requests) == (2 if ACTIONS[name].is_repeatable or ACTIONS[name].method == "GET" else 1)


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (Enum("Bot", {"GREETER": "greeter"}, type=str).GREETER, "greeter"),
        (Enum("Bot", {"GREETER": "greeter"}).GREETER, "greeter"),
        (IntEnum("Bot", {"GREETER": 7}).GREETER, 7),
        (lazystr("Grüße, Zoë"), "Grüße, Zoë"),
        (UserString("text"), "text"),
        (UUID(int=5), "00000000-0000-0000-0000-000000000005"),
    ],
    ids=repr,
)
def test_a_value_means_the_same_in_a_body_a_query_and_a_token(answering, value, meant):
    client, requests = answering()
    client.put_room("a", name=value, members=[value, {"id": value}], data={value: {value}})
    client.call("listRooms", as_user=value, q=value, all=True)
    assert json.loads(requests[0].content) == {
        "roomId": "a",
        "name": meant,
        "members": [{"id": f"{meant}"}, {"id": meant}],
        "data": {f"{meant}": [meant]},
    }
    assert [requests[1].url.params[name] for name in ("as", "q", "all")] == [f"{meant}", f"{meant}", "1"]
    claims = jwt.decode(client.token(value, claims={"name": value}), KEY, ["HS256"])
    assert (claims["sub"], claims["name"]) == (f"{meant}", meant)


def test_the_file_store_gets_no_key_and_an_error_no_signature(answering):
    client, requests = answering(httpx.Response(200, json=DONE), httpx.Response(403))
    with pytest.raises(ChatError, match=r"^https://files.test/a answered 403$"):
        client.send("a", files=[("a.txt", b"hi")])
    assert "authorization" not in requests[1].headers


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda chat: chat.put_room("a", title="A"), "title"),
        (lambda chat: chat.put_room("a", members="zoe"), "members must be a list"),
        (lambda chat: chat.put_room("a", members=[1, None]), r"members\[1\] must be a user's id"),
        (lambda chat: chat.put_room("a", members=[{"id": 1, "rol": "reader"}]), r"members\[0\] .* 'rol'"),
        (lambda chat: chat.put_room("a", channel={"privat": True}), "channel has the unknown field 'privat'"),
        (lambda chat: chat.put_room("a", tags="open"), "tags must be a list"),
        (lambda chat: chat.put_users({"id": 1}), "users must be a list"),
        (lambda chat: chat.send("a", "hi", as_user=object()), "as_user must be"),
        (lambda chat: chat.send("a", "hi", mentions=[True]), r"mentions\[0\] must be"),
        (lambda chat: chat.send("a", files="a.pdf"), "files must be a list"),
        (lambda chat: chat.send("a", files=[io.StringIO("text")]), "binary mode"),
        (
            lambda chat: chat.import_messages("a", [{"key": 1, "user_id": 7}]),
            "'user_id'. It takes key, userId",
        ),
        (
            lambda chat: chat.import_messages("a", [{"timestamp": datetime.now()}]),
            "timestamp must have a time",
        ),
        (lambda chat: chat.call("getProfiles", userIds=["a,b"]), "userIds cannot have"),
        (lambda chat: chat.put_room("a", tags=lazystr("open")), "tags must be a list"),
        (lambda chat: chat.send("a", "hi", data={"sums": [Decimal(1)]}), r"data.sums\[0\] is a Decimal"),
        (lambda chat: chat.send("a", "hi", data={"n": float("nan")}), "data.n is nan"),
        (lambda chat: chat.send("a", "hi", data={(1, 2): 3}), "A key of data is a tuple"),
        (lambda chat: chat.send("a", b"hi"), "content is a bytes"),
        (lambda chat: [*chat.list_rooms(q=object())], "q is a object"),
        (lambda chat: chat.call("listRooms", q={"a": 1}), "q must be text or a number"),
        (lambda chat: chat.call("getProfiles", userIds=[1, None]), r"userIds\[1\] must be text"),
        (lambda chat: chat.import_messages("a", [{"key": Decimal(1)}]), r"messages\[0\].key is a Decimal"),
        (lambda chat: chat.token(None), "user_id must be"),
        (lambda chat: chat.console_link(""), "name must be"),
        (lambda chat: Chat("example.com", KEY), "url must be"),
        (lambda chat: Chat(URL, None), "key must be"),
    ],
)
def test_a_mistake_is_named_before_any_request(answering, mistake, words):
    client, requests = answering()
    with pytest.raises((TypeError, ValueError), match=words):
        mistake(client)
    assert requests == []


def test_chat_has_the_methods_of_async_chat_and_none_looks_async():
    names = [name for name in dir(AsyncChat) if name[0] != "_"]
    for name in names:
        ours, theirs = (inspect.signature(getattr(kind, name)).parameters for kind in (Chat, AsyncChat))
        assert ours == theirs
        assert not inspect.iscoroutinefunction(getattr(Mock(spec=Chat), name))


def test_chat_works_in_a_thread_that_runs_an_event_loop(portal):
    async def view():
        page = httpx.Response(200, json={"rooms": [{"id": "a"}]})
        with Chat(URL, KEY, transport=httpx.MockTransport(lambda _: page)) as chat:
            return list(chat.list_rooms())

    assert portal.call(view) == [{"id": "a"}]


@pytest.mark.parametrize("padding", ["", "=", "=="])
@pytest.mark.parametrize("size", [31, 32, 33])
def test_a_secret_works_with_any_padding_that_the_server_takes(size, padding):
    now, secret = datetime.now(UTC), base64.b64encode(b"s" * size).decode()
    signature = Webhook(secret).sign("n1", now, "{}")
    headers = {
        "webhook-id": "n1",
        "webhook-timestamp": f"{int(now.timestamp())}",
        "webhook-signature": signature,
    }
    assert verify_webhook("{}", headers, f"whsec_{secret.rstrip('=')}{padding}") == {"id": "n1"}


def test_a_webhook_must_be_signed_and_recent():
    body = json.dumps({"type": "message.sent", "data": {}})

    def headers(minutes_ago=0):
        time = datetime.now(UTC) - timedelta(minutes=minutes_ago)
        signature = Webhook(HOOK_SECRET).sign("n1", time, body)
        return {
            "Webhook-Id": "n1",
            "Webhook-Timestamp": f"{int(time.timestamp())}",
            "Webhook-Signature": signature,
        }

    assert verify_webhook(body.encode(), headers(), HOOK_SECRET) == json.loads(body) | {"id": "n1"}
    odd = [headers() | {"Webhook-Signature": each} for each in ("v1", "v1,é", "a,b,c")]
    for wrong in [
        (f"{body} ", headers()),
        (b"\xff", headers()),
        *((body, h) for h in [headers(6), {}, *odd]),
    ]:
        with pytest.raises(ChatError) as raised:
            verify_webhook(*wrong, HOOK_SECRET)
        assert (raised.value.status, raised.value.code) == (401, "unauthorized")
    with pytest.raises(ValueError, match="CHAT_WEBHOOK_SECRET"):
        verify_webhook(body, headers(), "")
