"""Shows an answer while its source is still writing it, and then sends it as ordinary messages.

The parts of a long answer are held back until it ends, so that a restart leaves no half of it behind.
"""

import base64
import hashlib
import time
import uuid
from typing import Any, TypedDict

from . import _text, _values, wire
from ._api import Api, Json, backoff
from ._draft import MOST_HELD, POLL_SECONDS, Draft
from ._errors import ChatError
from ._waiting import Chunks

TICK_SECONDS = 0.25
# Unchanged text is shown again this often, for someone who has just opened the room, and to hear of a stop.
REPEAT_SECONDS = 0.49
# This is long enough for the chat to restart, and well within the ten minutes for which it knows a retry.
PATIENCE_SECONDS = 300
LONGEST_ID = 64


class Answer(TypedDict):
    """`stopped` says that someone in the room pressed Stop."""

    messages: list[wire.Message]
    stopped: bool


def id_after(message: wire.Message) -> str:
    """Each part's clientId follows from the part before it, so that a repeat stores no part twice."""
    return f"after-{message['id']}"


class Stream:
    def __init__(
        self, api: Api, room_id: str, as_user: wire.Id | None, client_id: str | None, first_fields: Json
    ) -> None:
        self._api, self._room_id, self._as_user, self._first_fields = api, room_id, as_user, first_fields
        answer_id = str(_values.plain(client_id, "client_id") or uuid.uuid4())
        self._part_id = _digest(answer_id) if _text.length(answer_id) > LONGEST_ID else answer_id
        self._is_answered = False  # Another answer has been stored under this clientId.
        self._messages: list[wire.Message] = []
        self._draft = Draft()

    async def run(self, chunks: Chunks, stall_seconds: float) -> Answer:
        stopped = await self._api.waiting.feed(self._draft, chunks, lambda: self._deliver(stall_seconds))
        if self._draft.failure:
            raise self._draft.failure
        return {"messages": self._messages, "stopped": stopped}

    async def _deliver(self, stall_seconds: float) -> bool:
        draft = self._draft
        try:
            most = (await self._patiently("getConfig", {}))["limits"]["messageLength"]
            stopped = await self._show_until_over(most, stall_seconds)
        finally:
            draft.cut_short()
        await self._send_full_parts(most)
        if draft.text.strip():
            await self._send(_text.first(most, draft.text), interrupted=not draft.is_whole)
        else:
            await self._show(withdrawn=True)
        return stopped

    async def _show_until_over(self, most: int, stall_seconds: float) -> bool:
        """Returns whether someone stopped it."""
        draft, shown, shown_at = self._draft, "", -REPEAT_SECONDS
        while not draft.is_over:
            if draft.is_full:
                await self._send_full_parts(most)
            content, now = _text.first(MOST_HELD, draft.text), time.monotonic()
            if content != shown or now - shown_at >= REPEAT_SECONDS:
                shown, shown_at = content, now
                if await self._show(content=content, isLong=True):
                    return True
            while not draft.is_over and time.monotonic() < now + TICK_SECONDS:
                await self._api.waiting.sleep(POLL_SECONDS)
            if draft.silent_seconds > stall_seconds:
                draft.cut_short(TimeoutError(f"chunks gave nothing for {stall_seconds} seconds"))
        return False

    async def _show(self, **news: Any) -> bool:
        """A call that fails in passing is not retried, since the next one has all the text."""
        try:
            answer = await self._api.call("streamMessage", self._place() | news, self._as_user)
        except ChatError as error:
            if not error.is_passing:
                raise
            return False
        return bool(answer["stopped"])

    async def _send_full_parts(self, most: int) -> None:
        for part in self._draft.take_full_parts(most):
            await self._send(part, continues=True)

    async def _send(self, content: str, **marks: bool) -> None:
        if self._is_answered:
            return
        extras = {} if self._messages else self._first_fields
        fields = extras | self._place() | marks | {"content": content}
        sent = await self._patiently("sendMessage", fields, self._as_user)
        self._messages.append(sent["message"])
        if "differs" in sent:
            self._is_answered = True
            self._draft.cut_short()
        else:
            self._part_id = id_after(sent["message"])

    def _place(self) -> Json:
        return {"roomId": self._room_id, "clientId": self._part_id}

    async def _patiently(self, action: str, fields: Json, as_user: wire.Id | None = None) -> Any:
        failures, until = 0, time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return await self._api.call(action, fields, as_user)
            except ChatError as error:
                if not error.is_passing or self._draft.is_abandoned or time.monotonic() > until:
                    raise
            await self._api.waiting.sleep(backoff(failures))
            failures += 1


def _digest(text: str) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(text.encode(errors="replace")).digest()).decode()[:-1]
