"""Files in the data folder, in place of a bucket."""

import errno
import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lib.base import text
from lib.base.settings import BucketSettings
from lib.clients.bucket import Bucket
from lib.server import disk

PART = ".part-"


class Folder(Bucket):
    """A file is only ever replaced whole, never changed, so a copy can be a hard link."""

    def __init__(self, settings: BucketSettings, path: Path) -> None:
        super().__init__(settings)
        self.path = path
        path.mkdir(parents=True, exist_ok=True)

    def file(self, key: str) -> Path:
        return self.path / key.replace("/", "-")

    def size_of(self, key: str) -> int | None:
        with suppress(FileNotFoundError):
            return self.file(key).stat().st_size
        return None

    def copy(self, source: str, target: str, content_type: str) -> None:
        try:
            os.link(self.file(source), self.file(target))
        except OSError:  # Not every file system has hard links.
            with self.file(source).open("rb") as original, self.new_part() as part:
                shutil.copyfileobj(original, part)
                self.keep(part, target)
        _sync(self.path)

    def delete(self, key: str) -> None:
        self.file(key).unlink(missing_ok=True)

    @contextmanager
    def new_part(self) -> Iterator[BinaryIO]:
        """Yields a file to write to. It leaves nothing behind unless `keep` is called."""
        path = self.path / f"{PART}{text.new_id()}"
        try:
            with path.open("wb") as part:
                fcntl.flock(part, fcntl.LOCK_EX)  # The lock shows that its writer is alive.
                yield part
        finally:
            path.unlink(missing_ok=True)

    def reserve(self, part: BinaryIO, size: int) -> None:
        """Takes the space at once, so that uploads under way count. Raises OSError if text needs it."""
        with disk.opened(self.path) as handle:
            fcntl.flock(handle, fcntl.LOCK_EX)  # The other workers reserve space too.
            usage = disk.usage(self.path.parent)
            if size > usage["free"] - usage["reserve"]:
                raise OSError(errno.ENOSPC, "The rest of the disk is kept for text")
            if size and hasattr(os, "posix_fallocate"):
                os.posix_fallocate(part.fileno(), 0, size)

    def keep(self, part: BinaryIO, key: str) -> None:
        part.flush()
        os.fsync(part.fileno())
        Path(part.name).replace(self.file(key))
        _sync(self.path)

    def remove_abandoned_parts(self) -> None:
        """Removes the unfinished files of a process that was killed."""
        for part in self.path.glob(f"{PART}*"):
            with suppress(OSError), part.open("rb") as opened:
                fcntl.flock(opened, fcntl.LOCK_EX | fcntl.LOCK_NB)
                part.unlink()


def _sync(folder: Path) -> None:
    """A new name is on disk only once its folder is."""
    with disk.opened(folder) as handle:
        os.fsync(handle)
