"""Reads the settings in .env."""

import io
import re
from contextlib import suppress
from pathlib import Path

from lib.base.settings.environ import Environ, read
from lib.server.errors import CommandError

_REFERENCE = re.compile(r"\$\{([A-Za-z_]\w*)\}|^\$([A-Za-z_]\w*)$")


def load(path: Path, environ: Environ) -> dict[str, str]:
    """Returns the file's settings that the environment does not already have."""
    if not path.is_file():
        return {}
    from dotenv.parser import parse_stream

    values: dict[str, str] = {}
    for line in parse_stream(io.StringIO(_text_of(path))):
        # A skipped line could quietly leave sign-up open. The line itself may hold a secret.
        if line.error or (line.key and (line.value is None or not line.key.isascii())):
            blank_lines = line.original.string.removesuffix(line.original.string.lstrip()).count("\n")
            raise CommandError(f"{path} line {line.original.line + blank_lines} is not NAME=value")
        if line.key and not read(environ, line.key):
            is_literal = line.original.string.partition("=")[2].lstrip().startswith("'")
            value, known = line.value or "", {**environ, **values}
            values[line.key] = value if is_literal else _filled_in(value, known)
    return values


def _filled_in(value: str, known: Environ) -> str:
    """Fills in names as a shell would. One that is not set stays, since a password may have a dollar sign."""
    return _REFERENCE.sub(lambda found: known.get(found[1] or found[2], found[0]), value)


def _text_of(path: Path) -> str:
    with suppress(UnicodeDecodeError):
        if "\0" not in (text := path.read_text("utf-8-sig")):  # UTF-16 can pass for UTF-8 with these in it.
            return text
    raise CommandError(f"{path} is not UTF-8. Save it again as UTF-8.")
