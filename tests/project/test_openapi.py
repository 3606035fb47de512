"""public/openapi.json. tests/support/client.py also holds every answer and event of the suite against it."""

import jsonschema_rs
import pytest
import schemathesis
from hypothesis import given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from api.chat_rooms import build_app
from tests.support import contract
from tests.support.client import PASSWORD
from tests.support.processes import ROOT
from tests.support.stack import serving
from tools import openapi

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def test_the_generated_files_are_current():
    stale = [
        name for name, content in openapi.files().items() if (ROOT / "public" / name).read_text() != content
    ]
    assert stale == [], "run `make openapi`"


def test_it_is_valid_and_served(chat):
    schemathesis.openapi.from_dict(chat.http.get("/openapi.json").json()).validate()
    assert chat.http.get("/openapi.json").json() == contract.SPEC


@pytest.mark.parametrize("body", [{}, {"users": [1]}, {"users": [], "more": 1}])
def test_the_test_client_would_notice_a_mismatch(body):
    with pytest.raises(jsonschema_rs.ValidationError):
        contract.check_answer("getRoomUsers", "GET", {}, 200, body)


@pytest.mark.slow
def test_generated_requests_find_no_failure_and_no_mismatch(chat, stack, ryo):
    chat.user("bob")
    room = chat.group(ryo)
    known = {"roomId": room, "roomIds": room, "username": "ryo", "user": "bob"}
    known["messageId"] = chat.say(ryo, room, "hello")["message"]["id"]
    saved, headers = chat.snapshot(), {"X-Username": "ryo", "Authorization": f"Bearer {ryo.token}"}
    statuses = set()

    with serving(build_app(stack.environ() | {"CHAT_ADMIN_PASSWORD": PASSWORD})) as url:
        for result in schemathesis.openapi.from_dict(contract.SPEC).get_all_operations():

            @settings(max_examples=8)
            @given(result.ok().as_strategy())
            def check(case):
                chat.restore(saved)
                for part in (case.query, case.body):
                    if isinstance(part, dict):  # made-up ids would get no further than a 404
                        part.update({name: value for name, value in known.items() if name in part})
                response = case.call(base_url=url, headers=headers)
                statuses.add(response.status_code)
                case.validate_response(response, checks=CHECKS)

            check()
    assert {200, 201, 400} <= statuses
