"""Real gateway events through `handler`, and settings from Secrets Manager."""

import base64
import gzip
import json
import os
import runpy
import subprocess
import sys

import boto3
import pytest
from moto import mock_aws

from tests.support.client import PASSWORD
from tests.support.gateway_events import SCHEDULED, SOURCE_IP, function_url, http_api, rest_api
from tests.support.processes import ROOT, clean_environ

AWS = {
    "AWS_LAMBDA_FUNCTION_NAME": "chat-rooms",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_ACCESS_KEY_ID": "testing",
    "AWS_SECRET_ACCESS_KEY": "testing",
    "AWS_EC2_METADATA_DISABLED": "true",
}
GET_ROOMS = function_url("GET", {"action": "getRooms"})


@pytest.fixture
def cold_start(monkeypatch):
    monkeypatch.setattr(os, "environ", clean_environ(**AWS))

    def start(**settings):
        os.environ.update(settings)
        handler = runpy.run_path(str(ROOT / "api/chat_rooms.py"))["handler"]
        return lambda event: handler(event, None)

    return start


@pytest.fixture(params=[rest_api, http_api, function_url])
def invoke(request, cold_start, stack):
    handler = cold_start(**stack.environ())
    return lambda *arguments, **options: handler(request.param(*arguments, **options))


@pytest.fixture
def secrets(cold_start):
    with mock_aws(config={"core": {"mock_credentials": False}}):
        yield boto3.client("secretsmanager")


def body(response):
    return json.loads(response["body"])


def test_signing_up_and_sending(invoke, stack):
    token = body(invoke("POST", {"action": "createUser"}, {"username": "alice", "password": PASSWORD}))[
        "token"
    ]
    login = {"X-Username": "alice", "Authorization": f"Bearer {token}"}
    room = body(invoke("POST", {"action": "createRoom"}, {"type": "private", "members": ["bob"]}, login))[
        "room"
    ]["id"]
    sent = invoke(
        "POST", {"action": "sendMessage"}, {"roomId": room, "username": "alice", "content": "café 🦊"}, login
    )
    assert (sent["statusCode"], stack.events[-1][1]) == (201, "room-message")
    assert (
        body(invoke("GET", {"action": "getMessages", "roomId": room}))["messages"][0]["content"] == "café 🦊"
    )


def test_an_action_can_be_named_in_the_path(invoke):
    assert body(invoke("GET", {}, path="/api/chat-rooms/getRooms")) == {"rooms": []}


def test_the_seat_cookie_goes_out_and_comes_back(invoke):
    room = body(invoke("POST", {"action": "createEphemeralRoom"}))["roomId"]
    joined = invoke("POST", {"action": "joinEphemeralRoom"}, {"roomId": room})
    [cookie] = joined.get("cookies") or [joined["headers"]["set-cookie"]]
    assert cookie.endswith("; Secure")
    assert (
        body(invoke("GET", {"action": "getEphemeralRoom", "roomId": room}, cookie=cookie.split(";")[0]))[
            "seat"
        ]
        == 1
    )


def test_a_forged_address_does_not_move_the_rate_limit(invoke, stack):
    forged = ({"X-Forwarded-For": f"192.0.2.{n}, {SOURCE_IP}"} for n in range(11))
    assert [invoke("POST", {"action": "createUser"}, {}, headers)["statusCode"] for headers in forged] == [
        400
    ] * 10 + [429]
    assert stack.db.exists(f"rl:block:createUser:ip:{SOURCE_IP}")


def test_only_the_schedule_ticks_without_a_secret(cold_start, stack):
    handler = cold_start(**stack.environ())
    assert body(handler(SCHEDULED)) == {"done": 0, "hasMore": False}
    assert handler(function_url("GET", {"action": "tick", "source": "aws.events"}))["statusCode"] == 401


@pytest.mark.parametrize("event", [rest_api, http_api, function_url])
def test_embed_js_is_compressed_wherever_the_gateway_carries_that(cold_start, stack, event):
    handler = cold_start(**stack.environ())
    answer = handler(event("GET", {}, headers={"Accept-Encoding": "gzip"}, path="/embed.js"))
    assert answer["isBase64Encoded"] == ("content-encoding" in answer["headers"]) == (event is not rest_api)
    script = (
        answer["body"] if event is rest_api else gzip.decompress(base64.b64decode(answer["body"])).decode()
    )
    assert script == (ROOT / "public/embed.js").read_text()
    again = event("GET", {}, headers={"If-None-Match": answer["headers"]["etag"]}, path="/embed.js")
    assert handler(again)["statusCode"] == 304


def test_the_page_is_served(invoke):
    assert "<title>" in invoke("GET", {}, path="/")["body"]
    assert invoke("GET", {}, path="/realtime.js")["headers"]["content-type"].startswith("text/javascript")
    assert invoke("GET", {}, path="/../lib/base/errors.py")["statusCode"] == 401


def test_a_secret_is_read_once_and_fills_in_what_is_not_set(cold_start, secrets, stack):
    values = stack.environ() | {"PUSHER_APP_ID": 1, "CHAT_ADMIN": "secret-admin"}
    secrets.create_secret(Name="chat", SecretString=json.dumps(values))
    handler = cold_start(CHAT_SECRETS_ID="chat", CHAT_ADMIN="boss")
    assert body(handler(GET_ROOMS)) == {"rooms": []}
    secrets.delete_secret(SecretId="chat", ForceDeleteWithoutRecovery=True)
    assert body(handler(function_url("GET", {"action": "getConfig"})))["admin"] == "boss"


def test_a_missing_secret_is_named_and_looked_for_again(cold_start, secrets, stack):
    handler = cold_start(CHAT_SECRETS_ID="chat")
    assert body(handler(GET_ROOMS)) == {
        "error": "Cannot read the secret in CHAT_SECRETS_ID: ResourceNotFoundException"
    }
    secrets.create_secret(Name="chat", SecretString=json.dumps(stack.environ()))
    assert handler(GET_ROOMS)["statusCode"] == 200


@pytest.mark.parametrize(
    "value",
    [{"SecretString": "KEY=hunter2"}, {"SecretString": '{"A": ["hunter2"]}'}, {"SecretBinary": b"{}"}],
)
def test_a_malformed_secret(cold_start, secrets, capsys, value):
    secrets.create_secret(Name="chat", **value)
    response = cold_start(CHAT_SECRETS_ID="chat")(GET_ROOMS)
    assert response["statusCode"] == 500 and "must be a JSON object" in body(response)["error"]
    assert "hunter2" not in response["body"] + capsys.readouterr().out


def test_off_lambda_a_request_imports_nothing_it_does_not_need(stack):
    program = """
import sys
from starlette.testclient import TestClient
from api.chat_rooms import app
assert TestClient(app).get("/?action=getRooms").status_code == 200
lazy = {"botocore", "standardwebhooks", "emoji", "google.genai", "jwt", "lib.cli", "lib.server", "valkey"}
lazy |= {"mangum", "uvloop"}
print(sorted(lazy & set(sys.modules)))
"""
    environ = clean_environ(**stack.environ(), CHAT_SECRETS_ID="chat")
    assert subprocess.check_output(
        [sys.executable, "-c", program], cwd=ROOT, env=environ, text=True
    ).endswith("[]\n")
