"""Reads the items of one of Stream's files: lines, an array or an export, in UTF-8, UTF-16 or gzip."""

import gzip
import io
import json
import zlib
from collections.abc import Container, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

import ijson

from lib.cli.moving import stream_export
from lib.cli.moving.item_fields import BadItem, UnknownFormat
from lib.cli.moving.tally import Tally

LONGEST_LINE = 1_000_000
DEEPEST = 64
LONGEST_KEY_PATH = 20_000


def items(path: Path, tally: Tally) -> Iterator[tuple[str, object]]:
    """Yields each item with its place in the file, such as "line 3"."""
    where = "line 1"
    try:
        with ExitStack() as opened:
            raw: Any = opened.enter_context(path.open("rb"))
            if raw.peek(2).startswith(b"\x1f\x8b"):
                raw = opened.enter_context(gzip.GzipFile(fileobj=raw))
            start = raw.peek(4096)[:4096]
            encoding = json.detect_encoding(start)
            opening = start.decode(encoding, "ignore").lstrip()
            if opening[:1] not in "[{":
                raise UnknownFormat
            file = opened.enter_context(io.TextIOWrapper(raw, encoding, errors="surrogateescape"))
            if (root := stream_export.root_in(opening)) is not None:
                where = "channel 1"
                for place, converted in stream_export.items(_in_export(file, root), tally):
                    yield place, converted
                    where = f"after {place}"
                return
            is_array = opening.startswith("[")
            unit, where = ("item", "item 1") if is_array else ("line", where)
            for number, item in enumerate(_in_array(file) if is_array else _in_lines(file), 1):
                if item is not _BLANK:
                    yield where, item
                where = f"{unit} {number + 1}"
    except BadItem as fault:
        raise BadItem(str(fault), fault.place or where) from None
    except UnicodeError:
        raise BadItem("it is not UTF-8 or UTF-16. Save it again as UTF-8.", where) from None
    except RecursionError:
        raise BadItem(f"it is nested over {DEEPEST} levels deep", where) from None
    except ijson.JSONError:
        raise BadItem("it is not JSON, or is cut off", where) from None
    except ValueError:
        raise BadItem("it is not JSON. Each line must hold one whole object.", where) from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise BadItem("the gzip data is damaged or cut off", where) from None


_BLANK = object()


def _in_lines(file: TextIO) -> Iterator[object]:
    while line := file.readline(LONGEST_LINE + 1):
        if len(line) > LONGEST_LINE:
            raise BadItem(f"it is over {LONGEST_LINE:,} characters long")
        line.encode()  # This raises for a byte that could not be decoded, so the error can name its line.
        bare = line.strip().lstrip("\ufeff")  # Files that were joined each bring their byte-order mark.
        _check_depth(item := json.loads(bare) if bare else _BLANK, DEEPEST)
        yield item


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
    return (value for _, value in _values_at(file, {"item"}))


def _in_export(file: TextIO, root: str) -> Iterator[tuple[str, object]]:
    kinds = {f"{root}.{path}".lstrip("."): kind for path, kind in stream_export.KINDS.items()}
    return ((kinds.get(path, ""), value) for path, value in _values_at(file, kinds, root))


def _values_at(file: TextIO, paths: Container[str], root: str | None = None) -> Iterator[tuple[str, object]]:
    """Yields each value that has one of these ijson paths, and yields `root` wherever it ends."""
    source, builder, depth = _Bounded(file), ijson.ObjectBuilder(), 0
    for path, event, value in ijson.parse(
        source, use_float=True, buf_size=4096, multiple_values=root is not None
    ):
        if depth or path in paths:
            builder.event(event, value)
            depth += event.startswith("start_") - event.startswith("end_")
            if not depth:
                yield path, builder.value
                source.since_last_item, builder = 0, ijson.ObjectBuilder()
        else:
            source.since_last_item = 0
            if path == root and event == "end_map":
                yield path, None
        if depth > DEEPEST or len(path) > LONGEST_KEY_PATH:
            raise RecursionError


def _check_depth(value: object, levels: int) -> None:
    if not levels:
        raise RecursionError
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        if isinstance(part, dict | list):
            _check_depth(part, levels - 1)
