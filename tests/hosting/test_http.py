import asyncio
import json

import httpx
import pytest

from api.chat_rooms import build_app
from lib.presence import presence
from tests.support.client import PASSWORD, Chat, Login
from tests.support.stack import serving

SIGN_UP = {"action": "createUser"}
ALICE = json.dumps({"username": "alice", "password": PASSWORD})


def test_unknown_actions(chat, alice):
    for method, query in (
        ("GET", {}),
        ("GET", {"action": "sendMessage"}),
        ("DELETE", {"action": "nonsense"}),
    ):
        assert chat.request(method, query).refusal == (401, "Unauthorized")
        assert chat.request(method, query, Login("alice", "wrong")).refusal == (401, "Unauthorized")
        assert chat.request(method, query, alice).refusal == (400, "Invalid action")
    assert chat.request("POST", {"action": "getRooms"}).refusal == (400, "Invalid action")
    assert chat.request("PUT", {"action": "getRooms"}).refusal == (405, "Method not allowed")


def test_with_api_2_a_wrong_method_is_told_the_right_one(v2):
    assert v2.request("POST", {"action": "getRooms"}).refusal == (400, "Call getRooms with GET, not POST")
    assert v2.request("GET", {"action": "putRoom"}).refusal == (400, "Call putRoom with POST, not GET")
    assert v2.request("PUT", {"action": "putRoom"}).refusal == (405, "Call putRoom with POST, not PUT")


def test_credentials_are_checked_before_input_and_after_the_name(chat, alice):
    assert chat.getRoom(Login("alice", "wrong"), roomId="no!").refusal == (401, "Unauthorized")
    assert chat.checkPassword(Login("bob", alice.token)).refusal == (401, "Unauthorized")
    assert chat.logoutCurrent(username="alice").refusal == (401, "Username mismatch")
    assert chat.logoutCurrent(alice, username="ALICE").status == 200


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_is_read_however_it_is_labelled(chat, encoding):
    assert (
        chat.request(
            "POST", SIGN_UP, body=ALICE.encode(encoding), headers={"Content-Type": "text/plain"}
        ).status
        == 201
    )


@pytest.mark.parametrize("body", [b"", b"{not json", b"null", b"[1]", b"9" * 5000])
def test_a_body_that_is_no_json_object_counts_as_empty(chat, body):
    assert chat.request("POST", SIGN_UP, body=body).refusal == (400, "Username is required")


@pytest.mark.parametrize(
    ("encoding", "label", "status"),
    [
        ("latin-1", "", 400),
        ("latin-1", "; charset=ISO-8859-1", 400),
        ("utf-8-sig", "; charset=iso-8859-1", 201),
        ("utf-8", "; charset=nonsense", 201),
    ],
)
def test_a_body_that_is_not_unicode_is_refused(chat, alice, encoding, label, status):
    room = chat.private(alice, "bob")
    body = json.dumps({"roomId": room, "username": "alice", "content": "café"}, ensure_ascii=False)
    headers = {"Content-Type": f"application/json{label}"}
    answer = chat.request("POST", {"action": "sendMessage"}, alice, body.encode(encoding), headers)
    assert answer.status == status
    assert chat.contents(room) == ["café"] if status == 201 else "UTF-8" in answer["error"]


def test_very_deep_json_is_refused(chat):
    for depth in (15_000, 400_000):
        status, error = chat.request("POST", SIGN_UP, body='{"a":' + "[" * depth + "]" * depth + "}").refusal
        assert status == 400 and error.endswith("is nested too deeply")


@pytest.mark.parametrize(("headers", "chunks_read"), [([], 17), ([(b"content-length", b"2000000")], 0)])
def test_an_oversized_body_is_refused_without_being_read_whole(stack, headers, chunks_read):
    read, sent = [], []

    async def receive():
        read.append(1)
        return {"type": "http.request", "body": b"x" * 65_536, "more_body": True}

    async def send(message):
        sent.append(message)

    scope = {
        "type": "http",
        "method": "POST",
        "path": "/",
        "query_string": b"action=createUser",
        "headers": headers,
    }
    loop = asyncio.new_event_loop()
    loop.run_until_complete(build_app(stack.environ())(scope, receive, send))
    loop.close()
    assert (sent[0]["status"], len(read), stack.calls) == (413, chunks_read, {})


def test_any_origin_may_call_without_cookies_by_default(chat):
    answer = chat.request("OPTIONS", {}, headers={"Origin": "https://app.example"})
    assert (answer.status, answer.headers["access-control-allow-origin"]) == (204, "*")
    assert "X-Username" in answer.headers["access-control-allow-headers"]
    assert "access-control-allow-credentials" not in answer.headers


