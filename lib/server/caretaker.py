"""Looks after the embedded database's disk.

Valkey's log holds all that was ever written, until it is rewritten from what the database holds now. So only
a rewrite takes deleted text off the disk, and gives its space back.
"""

import math
import sys
import time
from contextlib import suppress
from typing import Any, cast

import valkey

from lib.base.deadline import Deadline
from lib.base.errors import ServiceError
from lib.base.log import Log
from lib.server import disk
from lib.server.errors import say
from lib.server.valkey_server import Valkey
from lib.store.engine.database import Database
from lib.store.engine.direct import Direct
from lib.store.upkeep import scrubbing

LOOK_SECONDS = 0.2
# These are the least times between two rewrites, by the reason for the next. The first two leave time for the
# rewrite itself, within the hour and the minute that the docs promise.
AFTER_A_CHANGE_SECONDS = 50 * 60
AFTER_AN_ERASURE_SECONDS = 40
WHEN_FULL_SECONDS = 5


class Caretaker:
    def __init__(self, server: Valkey) -> None:
        self._server, self._data = server, server.folder
        self._link, self._client = Direct(f"unix://{server.path}", seconds=1), server.client()
        self._is_full = self._is_rewriting = self._lacks_space = False
        self._owes_erasure = True  # Something may have been erased just before this start.
        self._began_at, self._took = -math.inf, 0.0

    def look(self) -> None:
        """Call this every LOOK_SECONDS."""
        disk.keep_or_drop_ballast(self._data)
        with suppress(valkey.ValkeyError, ServiceError, OSError):  # Valkey may be starting.
            state = cast("dict[str, Any]", self._client.execute_command("INFO", "persistence", "memory"))
            if state["aof_rewrite_in_progress"] or state["aof_rewrite_scheduled"]:
                # The new file takes space only until it replaces the old ones, so the limit stays as it is.
                self._server.limit_writes(sys.maxsize if self._is_full else 0)
                return
            if self._is_rewriting:
                self._finish(state["aof_last_bgrewrite_status"] == "ok")
            rewritten_bytes = min(state["used_memory_dataset"], disk.log_bytes(self._data))
            self._note_fullness(self._server.limit_writes(rewritten_bytes + disk.FOR_DELETING))
            self._take_requests()
            if self._is_rewrite_due():
                self._rewrite(rewritten_bytes)

    def _take_requests(self) -> None:
        with suppress(ServiceError):  # If Valkey takes no writes, the requests wait there.
            if scrubbing.take_due(Database(self._link, Deadline(1), Log()), int(time.time() * 1000)):
                self._owes_erasure = True

    def _is_rewrite_due(self) -> bool:
        waited = time.monotonic() - self._began_at
        if self._owes_erasure and waited >= AFTER_AN_ERASURE_SECONDS:
            return True
        wait = max(WHEN_FULL_SECONDS, 10 * self._took) if self._is_full else AFTER_A_CHANGE_SECONDS
        return waited >= min(wait, AFTER_A_CHANGE_SECONDS) and disk.log_bytes(self._data, "*.incr.aof") > 0

    def _rewrite(self, rewritten_bytes: int) -> None:
        lacked_space = self._lacks_space
        self._lacks_space = disk.free_bytes(self._data) < rewritten_bytes + disk.LAST_BYTES
        if not self._lacks_space:
            self._client.bgrewriteaof()
            self._is_rewriting, self._owes_erasure, self._began_at = True, False, time.monotonic()
        elif not lacked_space:
            say("the disk has no room to rewrite the database's log, so what is deleted stays in it for now")

    def _finish(self, has_worked: bool) -> None:
        self._is_rewriting, self._took = False, time.monotonic() - self._began_at
        if not has_worked:
            self._owes_erasure = True
            say("the database's log could not be rewritten. See valkey.log in the data folder.")

    def _note_fullness(self, is_full: bool) -> None:
        if is_full != self._is_full:
            say("the disk is nearly full, so new data is refused" if is_full else "the disk has room again")
        self._is_full = is_full
