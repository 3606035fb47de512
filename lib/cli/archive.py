"""A backup's file: a gzipped tar, which is written and read as a stream.

manifest.json      the format, the backup's id and its time
secrets/NAME       each secret that the server made
dump.rdb           the embedded database as of one moment, or else
keys/NUMBER.json   an outside database, as lists of pieces (see lib/store/dump.py)
files/KEY          each object of the bucket or the folder
"""

import gzip
import io
import os
import re
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from lib.cli import progress
from lib.server.errors import CommandError

FORMAT = 1
MANIFEST, SNAPSHOT = "manifest.json", "dump.rdb"
_NAME = re.compile(
    r"manifest\.json|secrets/(admin-password|server-key)|dump\.rdb|keys/\d+\.json|files/\w+(/\w+)+", re.ASCII
)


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
def writing(path: Path) -> Iterator[Writer]:
    """The file appears under its name only when it is whole and on disk."""
    part = path.with_name(f".{path.name}.part")
    part.unlink(missing_ok=True)
    try:
        with open(part, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            with (
                progress.bar("Writing", "B") as bar,
                gzip.GzipFile("", "wb", 1, file) as packed,
                tarfile.open(mode="w|", fileobj=progress.counted(packed, "write", bar), bufsize=2**16) as tar,
            ):
                yield Writer(tar)
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


@contextmanager
def reading(path: Path, doing: str) -> Iterator[Iterator[tuple[str, int, IO[bytes]]]]:
    """Yields each member's name, size and content. Going through them all also verifies gzip's checksum."""

    def members(tar: tarfile.TarFile, unpacked: gzip.GzipFile) -> Iterator[tuple[str, int, IO[bytes]]]:
        while member := tar.next():
            content = tar.extractfile(member) if member.isreg() else None
            if content is None or not _NAME.fullmatch(member.name):
                raise tarfile.TarError
            yield member.name, member.size, content
            tar.members.clear()  # type: ignore[attr-defined]
        while unpacked.read(2**16):
            pass

    try:
        with (
            path.open("rb") as file,
            progress.bar(doing, "B", path.stat().st_size) as bar,
            gzip.GzipFile(fileobj=progress.counted(file, "read", bar)) as unpacked,
            tarfile.open(mode="r|", fileobj=unpacked, bufsize=2**16) as tar,
        ):
            yield members(tar, unpacked)
    except (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError):
        raise damaged(path) from None


def damaged(path: Path) -> CommandError:
    return CommandError(f"{path} is damaged, or is not a backup of this chat.")
