"""How the data folder's disk is shared out as it fills: uploads stop first, then text, and deleting last."""

import os
import random
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lib.base.shapes import Disk

MB = 2**20
LOG_FOLDER = "appendonlydir"
FOR_DELETING = 4 * MB  # Only signing in, deleting and the like may use this space.
LAST_BYTES = MB // 4  # Below this nothing is written, since Valkey exits when a write to its log fails.
BALLAST, BALLAST_BYTES = "ballast", 2 * MB
MOST_FOR_TEXT = 1024 * MB


def free_bytes(data: Path) -> int:
    return shutil.disk_usage(data).free


def log_bytes(data: Path, pattern: str = "*") -> int:
    sizes = []
    for file in (data / LOG_FOLDER).glob(pattern):
        with suppress(FileNotFoundError):
            sizes.append(file.stat().st_size)
    return sum(sizes)


def usage(data: Path) -> Disk:
    """Uploads must leave the space to rewrite the database's log, and a share for text to go on with."""
    total, _, free = shutil.disk_usage(data)
    return {
        "free": free,
        "total": total,
        "reserve": FOR_DELETING + log_bytes(data) + min(total // 8, MOST_FOR_TEXT),
    }


def keep_or_drop_ballast(data: Path) -> None:
    """Keeps a spare file, and gives it up when another program fills the disk, so that deleting works."""
    ballast, free = data / BALLAST, free_bytes(data)
    with suppress(OSError):
        if free < 2 * LAST_BYTES:
            ballast.unlink(missing_ok=True)
        elif free > FOR_DELETING + BALLAST_BYTES and not ballast.exists():
            ballast.write_bytes(random.randbytes(BALLAST_BYTES))  # Zeros might take no space.


@contextmanager
def opened(folder: Path) -> Iterator[int]:
    """Yields a folder's descriptor, to lock or to sync it."""
    handle = os.open(folder, os.O_RDONLY)
    try:
        yield handle
    finally:
        os.close(handle)