@pytest.mark.parametrize("broken", [{}, {"PUSHER_KEY": ""}])
def test_listed_origins(start, broken):
    chat = start(CHAT_ALLOWED_ORIGINS="https://App.example/, https://two.example", **broken)
    for method in ("OPTIONS", "GET"):
        listed = chat.request(method, {}, headers={"Origin": "https://app.example"}).headers
        assert listed["access-control-allow-origin"] == "https://app.example"
        assert listed["access-control-allow-credentials"] == "true"
        other = chat.request(method, {}, headers={"Origin": "https://app.example.evil.example"}).headers
        assert "access-control-allow-origin" not in other


@pytest.mark.parametrize(
    ("platform", "address"),
    [
        ({}, "127.0.0.1"),
        ({"VERCEL": "1"}, "192.0.2.9"),
        ({"VERCEL_IPC_PATH": "/tmp/ipc"}, "192.0.2.9"),
        ({"FORWARDED_ALLOW_IPS": "127.0.0.1"}, "192.0.2.9"),
    ],
)
def test_a_forwarded_address_counts_only_where_the_platform_sets_it(stack, platform, address):
    with serving(build_app(stack.environ() | platform)) as url, httpx.Client(base_url=url) as http:
        Chat(http).call("createUser", None, {}, {"X-Forwarded-For": "192.0.2.9"})
    assert stack.db.keys("rl:createUser:*") == [f"rl:createUser:ip:{address}"]


@pytest.mark.parametrize(
    ("peer", "counted_as"),
    [
        ("2001:DB8:0:1:aaaa::7", "2001:db8:0:1::/64"),
        ("fe80::1%eth0", "fe80::/64"),
        ("::ffff:192.0.2.7", "192.0.2.7"),
    ],
)
def test_an_ipv6_network_is_one_address(start, stack, peer, counted_as):
    start(address=peer).createUser()
    assert stack.db.keys("rl:createUser:*") == [f"rl:createUser:ip:{counted_as}"]


def test_each_request_logs_one_line_with_nothing_typed(chat, alice, capsys, monkeypatch):
    room = chat.private(alice, "bob")
    capsys.readouterr()
    answer = chat.say(alice, room, "a secret")
    chat.request("POST", {"action": "a secret"})
    monkeypatch.setattr(presence, "_room_and_name", lambda call, fields: int(fields.username))
    assert chat.joinRoom(username="a secret").refusal == (500, "Internal server error")
    output = capsys.readouterr().out
    sent, unknown, crashed = map(json.loads, output.splitlines())
    assert sent.pop("durationMs") > 0
    calls = {"redis": 2, "pusher": 1, "gemini": 0}
    assert sent == {
        "requestId": answer.headers["x-request-id"],
        "action": "sendMessage",
        "status": 201,
        "calls": calls,
    }
    assert unknown["action"] is None
    assert crashed["error"].startswith("ValueError at ")
    assert "secret" not in output and alice.token not in output


def test_errors_have_a_code_when_it_is_asked_for(chat, v2, start, alice, eve):
    room = v2.private(alice, "bob")
    v2.say(alice, room, "twice")
    broken = start(PUSHER_KEY="")
    broken.always = v2.always
    assert [
        answer.code
        for answer in (
            v2.getRoom(roomId=room),
            v2.getRoom(eve, roomId=room),
            v2.getRoom(alice, roomId="gone"),
            v2.say(alice, room, "twice"),
            v2.say(alice, room, "x" * 2**20),
            v2.createUser(username="alice", password="not hers"),
            v2.authenticateWithPassword(username="alice", password="not hers"),
            broken.getRooms(),
        )
    ] == [
        (401, "unauthorized"),
        (403, "not_a_member"),
        (404, "room_not_found"),
        (400, "duplicate_message"),
        (413, "invalid_request"),
        (409, "name_taken"),
        (401, "wrong_password"),
        (500, "server_error"),
    ]
    assert chat.getRoom(roomId=room).body == {"error": "Unauthorized"}


def test_an_action_can_be_named_in_the_path(chat):
    assert chat.http.post("/api/chat-rooms/createUser?action=getRooms", content=ALICE).status_code == 201
    assert chat.http.get("/api/chat-rooms/getUsers?search=lic").json()["users"][0]["username"] == "alice"
    assert chat.http.post("/api/chat-rooms/nonsense").json() == {"error": "Invalid action"}
