import json
from pathlib import Path

import httpx
import pytest

from api.chat_rooms import build_app
from tests.support.client import KEY, Chat
from tests.support.moving import command
from tests.support.slack import write_zip
from tests.support.stack import serving


@pytest.fixture
def chat(request, stack, bucket):
    """A module can name other settings in SETTINGS."""
    settings = {"CHAT_PRESET": "app", "CHAT_SERVER_KEY": KEY} | getattr(request.module, "SETTINGS", {})
    app = build_app(stack.environ() | bucket.settings | settings)
    with serving(app) as url, httpx.Client(base_url=url) as http:
        chat = Chat(http)
        chat.url = url
        yield chat


@pytest.fixture
def bring(chat, tmp_path):
    """Imports a file's content, or a list of each line's type and data."""

    def run(content, *flags):
        if isinstance(content, list):
            content = "".join(json.dumps({"type": kind, "data": data}) + "\n" for kind, data in content)
        (tmp_path / "chat.jsonl").write_bytes(content if isinstance(content, bytes) else content.encode())
        return command("import", tmp_path / "chat.jsonl", "--url", f"{chat.url}/api/chat-rooms/", *flags)

    return run


@pytest.fixture
def from_slack(chat, tmp_path):
    """Imports a zip of these files, or the export at this path."""

    def run(files, *flags):
        path = files if isinstance(files, Path) else write_zip(tmp_path / "slack.zip", files)
        return command("import", path, "--url", chat.url, *flags)

    return run
