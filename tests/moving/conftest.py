import json

import httpx
import pytest

from api.chat_rooms import build_app
from tests.support.client import KEY, Chat
from tests.support.moving import command
from tests.support.stack import serving


@pytest.fixture
def chat(stack, bucket):
    app = build_app(stack.environ() | bucket.settings | {"CHAT_PRESET": "app", "CHAT_SERVER_KEY": KEY})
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
