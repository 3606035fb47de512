"""Reads .env, however an editor or a shell saved it."""

import codecs
import io
import re
from pathlib import Path

from lib.base.settings.environ import Environ, read
from lib.server.errors import CommandError

_REFERENCE = re.compile(r"\$\{([A-Za-z_]\w*)\}|^\$([A-Za-z_]\w*)$")


def load(path: Path, environ: Environ) -> dict[str, str]:
    """The file's settings that the environment does not already have."""
    if not path.is_file():
        return {}
    from dotenv.parser import parse_stream

    values: dict[str, str] = {}
    for line in parse_stream(io.StringIO(_decode(path), newline=None)):
        # A skipped line could quietly leave CHAT_ACCESS open. The line itself may hold a secret.
        if line.error or (line.key and (line.value is None or "\0" in line.original.string)):
            blank_lines = line.original.string.removesuffix(line.original.string.lstrip()).count("\n")
            raise CommandError(f"{path} line {line.original.line + blank_lines} is not NAME=value")
        if line.key and not read(environ, line.key):
            is_literal = line.original.string.partition("=")[2].lstrip().startswith("'")
            value, known = line.value or "", {**environ, **values}
            values[line.key] = value if is_literal else _filled_in(value, known)
    return values


def _filled_in(value: str, known: Environ) -> str:
    """As a shell would. A name that is not set stays as it is, since a password may have a dollar sign."""
    return _REFERENCE.sub(lambda found: known.get(found[1] or found[2], found[0]), value)


def _decode(path: Path) -> str:
    raw = path.read_bytes()
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    try:
        return raw.decode(encoding).replace("\ufeff", "")
    except UnicodeDecodeError:
        raise CommandError(f"{path} is not UTF-8. Save it again as UTF-8.") from None
