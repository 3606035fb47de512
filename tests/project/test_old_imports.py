"""The modules of earlier releases import under the names that they had."""

import subprocess
import sys

import pytest

from tests.support.processes import ROOT

IN_LIB = """access action call cors deadline deletion editing endpoint ephemeral errors events files gemini
groups history hosting imports inbox leaving listing log managed moderation own_users page passwords posting
profanity profiles publisher realtime reply reports request seats services settings streams text tokens
typists upkeep"""
IN_STORE = """accounts bans blocks change connection database devices ephemeral erasure group_names groups
history keys kinds limits presence read reading room room_index sweep tokens user_index"""
IN_RULES = """access actors attachments call channels credentials events kinds leaving listing message_news
notices paces payloads people permissions posting reminders seats showing"""
IN_LOCAL = """bucket_check bucket_server check cli dev env_file errors first_start openapi pusher_server
reference ticker typescript upstash_gateway valkey_server"""
IN_PARTS = """admin.health admin.clear_all_messages auth.create_user exports.export_user exports.list_rooms
messages.send_message presence.join_room reading.mark_read reading.set_typing rooms.get_rooms
search.get_message search.search_messages store.messages.append store.rooms.EVERYONE"""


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
        ("lib.base", "folding invisible profanity reactions values", "from lib.base import {0} as old"),
        ("lib.local", IN_LOCAL, "import lib.local.{0} as old"),
    ],
    ids=["import", "from", "store", "rules", "text", "local"],
)
def test_an_old_name_gives_the_same_module_with_a_warning(package, names, statement):
    check = f"; assert old.__name__ != '{package}.{{0}}' and sys.modules[old.__name__] is old"
    warned = warnings_of("\n".join(["import sys", *((statement + check).format(n) for n in names.split())]))
    assert [name for name in names.split() if f"Warning: {package}.{name} is now" not in warned] == []


def test_the_modules_that_were_split_or_are_now_packages_keep_their_contents():
    names = [
        "admin.health",
        "admin.clear_all_messages",
        "auth.create_user",
        "exports.export_user",
        "exports.list_rooms",
        "messages.send_message",
        "presence.join_room",
        "reading.mark_read",
        "reading.set_typing",
        "rooms.get_rooms",
        "search.get_message",
        "search.search_messages",
        "store.messages.append",
        "store.rooms.EVERYONE",
    ]
    warned = warnings_of("\n".join("from lib.{} import {}".format(*name.rsplit(".", 1)) for name in names))
    assert [name for name in names if f"lib.{name} is now in" not in warned] == []


def test_the_app_itself_uses_no_old_name():
    assert warnings_of("import warnings; warnings.simplefilter('error'); import api.chat_rooms") == ""
