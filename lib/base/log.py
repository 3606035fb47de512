"""The one JSON line that each request leaves. No free text from a client goes into it."""

import json
import logging
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

from lib.base import text
from lib.base.errors import ServiceError, SettingsError


class UnexpectedError(Exception):
    """Stands in for an exception whose own text could quote a message or a token."""


class Log:
    def __init__(self) -> None:
        self.id = text.new_id()
        self.action: str | None = None
        self.without_account = "the backend"  # who is acting, if no user is
        self.redis = self.pusher = self.gemini = 0
        self._more: dict[str, object] = {}
        self._dropped = 0
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def has_notes(self) -> bool:
        return bool(self._more)

    def note_unchecked(self) -> None:
        self._more["unchecked"] = True

    def note(self, error: Exception) -> None:
        if isinstance(error, ServiceError | SettingsError):
            self._more["error"] = str(error)
        else:  # its text could quote a message or a token, so say only what and where
            frames = traceback.extract_tb(error.__traceback__)[-1:]
            places = (f" at {Path(frame.filename).name}:{frame.lineno}" for frame in frames)
            self._more["error"] = type(error).__name__ + "".join(places)
            self._report(error)

    def _report(self, error: Exception) -> None:
        """Tells error trackers, which listen to `logging`. They also read variables, so those are cleared."""
        frames = error.__traceback__ and error.__traceback__.tb_next  # the first is still running
        traceback.clear_frames(frames)
        stand_in = UnexpectedError(type(error).__name__).with_traceback(frames)
        logging.getLogger("chat_rooms").error(
            "%s failed in request %s", self.action, self.id, exc_info=stand_in
        )

    def note_moderation(self, actor: str, target: str, **details: str | bool) -> None:
        """Pass only usernames that have been checked, and room ids, since no free text may be logged."""
        self._more |= {"by": actor or self.without_account, "user": target, **details}

    def note_dropped(self, count: int) -> None:
        """Counts webhook notices that will never be delivered."""
        if count:
            self._dropped += count
            self._more["droppedNotices"] = self._dropped

    def write(self, status: int) -> None:
        line = {
            "requestId": self.id,
            "action": self.action,
            "status": status,
            "durationMs": round(self.seconds * 1000, 1),
            "calls": {"redis": self.redis, "pusher": self.pusher, "gemini": self.gemini},
        }
        with suppress(OSError):  # a full disk must not fail the request
            sys.stdout.write(json.dumps(line | self._more) + "\n")
            sys.stdout.flush()
