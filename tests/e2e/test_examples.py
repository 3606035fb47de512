"""Runs the examples in the README and the docs against `chat-rooms dev`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from chat_rooms_client import Chat

from tests.support.processes import ROOT, clean_environ, dev_process, running


@pytest.mark.parametrize("access", ["members", "strict"])
@pytest.mark.parametrize("page", ["docs/guides/groups.md", "docs/guides/self-destructing-rooms.md"])
def test_the_example_prints_what_it_says(tmp_path, page, access):
    [example] = re.findall(r"```js\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    with dev_process(tmp_path, CHAT_ACCESS=access) as (_, url, _):
        command = ["node", "--input-type=module", "--eval", example.replace("http://127.0.0.1:3000", url)]
        printed = subprocess.check_output(command, cwd=Path(__file__).parent, text=True, timeout=60)
    assert printed.splitlines() == re.findall(r"console\.log.*// (.*)", example) != []


def test_the_readmes_first_screen_signs_up_sends_reads_and_hears(tmp_path):
    readme = (ROOT / "README.md").read_text()
    with dev_process(tmp_path) as (_, url, _):
        _, calls, listener = re.findall(
            r"```(?:sh|js)\n(.*?)```", readme.replace("http://127.0.0.1:3000", url), re.DOTALL
        )
        listener += 'channel.bind("pusher:subscription_succeeded", () => console.log("listening"));'
        command = ["node", "--input-type=module", "--eval", listener]
        with running(command, cwd=Path(__file__).parent, stdout=subprocess.PIPE, text=True) as node:
            assert node.stdout.readline() == "listening\n"
            printed = subprocess.check_output(["sh", "-ec", calls], text=True, timeout=60)
            assert node.stdout.readline() == "Hello\n"
    sent, end = json.JSONDecoder().raw_decode(printed)
    assert (sent["message"]["username"], sent["message"]["content"]) == ("alice", "Hello")
    assert json.loads(printed[end:]) == {"messages": [sent["message"]]}


ROWS = {
    "js": 'const rows = [{ id: 1, author: "buyer-1", body: "Old", created: new Date() }];',
    "python": """from datetime import UTC, datetime
from types import SimpleNamespace
rows = [SimpleNamespace(id=1, author="buyer-1", body="Old", created=datetime.now(UTC))]""",
}


@pytest.mark.parametrize("language", ["js", "python"])
def test_the_backend_examples_run_with_the_key_that_make_run_prints(tmp_path, node_project, language):
    backend, moving = (
        re.search(f"```{language}\n(.*?)```", (ROOT / "docs/guides" / page).read_text(), re.DOTALL)[1]
        for page in ("backend.md", "moving.md")
    )
    (node_project / "invoice.pdf").write_text("%PDF")
    runner = ["node", "--input-type=module", "--eval"] if language == "js" else [sys.executable, "-c"]
    with dev_process(tmp_path, CHAT_PRESET="app") as (_, url, banner):
        key = re.search(r"Backend +key: (\w+)", banner)[1]
        program = "\n".join([backend.replace("http://127.0.0.1:3000", url), ROWS[language], moving])
        environ = clean_environ(CHAT_SERVER_KEY=key)
        printed = subprocess.check_output(
            [*runner, program], cwd=node_project, env=environ, text=True, timeout=60
        )
        assert httpx.get(f"{url}/api/chat-rooms/getRooms").json() == {"rooms": []}
        with Chat(url, key) as chat:
            old, _, shipped = chat.history("order-123")
    assert (old["text"], shipped["attachments"][0]["type"]) == ("Old", "application/pdf")
    assert printed.splitlines() == re.findall(r"(?:console\.log|print)\(.*(?://|#) (.*)", backend) != []
