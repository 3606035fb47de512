"""Builds and runs a guide's app from its text, as it is printed but for the two ports."""

import re
import subprocess
import tempfile
from pathlib import Path

from tests.support.processes import ROOT, clean_environ, free_port, is_listening, until


def with_ports(name, chat_port, app_port):
    ports = {"3000": chat_port, "4000": app_port}
    return re.sub("3000|4000", lambda port: str(ports[port[0]]), (ROOT / "docs/guides" / name).read_text())


def printed(guide, language):
    return re.findall(f"```{language}\n(.*?)```", guide, re.DOTALL)


def saved_files(guide):
    return re.findall(r"as `([\w./]+)`:\n\n```\w+\n(.*?)```", guide, re.DOTALL)


class GuideApp:
    """The chat's settings go in `folder`, and the files that the guide says to save in a new one."""

    def __init__(self, name, folder, node_project, chat_port, **settings):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(dir=node_project))
        self.url, self.printed = f"http://127.0.0.1:{self.port}", folder / "printed"
        self.node, self.environ = ["node", f"--env-file={folder / '.env'}"], clean_environ(**settings)
        guide = with_ports(name, chat_port, self.port)
        subprocess.run(re.search(r"cat > .*?\nEND", guide, re.DOTALL)[0], shell=True, cwd=folder, check=True)
        for file, code in saved_files(guide):
            (self.folder / file).write_text(code)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self.printed.open("a") as output:
            self._process = subprocess.Popen(
                [*self.node, "server.js"], cwd=self.folder, env=self.environ, stdout=output, stderr=output
            )
        until(lambda: is_listening(self.port) or self._process.poll() is not None)
        assert self._process.poll() is None, self.printed.read_text()

    def kill(self):
        self._process.kill()
        self._process.wait()
