"""Reads .env, however an editor or a shell saved it."""

import codecs
import io
from pathlib import Path

from lib.base.environ import Environ, read
from lib.server.errors import CommandError


def load(path: Path, environ: Environ) -> dict[str, str]:
    """The file's settings that the environment does not already have."""
    if not path.is_file():
        return {}
    from dotenv.parser import parse_stream

    values = {}
    for line in parse_stream(io.StringIO(_decode(path), newline=None)):
        # A skipped line could quietly leave CHAT_ACCESS open. The line itself may hold a secret.
        if line.error or (line.key and (line.value is None or "\0" in line.original.string)):
            blank_lines = line.original.string.removesuffix(line.original.string.lstrip()).count("\n")
            raise CommandError(f"{path} line {line.original.line + blank_lines} is not NAME=value")
        if line.key and not read(environ, line.key):
            values[line.key] = line.value or ""
    return values


def _decode(path: Path) -> str:
    raw = path.read_bytes()
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    try:
        return raw.decode(encoding).replace("\ufeff", "")
    except UnicodeDecodeError:
        raise CommandError(f"{path} is not UTF-8. Save it again as UTF-8.") from None
