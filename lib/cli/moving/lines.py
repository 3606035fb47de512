"""The items of an import file, however it was saved: lines or one array, UTF-8 or UTF-16, or gzipped."""

import gzip
import io
import json
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

import ijson

from lib.cli import progress
from lib.server.errors import CommandError

LONGEST_LINE = 1_000_000
DEEPEST = 64


class BadItem(Exception):
    """Its text names the field. Whoever catches it adds the line."""


def items(path: Path) -> Iterator[tuple[str, object]]:
    """Each with where it is, such as "line 3"."""
    where = "line 1"
    try:
        with ExitStack() as opened, progress.bar("Checking", " lines") as bar:
            raw: Any = opened.enter_context(path.open("rb"))
            if raw.peek(2).startswith(b"\x1f\x8b"):
                raw = opened.enter_context(gzip.GzipFile(fileobj=raw))
            start = raw.peek(4096)[:4096]
            encoding = json.detect_encoding(start)
            is_array = start.decode(encoding, "ignore").lstrip().startswith("[")
            file = opened.enter_context(io.TextIOWrapper(raw, encoding, errors="surrogateescape"))
            unit, where = ("item", "item 1") if is_array else ("line", where)
            for number, item in enumerate(_in_array(file) if is_array else _in_lines(file), 1):
                if item is not _BLANK:
                    _check_depth(item, DEEPEST)
                    yield where, item
                where = f"{unit} {number + 1}"
                bar.update()
    except BadItem as fault:
        raise CommandError(f"{path} {where}: {fault}") from None
    except UnicodeError:
        raise CommandError(f"{path} {where}: it is not UTF-8 or UTF-16. Save it again as UTF-8.") from None
    except RecursionError:
        raise CommandError(f"{path} {where}: it is nested over {DEEPEST} levels deep") from None
    except (ValueError, ijson.JSONError):
        raise CommandError(f"{path} {where}: it is not JSON. Each line must hold one whole object.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise CommandError(f"{path} {where}: the gzip data is damaged or cut off") from None


_BLANK = object()


def _in_lines(file: TextIO) -> Iterator[object]:
    while line := file.readline(LONGEST_LINE + 1):
        if len(line) > LONGEST_LINE:
            raise BadItem(f"it is over {LONGEST_LINE:,} characters long")
        line.encode()  # which raises for a byte that could not be decoded
        bare = line.strip().lstrip("\ufeff\x1a")  # files that were joined each bring their byte-order mark
        yield json.loads(bare) if bare else _BLANK


class _Bounded:
    """Gives ijson UTF-8, and stops an item that has no end."""

    def __init__(self, file: TextIO) -> None:
        self._file, self.since_last_item = file, 0

    def read(self, size: int) -> bytes:
        self.since_last_item += len(part := self._file.read(size))
        if self.since_last_item > LONGEST_LINE + size:
            raise BadItem(f"it is over {LONGEST_LINE:,} characters long")
        return part.encode()


def _in_array(file: TextIO) -> Iterator[object]:
    source, builder, depth = _Bounded(file), ijson.ObjectBuilder(), 0
    for event, value in ijson.basic_parse(source, use_float=True, buf_size=4096):
        was_inside = depth > 0
        depth += event.startswith("start_") - event.startswith("end_")
        if depth > DEEPEST + 1:
            raise RecursionError
        if was_inside and depth:
            builder.event(event, value)
            if depth == 1:
                yield builder.value
                source.since_last_item, builder = 0, ijson.ObjectBuilder()


def _check_depth(value: object, levels: int) -> None:
    if not levels:
        raise RecursionError
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        if isinstance(part, dict | list):
            _check_depth(part, levels - 1)
