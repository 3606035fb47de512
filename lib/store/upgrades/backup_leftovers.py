"""An earlier release's backup kept a copy of the chat in the data folder, and left it there when killed."""

import shutil
from pathlib import Path


def remove(data: Path) -> None:
    """Without that backup's lock file, names so common may be someone else's, so they stay."""
    if (data / "scratch.lock").exists():
        shutil.rmtree(data / "scratch", ignore_errors=True)
        (data / "dump.rdb").unlink(missing_ok=True)
        if not (data / "scratch").exists():
            (data / "scratch.lock").unlink()
