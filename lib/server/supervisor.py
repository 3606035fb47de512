"""Keeps the workers and the embedded Valkey running, until a signal says to stop."""

import json
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from lib.server.valkey_server import Valkey
from lib.server.worker import STOP_SECONDS, Plan

LOOK_SECONDS = 0.2


def stop_signal() -> threading.Event:
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    return stopping


def run(plan: Plan, count: int, valkey: Valkey | None, stopping: threading.Event) -> None:
    plans = [plan._replace(runs_jobs=number == 0) for number in range(count)]
    workers = [*map(_start, plans)]
    try:
        while not stopping.wait(LOOK_SECONDS):
            if valkey and valkey.has_ended:
                _say("Valkey ended, and is being replaced. See valkey.log in the data folder.")
                valkey.restart()
            elif valkey:
                valkey.watch_disk()
            for number, worker in enumerate(workers):
                if worker.poll() is not None:
                    _say(f"a worker ended with status {worker.returncode}, and is being replaced")
                    worker.communicate()
                    workers[number] = _start(plans[number])
    finally:
        _stop(workers)


def _start(plan: Plan) -> "subprocess.Popen[bytes]":
    # Without -P, a folder called lib or api in the working directory would be imported.
    command = [sys.executable, "-P", "-m", "lib.server.worker"]
    worker = subprocess.Popen(
        command, stdin=subprocess.PIPE, bufsize=0, pass_fds=[plan.listener], start_new_session=True
    )
    assert worker.stdin
    with suppress(BrokenPipeError):
        worker.stdin.write(json.dumps(plan).encode() + b"\n")
    return worker


def _stop(workers: "list[subprocess.Popen[bytes]]") -> None:
    for worker in workers:
        worker.terminate()
    end = time.monotonic() + STOP_SECONDS + 0.8
    for worker in workers:
        with suppress(subprocess.TimeoutExpired):
            worker.wait(max(end - time.monotonic(), 0))
        worker.kill()
        worker.communicate()


def _say(line: str) -> None:
    with suppress(OSError):
        print(f"chat-rooms: {line}", file=sys.stderr, flush=True)
