"""What large, unfinished and many requests may cost the others."""

import gc
import json
import socket
import threading
from contextlib import ExitStack

import httpx
import pytest

from api.chat_rooms import ACTIONS, build_app
from lib.base import passwords, request
from lib.base.deadline import Share
from tests.support.client import KEY, PASSWORD
from tests.support.processes import until
from tests.support.requests import ANY_BUCKET, usual_fields
from tests.support.stack import serving

POSTS = [name for name, row in ACTIONS.items() if row.method == "POST"]


@pytest.fixture
def url(stack):
    with serving(build_app(stack.environ() | {"CHAT_SERVER_KEY": KEY})) as url:
        httpx.get(f"{url}/api/chat-rooms/health")
        yield url


@pytest.mark.slow
def test_no_request_leaves_its_body_for_the_garbage_collector(start, stack):
    chat = start(CHAT_PACE="relaxed", **ANY_BUCKET, **stack.webhook("message.sent", "message.updated"))
    alice, bob = chat.users("alice", "bob")
    room = chat.group(alice, bob)
    fields = usual_fields("", room, chat.say(alice, room, "hello")["message"]["id"]) | {"username": "alice"}
    saved, kept = chat.snapshot(), set()
    gc.collect()
    gc.disable()
    try:
        for action in POSTS:
            for login in (alice, alice._replace(token="wrong"), None):
                for padded in ("content", "ignored"):
                    chat.restore(saved)
                    chat.call(action, login, fields | {padded: "x" * 50_000})
            if any(type(each) is request.Request and each.raw_body for each in gc.get_objects(0)):
                kept.add(action)
            gc.collect(0)
    finally:
        gc.enable()
    assert kept == set()


def test_a_strangers_large_body_is_refused_unread(app, monkeypatch):
    monkeypatch.setattr(request, "_parsed", lambda body: pytest.fail("it was parsed"))
    numbers = json.dumps({"a": [1] * 300_000})
    for login in (None, ("nobody", "wrong")):
        statuses = {app.request("POST", {"action": action}, login, numbers).status for action in POSTS}
        assert statuses == {400, 401}


def test_unfinished_bodies_have_a_budget_that_spares_small_ones_and_the_backend(url):
    def post(action, size, **headers):
        body = json.dumps({"messages": [], "roomId": "r", "padding": "x" * size})
        return httpx.post(f"{url}/api/chat-rooms/{action}", content=body, headers=headers).status_code

    with ExitStack() as peers:
        for _ in range(3):
            peer = peers.enter_context(socket.create_connection(("127.0.0.1", httpx.URL(url).port)))
            head = b"POST /api/chat-rooms/generateRyoReply HTTP/1.1\r\ncontent-length: 4194304\r\n\r\n"
            peer.sendall(head + bytes(4 * 2**20 - 1))
        until(lambda: post("createUser", 50_000) == 503)
        assert post("createUser", 10) == 400
        assert post("importMessages", 50_000, authorization=f"Bearer {KEY}") == 404
    until(lambda: post("createUser", 50_000) == 400)


def test_a_crowd_signs_up_in_turn_and_the_rest_are_told_to_come_back(start, monkeypatch):
    share, is_free = Share("bcrypt", threads=1, most_calls=4), threading.Event()
    monkeypatch.setattr(passwords, "_SHARE", share)
    share.submit(lambda: is_free.wait(30))
    chat, refusals = start(CHAT_PACE="relaxed"), []

    def sign_up(number):
        answer = chat.createUser(username=f"person{number}", password=PASSWORD)
        refusals.extend([answer.headers["Retry-After"]] if answer.status == 503 else [])
        if len(refusals) == 5:
            is_free.set()
        return answer.status

    assert sorted(chat.at_once(sign_up, range(8))) == [201] * 3 + [503] * 5


@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_request_that_offers_http2_keeps_its_body(url, is_chunked):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}
    body = json.dumps({"users": [{"id": "zoe"}]}).encode()
    with httpx.Client(headers=offer | {"Authorization": f"Bearer {KEY}"}) as http:
        for _ in range(2):
            answer = http.post(f"{url}/api/chat-rooms/putUsers", content=iter([body]) if is_chunked else body)
            assert answer.json()["profiles"][0]["id"] == "zoe"


def test_a_monitor_may_ask_with_head(url):
    answer = httpx.head(f"{url}/api/chat-rooms/health")
    assert (answer.status_code, answer.content) == (200, b"")
