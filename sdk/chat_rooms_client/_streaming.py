"""Shows an answer while its source is still writing it, and then sends it as ordinary messages."""

import base64
import hashlib
import time
import uuid
from typing import Any, TypedDict

from . import _text, _values, wire
from ._api import Api, Json, backoff
from ._draft import POLL_SECONDS, Draft
from ._errors import ChatError
from ._waiting import Chunks

TICK_SECONDS = 0.25
# Unchanged text is shown again this often, for someone who has just opened the room, and to hear of a stop.
REPEAT_SECONDS = 0.49
# Long enough for the chat to restart, and well within the ten minutes for which it knows a retry.
PATIENCE_SECONDS = 300
LONGEST_ID = 64


class Answer(TypedDict):
    """`stopped` says that someone in the room pressed Stop."""

    messages: list[wire.Message]
    stopped: bool


class Stream:
    def __init__(
        self, api: Api, room_id: str, as_user: wire.Id | None, client_id: str | None, first_fields: Json
    ) -> None:
        self._api, self._room_id, self._as_user, self._first_fields = api, room_id, as_user, first_fields
        self._answer_id = str(_values.plain(client_id, "client_id") or uuid.uuid4())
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
            draft.most = (await self._patiently("getConfig", {}))["limits"]["messageLength"]
            stopped = await self._show_until_over(stall_seconds)
        finally:
            draft.cut_short()
        await self._send_full_parts()
        if draft.text.strip():
            await self._send(_text.first(draft.most, draft.text), interrupted=not draft.is_whole)
        else:
            await self._show(withdrawn=True)
        return stopped

    async def _show_until_over(self, stall_seconds: float) -> bool:
        """Returns whether someone stopped it."""
        draft, shown, shown_at = self._draft, "", -REPEAT_SECONDS
        while not draft.is_over:
            await self._send_full_parts()
            content, now = _text.first(draft.most, draft.text), time.monotonic()
            if content != shown or now - shown_at >= REPEAT_SECONDS:
                shown, shown_at = content, now
                if await self._show(content=content):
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

    async def _send_full_parts(self) -> None:
        while self._draft.is_too_long:
            if (part := self._draft.take_part()).strip():
                await self._send(part)

    async def _send(self, content: str, interrupted: bool = False) -> None:
        extras = {} if self._messages else self._first_fields
        fields = extras | self._place() | {"content": content, "interrupted": interrupted}
        self._messages.append((await self._patiently("sendMessage", fields, self._as_user))["message"])

    def _place(self) -> Json:
        """Each part's id follows from the answer's, so that a repeat stores no part twice."""
        part_id = self._answer_id
        if self._messages:
            part_id = _digest(f"{len(self._messages)} {part_id}")
        elif _text.length(part_id) > LONGEST_ID:
            part_id = _digest(part_id)
        return {"roomId": self._room_id, "clientId": part_id}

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
