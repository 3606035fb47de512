"""Reads the files that go with a message."""

import mimetypes
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from . import _values


class Readable(Protocol):
    def read(self) -> bytes: ...


File = str | os.PathLike[str] | Readable | tuple[str, bytes | Readable]
"""A file is a path, a file that is open in binary mode, or a name with the content."""

# The chat shows these as a picture or a player, and not every Python knows them.
_TYPES = {".webp": "image/webp", ".avif": "image/avif", ".m4a": "audio/mp4", ".ogg": "audio/ogg"}
# Control characters and direction marks can disguise a file's extension, so the server refuses them.
_DISGUISES = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def read(file: File) -> tuple[str, str, bytes]:
    """Returns the file's name, media type and content."""
    if isinstance(file, str | os.PathLike):
        file = os.fspath(file), Path(file).read_bytes()
    path, source = file if isinstance(file, tuple) else (getattr(file, "name", ""), file)
    if _values.is_text(path):
        path = _values.plain(path, "A file's name")
    name = _DISGUISES.sub("", Path(path).name) if isinstance(path, str | os.PathLike) else ""
    return name or "file", _media_type(name), source if isinstance(source, bytes) else _content(source)


def _content(file: Readable) -> bytes:
    with suppress(AttributeError, OSError):  # A pipe or a download cannot go back to its start.
        file.seek(0)  # type: ignore[attr-defined]
    if not isinstance(content := hasattr(file, "read") and file.read(), bytes):
        raise TypeError("files must have paths, files that are open in binary mode, or (name, bytes) pairs")
    return content


def _media_type(name: str) -> str:
    suffix = Path(name).suffix.lower()
    return _TYPES.get(suffix) or mimetypes.guess_type(f"file{suffix}")[0] or ""
