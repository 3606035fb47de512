"""When root runs a command on another user's data folder, what it makes there is handed to that user.

Becoming that user would be simpler, but they may not reach this Python, the archive or the port.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

FILE_CLOCK_SECONDS = 2  # A file's time can lag the clock by this much.


@contextmanager
def kept(data: Path) -> Iterator[None]:
    data = data.expanduser().resolve()
    if os.geteuid() or not data.is_dir() or not data.stat().st_uid:
        yield
        return
    since, is_over = time.time() - FILE_CLOCK_SECONDS, threading.Event()

    def meanwhile() -> None:
        """Hands files over now, in case the command is killed. It looks at a large folder less often."""
        seconds = 0.0
        while not is_over.wait(max(20 * seconds, 0.2)):
            started = time.monotonic()
            _hand_over(data, since)
            seconds = time.monotonic() - started

    threading.Thread(target=meanwhile, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()
        _hand_over(data, since)


def _hand_over(data: Path, since: float) -> None:
    """Follows no link, and leaves alone what root had there before, in case --data was mistyped."""
    with suppress(OSError):
        owner = data.stat()
        for _, folders, files, handle in os.fwalk(data):
            for name in folders + files:
                with suppress(OSError):  # The file may have just been deleted.
                    found = os.stat(name, dir_fd=handle, follow_symlinks=False)
                    if found.st_uid == 0 and found.st_mtime >= since:
                        os.chown(name, owner.st_uid, owner.st_gid, dir_fd=handle, follow_symlinks=False)
