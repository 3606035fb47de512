"""Starts `chat-rooms`, also when PYTHONPATH has an app with packages of its own called `api` or `lib`.

It is installed under a name of its own, since `lib.cli` cannot be found until it has run.
"""

import os
import sys
from pathlib import Path


def main() -> int:
    given = {Path(entry).resolve() for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep)}
    sys.path.sort(key=lambda entry: Path(entry).resolve() in given and not _has_server(Path(entry)))

    from lib.cli.main import main

    return main()


def _has_server(folder: Path) -> bool:
    return (folder / "lib/cli/launcher.py").exists()
