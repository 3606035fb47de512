"""`chat-rooms serve` as a real process."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx

from tests.support.client import KEY, Chat
from tests.support.processes import COMMAND, clean_environ, free_port, until


def family(pid):
    """The ids of this process and of all that it started, with their command lines."""
    found = {}
    with suppress(OSError):
        found[pid] = Path(f"/proc/{pid}/cmdline").read_text().replace("\0", " ")
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            found |= family(int(child))
    return found


def holders(folder, text):
    """The files that have this text in them. A database may remove one at any moment."""
    found = []
    for path in folder.rglob("*"):
        with suppress(OSError):
            found += [path] * (text.encode() in path.read_bytes())
    return found


class Served:
    """`chat-rooms serve`, which a test can kill and start again on the same port and folder."""

    def __init__(self, folder, *flags, program=COMMAND, prefix=(), **settings):
        self.port, self.folder, self.data = free_port(), folder, folder / "data"
        self.url, self.log = f"http://127.0.0.1:{self.port}", folder / "serve.log"
        self.command = [*prefix, program, "serve", "--port", str(self.port), "--data", self.data, *flags]
        self.settings = {"CHAT_PRESET": "app", "CHAT_SERVER_KEY": KEY} | settings
        self.chat = Chat(httpx.Client(base_url=self.url, timeout=20))
        self.chat.always = {"api": 2}
        folder.mkdir(exist_ok=True)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self.chat.http.close()

    def start(self):
        with self.log.open("a") as log:
            environ = clean_environ(**self.settings)
            self.process = subprocess.Popen(
                self.command, cwd=self.folder, env=environ, stdout=log, stderr=log
            )
        until(lambda: self.process.poll() is not None or self.is_up(), 120)
        assert self.process.poll() is None, self.log.read_text()[-2000:]

    def is_up(self):
        with suppress(httpx.TransportError):
            return self.chat.health().status == 200

    def stop(self):
        self.process.terminate()
        return self.process.wait(10)

    def pids(self, part=""):
        return [pid for pid, command in family(self.process.pid).items() if part in command]

    def kill(self, part=""):
        for pid in self.pids(part):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        if not part:
            self.process.wait()

    def run(self, *words, **settings):
        """Another command, with the same settings and folder."""
        environ = clean_environ(**self.settings | settings)
        return subprocess.run([COMMAND, *words], cwd=self.folder, env=environ, capture_output=True, text=True)
