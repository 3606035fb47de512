"""Starts a real chat for an app's own tests."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

from ._chat import Chat

__all__ = ["RunningChat", "running_chat"]

_START_SECONDS = 60
# An app's own REDIS_URL, for one, would have the chat write into the app's database.
_NOT_PASSED_ON = re.compile("(CHAT|PUSHER|REDIS|UPSTASH|KV|GOOGLE|GEMINI|CRON)_|VERCEL|PORT$|PYTHONPATH$")


class RunningChat(Chat):
    def __init__(self, url: str, key: str, data: Path) -> None:
        super().__init__(url, key, transport=httpx.HTTPTransport())  # This transport ignores HTTP_PROXY.
        self._data = data

    def reset(self) -> None:
        """Deletes every user, room, message and file."""
        # No route of the server can do this. Its lock file names the socket of its own database.
        with socket.socket(socket.AF_UNIX) as database:
            database.connect((self._data / "lock").read_text())
            database.sendall(b"FLUSHALL\r\n")
            if (answer := database.recv(1000)) != b"+OK\r\n":
                raise RuntimeError(f"The chat's database answered {answer!r}")
        for file in self._data.glob("files/*"):
            file.unlink(missing_ok=True)


@contextmanager
def running_chat(**settings: str) -> Iterator[RunningChat]:
    """Starts an empty `chat-rooms serve` with the `app` preset, on a free port and in a temporary folder.

    It has only the settings that you pass, such as `CHAT_WEBHOOK_URL=...`, and none from the environment.
    """
    if not (program := shutil.which("chat-rooms")):
        raise RuntimeError("chat-rooms is not on PATH. Install 'chat-rooms[local]', for example with pipx.")
    environ = {name: value for name, value in os.environ.items() if not _NOT_PASSED_ON.match(name)}
    environ |= {"CHAT_PRESET": "app", "CHAT_SERVER_KEY": secrets.token_hex(32)} | settings
    with tempfile.TemporaryDirectory(prefix="chat-rooms-") as folder:
        data, log = Path(folder, "data"), Path(folder, "serve.log")
        command = [str(Path(program).absolute()), "serve", "--port=0", "--workers=1", f"--data={data}"]
        with (
            log.open("w") as output,
            subprocess.Popen(command, cwd=folder, env=environ, stdout=output, stderr=output) as server,
        ):
            try:
                with RunningChat(_address(server, log), environ["CHAT_SERVER_KEY"], data) as chat:
                    chat.call("health")
                    chat.reset()  # The first test should find what the later ones do.
                    yield chat
            finally:
                server.terminate()


def _address(server: "subprocess.Popen[bytes]", log: Path) -> str:
    until = time.monotonic() + _START_SECONDS
    while not (found := re.search(r"API +(http\S+)\n", log.read_text())):
        if server.poll() is not None or time.monotonic() > until:
            raise RuntimeError(f"chat-rooms did not start:\n{log.read_text()}")
        time.sleep(0.02)
    return found[1]
