"""Keeps the workers and the embedded Valkey running, until a signal says to stop."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

from prometheus_client import multiprocess

from lib.clients.bucket import Bucket
from lib.server.caretaker import LOOK_SECONDS, Caretaker
from lib.server.errors import say
from lib.server.folder import Folder
from lib.server.valkey_server import Valkey
from lib.server.worker import STOP_SECONDS, Plan

# A worker gets this process's path, or else an app's `lib` or `api` on PYTHONPATH would be imported.
_WORKER = "import sys; sys.path[:] = sys.argv[1:]; import lib.server.worker as worker; worker.main()"
IN_MEMORY = "/dev/shm"


def stop_signal() -> threading.Event:
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    return stopping


def run(
    plan: Plan, count: int, valkey: Valkey | None, files: Bucket | None, stopping: threading.Event
) -> None:
    plans = [plan._replace(runs_jobs=number == 0) for number in range(count)]
    # The counters go in memory if they can, since a worker dies if it writes to a mapped file on a full disk.
    counters = tempfile.mkdtemp(
        prefix="chat-rooms-", dir=IN_MEMORY if os.access(IN_MEMORY, os.W_OK) else None
    )
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = counters
    workers, caretaker = [*map(_start, plans)], valkey and Caretaker(valkey)
    try:
        while not stopping.wait(LOOK_SECONDS):
            if valkey and valkey.has_ended:
                say("Valkey ended, and is being replaced. See valkey.log in the data folder.")
                valkey.restart()
                caretaker = Caretaker(valkey)
            elif caretaker:
                caretaker.look()
            for number, worker in enumerate(workers):
                if worker.poll() is not None:
                    say(f"a worker ended with status {worker.returncode}, and is being replaced")
                    worker.communicate()
                    multiprocess.mark_process_dead(worker.pid, counters)
                    if isinstance(files, Folder):
                        files.remove_abandoned_parts()
                    workers[number] = _start(plans[number])
    finally:
        _stop(workers)
        shutil.rmtree(counters, ignore_errors=True)


def _start(plan: Plan) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", "-c", _WORKER, *sys.path]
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
