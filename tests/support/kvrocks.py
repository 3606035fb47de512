"""A real Apache Kvrocks on loopback, with the settings of deploy/kvrocks.conf."""

import shutil
import subprocess
from contextlib import suppress

import valkey

from tests.support.processes import ROOT, free_port, until


class Kvrocks:
    def __init__(self, folder, *options, prefix=()):
        self.folder, self.port, self._options, self._prefix = folder, free_port(), options, prefix
        self.url = f"redis://127.0.0.1:{self.port}"
        self.db = valkey.Valkey(port=self.port, host="127.0.0.1", decode_responses=True)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        program = shutil.which("kvrocks") or shutil.which("kvrocks", path=ROOT / ".venv/kvrocks/bin")
        assert program, "Kvrocks is needed: make .venv/kvrocks"
        self.folder.mkdir(parents=True, exist_ok=True)
        place = ["--port", str(self.port), "--dir", self.folder, "--log-dir", "stdout", *self._options]
        self.process = subprocess.Popen(
            [*self._prefix, program, "-c", ROOT / "deploy/kvrocks.conf", *place], stdout=subprocess.DEVNULL
        )
        until(self._answers)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None
        with suppress(valkey.ValkeyError):
            return self.db.ping()
