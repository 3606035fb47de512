"""Holds the reference pages against the code, so that they cannot drift."""

import re
from typing import get_args

from lib.base.errors import Code
from lib.base.settings import names
from tests.support.contract import SPEC
from tests.support.processes import ROOT

SOURCES = [path for folder in ("api", "lib") for path in (ROOT / folder).rglob("*.py")]
CODE = "\n".join(path.read_text() for path in SOURCES)


def page(name):
    return next((ROOT / "docs").rglob(name)).read_text()


def test_the_reference_has_every_error_code_and_event():
    assert [code for code in get_args(Code) if f"`{code}`" not in page("errors.md")] == []
    assert [event for event in SPEC["x-events"] if f"`{event}`" not in page("events.md")] == []


def test_every_setting_is_documented():
    in_code = set(re.findall(r'"((?:CHAT|PUSHER|REDIS|UPSTASH|KV|GOOGLE|GEMINI|CRON)_[A-Z0-9_]+)"', CODE))
    assert in_code == set(re.findall(r"`([A-Z]+_[A-Z0-9_]+)`", page("settings.md")))
    assert {name for name in in_code if name.startswith("CHAT_")} == set(names.KNOWN)
    example = set(re.findall(r"^#(\w+)=", (ROOT / ".env.example").read_text(), re.MULTILINE))
    assert {name for name in in_code if name.startswith("CHAT_")} <= example <= in_code


def test_every_redis_key_is_documented():
    def keys_in(text, quote):
        return {
            re.sub(r"{\w+}", "{}", key)
            for key in re.findall(f"{quote}((?:chat|rl):[^{quote}]+){quote}", text)
        }

    assert keys_in(CODE, '"') - {"chat:*", "chat:index:"} == keys_in(page("keys.md"), "`") - {"chat:index:*"}


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", path.read_text()):
            assert (path.parent / target).exists(), (path.name, target)
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (
                path.parent / target
            ).read_text().lower().replace("-", " ").replace("'", "")
