"""The one place in the data folder where a command keeps a copy of the chat while it works."""

import fcntl
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lib.server import disk
from lib.server.errors import CommandError
from lib.store.upgrades import backup_leftovers

NAME = "restore-scratch"


@contextmanager
def folder(data: Path) -> Iterator[Path]:
    """Yields an empty folder, which one command can have at a time."""
    with _locked(data):
        _clear(data)
        (data / NAME).mkdir(mode=0o700)
        try:
            yield data / NAME
        finally:
            _clear(data)


def remove_abandoned(data: Path) -> None:
    """Removes what a killed command left, which may hold what has been deleted since."""
    with suppress(CommandError, OSError), _locked(data):
        _clear(data)


def _clear(data: Path) -> None:
    shutil.rmtree(data / NAME, ignore_errors=True)
    backup_leftovers.remove(data)


@contextmanager
def _locked(data: Path) -> Iterator[None]:
    """The lock is on the folder itself, so there is no file that root could leave for another user."""
    with disk.opened(data) as handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CommandError(f"another restore is using {data}.") from None
        yield
