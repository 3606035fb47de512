"""A progress bar on a terminal, and nothing in a pipe."""

import sys
from typing import Any

from tqdm import tqdm
from tqdm.utils import CallbackIOWrapper


def bar(doing: str, unit: str, total: int | None = None) -> Any:
    return tqdm(desc=doing, unit=unit, unit_scale=True, total=total, disable=None, leave=False)


def say(line: str) -> None:
    """Writes the line to standard error, above any bar."""
    tqdm.write(line, sys.stderr)


def counted(file: object, method: str, shown: Any) -> Any:
    """Wraps the file, so that its reads or writes move the bar."""
    return CallbackIOWrapper(shown.update, file, method)
