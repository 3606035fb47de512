"""A backup's file: a gzipped tar, which is written and read as a stream.

manifest.json      the format, the backup's id and its time
secrets/NAME       each secret that the server made
keys/NUMBER.json   an outside database, as lists of pieces (see lib/store/upkeep/dump.py)
files/KEY          each object of the bucket or the folder
dump.rdb           the embedded database as of one moment, in place of keys/
"""

import gzip
import io
import os
import re
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from lib.cli import progress
from lib.server.errors import CommandError

FORMAT = 1
MANIFEST, SNAPSHOT = "manifest.json", "dump.rdb"
_NAME = re.compile(
    r"manifest\.json|secrets/(admin-password|server-key|push-key)|dump\.rdb|keys/\d+\.json|files/\w+(/\w+)+",
    re.ASCII,
)


class Member(NamedTuple):
    name: str
    size: int
    content: IO[bytes]


class Writer:
    def __init__(self, tar: tarfile.TarFile) -> None:
        self._tar = tar

    def add(self, name: str, content: IO[bytes] | bytes) -> None:
        file = io.BytesIO(content) if isinstance(content, bytes) else content
        member = tarfile.TarInfo(name)
        member.size, member.mode = file.seek(0, os.SEEK_END), 0o600
        file.seek(0)
        self._tar.addfile(member, file)
        self._tar.members.clear()  # type: ignore[attr-defined]


@contextmanager
def writing(file: IO[bytes]) -> Iterator[Writer]:
    with (
        progress.bar("Writing", "B") as bar,
        gzip.GzipFile("", "wb", 1, file) as packed,
        tarfile.open(mode="w|", fileobj=progress.counted(packed, "write", bar), bufsize=2**16) as tar,
    ):
        yield Writer(tar)


class Reader:
    """Reads a backup, also one that was unzipped, as a browser may do to a download."""

    def __init__(self, file: IO[bytes], path: Path) -> None:
        self._file, self.path = file, path

    @contextmanager
    def members(self, doing: str) -> Iterator[Iterator[Member]]:
        """Yields the members. Reading them all verifies gzip's checksum, and that nothing is cut off."""
        size = self._file.seek(0, os.SEEK_END)
        self._file.seek(0)
        is_packed = self._file.read(2) == b"\x1f\x8b"
        self._file.seek(0)
        try:
            with progress.bar(doing, "B", size) as bar:
                counted = progress.counted(self._file, "read", bar)
                unpacked = gzip.GzipFile(mode="rb", fileobj=counted) if is_packed else counted
                with tarfile.open(mode="r|", fileobj=unpacked, bufsize=2**16) as tar:
                    yield _members_of(tar)
        except (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError):
            raise self.damaged() from None

    def damaged(self) -> CommandError:
        advice = "Give the gzip file just as `chat-rooms backup` wrote it."
        return CommandError(f"{self.path} is damaged, or is not a backup of this chat. {advice}")


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """An archive is read several times, so one that comes through a pipe is copied first."""
    if path.is_dir():
        raise CommandError(f"{path} is a folder. Give the gzip file that `chat-rooms backup` wrote.")
    with os.fdopen(os.dup(0), "rb") if str(path) == "-" else path.open("rb") as file:
        if file.seekable():
            yield Reader(file, path)
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield Reader(copy, path)


def _members_of(tar: tarfile.TarFile) -> Iterator[Member]:
    while member := tar.next():
        content = tar.extractfile(member) if member.isreg() else None
        if content is None or not _NAME.fullmatch(member.name):
            raise tarfile.TarError
        yield Member(member.name, member.size, content)
        tar.members.clear()  # type: ignore[attr-defined]
    # tarfile also stops quietly at a header that is cut off or spoilt. A whole archive ends in zeros.
    zeros = 0
    while rest := tar.fileobj.read(2**16):
        if any(rest):
            raise tarfile.TarError
        zeros += len(rest)
    if zeros < tarfile.BLOCKSIZE:
        raise tarfile.TarError
