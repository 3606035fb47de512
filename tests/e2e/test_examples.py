"""Runs the examples in the README and the docs against `chat-rooms dev`."""

import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from chat_rooms_client import Chat

from tests.support.processes import ROOT, clean_environ, dev_process


@pytest.mark.parametrize("access", ["syaos", "strict"])
@pytest.mark.parametrize(
    "page", ["docs/reference/events.md", "docs/guides/groups.md", "docs/guides/self-destructing-rooms.md"]
)
def test_the_example_prints_what_it_says(tmp_path, page, access):
    [example] = re.findall(r"```js\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    with dev_process(tmp_path, CHAT_ACCESS=access) as (_, url, _):
        command = ["node", "--input-type=module", "--eval", example.replace("http://127.0.0.1:3000", url)]
        printed = subprocess.check_output(command, cwd=Path(__file__).parent, text=True, timeout=60)
    assert printed.splitlines() == re.findall(r"console\.log.*// (.*)", example) != []


RENDER = """
function render([message]) {
  if (message?.status !== "sent") return;
  console.log(message.text);
  chat.close();
}
"""


@pytest.mark.parametrize("is_new_app", [False, True])
def test_the_readmes_chat_works(tmp_path, node_project, is_new_app):
    readme = (ROOT / "README.md").read_text()
    [example] = re.findall(r"```js\n(.*?)```", readme, re.DOTALL)
    if is_new_app:
        (tmp_path / ".env").write_text(re.search(r"of its own:\*\* `(.*?)`", readme)[1])
    with dev_process(tmp_path) as (_, url, banner):
        assert ("Access     strict" in banner) == is_new_app
        program = example.replace("http://127.0.0.1:3000", url) + RENDER
        command = ["node", "--input-type=module", "--eval", program]
        assert subprocess.check_output(command, cwd=node_project, text=True, timeout=60) == "Hello\n"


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
