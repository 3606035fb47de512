"""Takes an assistant through a room's unread messages.

The assistant's read mark is the only state. It moves once a message has been dealt with, so after a restart
the work goes on from there.
"""

import inspect
import os
from collections.abc import Callable
from typing import Any, TypedDict

from . import _paging, wire
from ._api import Api
from ._streaming import id_after

POLL_SECONDS = 0.05
PAGE = 20


class ReplyOptions(TypedDict):
    """Pass these on to `stream` or `send`. They tie the answer to its question."""

    as_user: wire.Id
    client_id: str
    data: dict[str, Any]


Answerer = Callable[[wire.Message, ReplyOptions], object]


class Assistants:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._turns: dict[tuple[int, str, str], object] = {}

    async def answer_unread(self, room_id: str, answer: Answerer, as_user: str) -> None:
        """Calls for one room take turns, whichever thread or event loop they come from."""
        place, turn = (os.getpid(), room_id, as_user), object()
        while self._turns.setdefault(place, turn) is not turn:
            await self._api.waiting.sleep(POLL_SECONDS)
        try:
            await self._work_through(room_id, answer, as_user)
        finally:
            del self._turns[place]

    async def _work_through(self, room_id: str, answer: Answerer, as_user: str) -> None:
        unread = await self._read_up_to(0, room_id, as_user)
        [profile] = (await self._api.call("getProfiles", {"userIds": as_user}))["profiles"]
        while unread:
            own = [each for each in unread if each["username"] == profile["username"]]
            question = next((each for each in unread if each not in own and _can_be_answered(each)), None)
            if question and (client_id := await self._id_for_answer(question, own, as_user)):
                options: ReplyOptions = {
                    "as_user": as_user,
                    "client_id": client_id,
                    "data": {"answers": question["id"]},
                }
                if inspect.isawaitable(result := answer(question, options)):
                    await self._api.waiting.result_of(result)
            unread = await self._read_up_to((question or unread[-1])["seq"], room_id, as_user)

    async def _read_up_to(self, seq: int, room_id: str, as_user: str) -> list[wire.Message]:
        """Moves the read mark, and returns the messages after it, oldest first."""
        mark = (await self._api.call("markRead", {"roomId": room_id, "seq": seq}, as_user))["readSeq"]
        unread = []
        async for message in _paging.history(self._api, room_id, PAGE):
            if message["seq"] <= mark:
                break
            unread.append(message)
        return unread[::-1]

    async def _id_for_answer(
        self, question: wire.Message, own: list[wire.Message], as_user: str
    ) -> str | None:
        """Returns None if the question has a whole answer. Half an answer is marked as cut short."""
        starts = [at for at, each in enumerate(own) if each.get("data", {}).get("answers") == question["id"]]
        if not starts:
            return question["id"]
        end = next((each for each in own[starts[-1] :] if "continues" not in each), own[-1])
        while "continues" in end:  # If its writer is alive after all, the send gives their next part.
            ending = {"roomId": end["roomId"], "clientId": id_after(end), "content": "…", "interrupted": True}
            end = (await self._api.call("sendMessage", ending, as_user))["message"]
        return id_after(end) if "interrupted" in end else None


def _can_be_answered(message: wire.Message) -> bool:
    return not message.keys() & {"system", "continues", "importedAfter"}
