"""The modules of earlier releases import under the names that they had."""

import subprocess
import sys

import pytest

from tests.support.processes import ROOT

IN_LIB = """access action call cors deadline endpoint errors events gemini hosting leaving listing log page
passwords posting profanity publisher reply request seats services settings text"""
IN_STORE = """accounts bans blocks change connection database devices ephemeral erasure group_names groups
history keys kinds limits presence read reading room room_index sweep tokens user_index"""
IN_RULES = """access actors attachments call channels credentials events kinds leaving listing message_news
notices paces payloads people permissions posting reminders seats showing"""
IN_LOCAL = """bucket_check bucket_server check cli dev env_file errors first_start openapi pusher_server
reference ticker typescript upstash_gateway valkey_server"""


def warnings_of(program):
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stderr


@pytest.mark.parametrize(
    ("package", "names", "statement"),
    [
        ("lib", IN_LIB, "import lib.{0} as old"),
        ("lib", IN_LIB, "from lib import {0} as old"),
        ("lib.store", IN_STORE, "import lib.store.{0} as old"),
        ("lib.rules", IN_RULES, "from lib.rules import {0} as old"),
        ("lib.local", IN_LOCAL, "import lib.local.{0} as old"),
    ],
    ids=["import", "from", "store", "rules", "local"],
)
def test_an_old_name_gives_the_same_module_with_a_warning(package, names, statement):
    check = f"; assert old.__name__ != '{package}.{{0}}' and sys.modules[old.__name__] is old"
    warned = warnings_of("\n".join(["import sys", *((statement + check).format(n) for n in names.split())]))
    assert [name for name in names.split() if f"Warning: {package}.{name} is now" not in warned] == []


def test_the_modules_whose_names_are_now_packages_keep_their_contents():
    warned = warnings_of("from lib.store.rooms import EVERYONE; from lib.store.messages import append")
    assert "lib.store.rooms.EVERYONE is now" in warned and "lib.store.messages.append is now" in warned
    assert "is now in lib.typists" in warnings_of("import lib.reading; lib.reading.set_typing")
