"""Where a backup goes: into a pipe or a device, or to a private file that appears only when it is whole."""

import glob
import os
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import BinaryIO

from lib.base import text
from lib.server.errors import CommandError

STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1")


class Destination:
    file: BinaryIO
    folder: Path | None = None  # A pipe has no folder.
    _draft: "_Draft | None" = None

    def __init__(self, given: Path, opened: ExitStack) -> None:
        self._given, self._path = given, Path(os.path.realpath(given))
        if given.is_dir():
            raise CommandError(f"{given} is a folder. Give the name of the archive.")
        if str(given) in STANDARD_OUTPUT:
            self.file = opened.enter_context(os.fdopen(os.dup(1), "wb"))
        elif given.exists() and not given.is_file():
            self.file = opened.enter_context(given.open("wb"))
        elif os.access(self._path.parent, os.W_OK):
            self._draft = opened.enter_context(closing(_Draft(self._path)))
            self.file, self.folder = self._draft.file, self._path.parent
        else:
            raise CommandError(f"{self._path.parent} is not a folder that this user can write to.")
        if self.file.isatty():
            raise CommandError(f"{given} is a terminal. Give the name of the archive.")

    def keep(self, suffix: str = "") -> Path:
        """Returns where the archive is."""
        self.file.flush()
        if not self._draft:
            return self._given
        self._draft.keep(path := Path(f"{self._path}{suffix}"))
        return path


class _Draft:
    """A draft has no name until it is kept, if the system allows that, so even `kill -9` leaves nothing."""

    def __init__(self, path: Path) -> None:
        for abandoned in path.parent.glob(f".{glob.escape(path.name)}.*part"):
            abandoned.unlink(missing_ok=True)
        self._part = path.with_name(f".{path.name}.{text.new_id()[:8]}.part")
        self.file = _nameless_in(path.parent) or os.fdopen(
            os.open(self._part, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"
        )

    def keep(self, path: Path) -> None:
        os.fsync(handle := self.file.fileno())
        if not os.fstat(handle).st_nlink:
            # Python follows the link in /proc only when it is given a dir_fd, which this path ignores.
            os.link(f"/proc/self/fd/{handle}", self._part, src_dir_fd=handle)
        self._part.replace(path)

    def close(self) -> None:
        self._part.unlink(missing_ok=True)
        self.file.close()


def _nameless_in(folder: Path) -> BinaryIO | None:
    with suppress(AttributeError, OSError):
        if Path("/proc/self/fd").is_dir():
            return os.fdopen(os.open(folder, os.O_WRONLY | os.O_TMPFILE, 0o600), "wb")
    return None
