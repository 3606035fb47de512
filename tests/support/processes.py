"""Real server processes, for what a server inside the test process cannot show."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from itertools import cycle
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("chat-rooms")
_FIRST_PORT = 12_000 + os.getpid() % 100 * 200  # test processes that run side by side keep apart
_PORTS = cycle(range(_FIRST_PORT, _FIRST_PORT + 200))


def clean_environ(**settings):
    """Without the developer's own settings, which could name live services."""
    ours = (
        "CHAT_",
        "PUSHER_",
        "REDIS_",
        "UPSTASH_",
        "KV_",
        "GOOGLE_",
        "GEMINI_",
        "AWS_",
        "VERCEL",
        "PYTHONPATH",
    )
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | settings


def find_python(version):
    environ = os.environ | {"PYENV_VERSION": version}
    for command in (
        [f"python{version}", "-c", "import sys; print(sys.executable)"],
        [f"{sys.prefix}/bin/uv", "python", "find", version],
    ):
        if shutil.which(command[0]):
            found = subprocess.run(command, env=environ, capture_output=True, text=True)
            if found.returncode == 0:
                return Path(found.stdout.strip())
    raise AssertionError(f"Python {version} is needed. `.venv/bin/uv python install {version}` gets it.")


def free_port():
    """Not one that the system picks, since it could pick that again before the server has started."""
    while True:
        with suppress(OSError), socket.create_server(("127.0.0.1", port := next(_PORTS))):
            return port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)
    return result


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def uvicorn_process(settings, app="api.chat_rooms:app", folder=ROOT):
    port = free_port()
    command = [sys.executable, "-m", "uvicorn", app, "--port", str(port), "--log-level", "warning"]
    with running(command, cwd=folder, env=clean_environ(**settings), stdout=subprocess.DEVNULL) as process:
        until(lambda: is_listening(port))
        yield process, f"http://127.0.0.1:{port}"


@contextmanager
def dev_process(folder, port=0, program=COMMAND, **settings):
    """Yields the process, its URL and what it printed on starting."""
    output = folder / "dev.log"
    with output.open("w") as log:
        command = [program, "dev", "--port", str(port)]
        with running(command, cwd=folder, env=clean_environ(**settings), stdout=log, stderr=log) as process:
            until(lambda: "  Ryo " in output.read_text() or process.poll() is not None)
            assert process.poll() is None, output.read_text()
            banner = output.read_text()
            yield process, banner.split()[1].rstrip("/"), banner
