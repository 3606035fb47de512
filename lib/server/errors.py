"""What a command or a server tells its operator."""

import sys
from contextlib import suppress


class CommandError(Exception):
    """The user sees this as one line, without a traceback."""


def say(line: str) -> None:
    """Tells the operator. A full disk must not make that fail."""
    with suppress(OSError):
        print(f"chat-rooms: {line}", file=sys.stderr, flush=True)
