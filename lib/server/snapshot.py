"""Copies the embedded database as of one moment, the way a replica does. Nothing is written to its folder."""

import os
import socket
from typing import IO

from lib.server.errors import CommandError

COMMANDS = (
    # The backlog is for replicas that stay. It would take 10 MB of the database's memory for an hour.
    b"CONFIG SET repl-diskless-sync yes repl-diskless-sync-delay 0 repl-backlog-size 16kb repl-backlog-ttl 1",
    b"REPLCONF capa eof rdb-only 1",
    b"SYNC",
)
SILENT_SECONDS = 120
START = b"$EOF:"  # A random mark comes next, and is repeated after the snapshot.


def save(socket_path: str, into: IO[bytes]) -> None:
    """Valkey goes on serving, while a copy of its process sends the snapshot."""
    with socket.socket(socket.AF_UNIX) as link, link.makefile("rb") as replies:
        link.settimeout(SILENT_SECONDS)
        link.connect(socket_path)
        for command in COMMANDS:
            link.sendall(command + b"\r\n")
            while (reply := replies.readline()) == b"\n":  # Valkey sends these while it is busy.
                pass
        if not reply.startswith(START):
            raise CommandError("Valkey could not make a snapshot. See valkey.log in the data folder.")
        mark, tail = reply.removeprefix(START).strip(), b""
        while tail != mark:
            if not (chunk := replies.read1(2**20)):
                raise CommandError("Valkey broke off its snapshot. See valkey.log in the data folder.")
            into.write(chunk)
            tail = (tail + chunk)[-len(mark) :]
    into.truncate(into.seek(-len(mark), os.SEEK_END))
