"""Holds the reference pages against the code, so that they cannot drift."""

import ast
import re
from typing import get_args

from api.chat_rooms import ACTIONS
from lib.base.errors import Code
from lib.edge.action import Admin
from lib.rules import paces
from tests.support.processes import ROOT

SOURCES = [
    path
    for folder in ("api", "lib")
    for path in (ROOT / folder).rglob("*.py")
    if "local" not in path.parts[-2:]
]
CODE = "\n".join(path.read_text() for path in SOURCES)


def page(name):
    return (ROOT / "docs" / name).read_text()


def literal_arguments(*functions):
    calls = (
        node
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    )
    arguments = (
        a for call in calls if ast.unparse(call.func).rpartition(".")[2] in functions for a in call.args
    )
    return {a.value for a in arguments if isinstance(a, ast.Constant) and isinstance(a.value, str)}


def test_the_reference_has_every_action_with_its_method_and_caller():
    def caller(action):
        return "admin" if isinstance(action.who, Admin) else action.who.name.lower().replace("_", " ")

    rows = re.findall(r"^\| `(\w+)` \| (GET|POST|DELETE) \| ([a-z ]+) \|", page("api.md"), re.MULTILINE)
    assert sorted(rows) == sorted((name, action.method, caller(action)) for name, action in ACTIONS.items())


def test_the_reference_has_every_error_and_event():
    texts = literal_arguments("ApiError", "Unauthorized", "Admin", "require_admin", "EventType")
    texts |= {action.failure for action in ACTIONS.values()} | {
        paces.TOO_QUICK,
        paces.TOO_MANY,
        paces.TOO_SOON,
        paces.TOO_MANY_ROOMS,
    }
    texts |= set(get_args(Code))
    reference = "".join(map(page, ("errors.md", "events.md", "rate-limits.md")))
    assert {"Room not found", "room-message"} <= texts
    assert [text for text in texts if f"`{text}`" not in reference] == []


def test_every_setting_is_documented():
    in_code = set(re.findall(r'"((?:CHAT|PUSHER|REDIS|UPSTASH|KV|GOOGLE|GEMINI)_[A-Z_]+)"', CODE))
    assert in_code == set(re.findall(r"`([A-Z]+_[A-Z_]+)`", page("settings.md")))
    example = set(re.findall(r"^#(\w+)=", (ROOT / ".env.example").read_text(), re.MULTILINE))
    assert {name for name in in_code if name.startswith("CHAT_")} <= example <= in_code


def test_every_redis_key_is_documented():
    def keys_in(text, quote):
        return {
            re.sub(r"{\w+}", "{}", key)
            for key in re.findall(f"{quote}((?:chat|rl):[^{quote}]+){quote}", text)
        }

    assert keys_in(CODE, '"') == keys_in(page("architecture.md"), "`") - {"chat:index:*"}


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", path.read_text()):
            assert (path.parent / target).exists(), (path.name, target)
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (
                path.parent / target
            ).read_text().lower().replace("-", " ")
