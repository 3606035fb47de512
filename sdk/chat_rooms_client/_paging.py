"""Reads long lists page by page."""

from collections.abc import AsyncIterator
from typing import Any

from . import wire
from ._api import Api, Json


async def pages(api: Api, action: str, query: Json) -> AsyncIterator[Any]:
    cursor = None
    while True:
        page = await api.call(action, query | {"cursor": cursor})
        cursor = page.get("cursor")
        yield page
        if not cursor:
            return


async def history(api: Api, room_id: str, page_size: int = 500) -> AsyncIterator[wire.Message]:
    query = {"roomId": room_id, "limit": page_size}
    while messages := (page := await api.call("getMessages", query))["messages"]:
        query["before"] = messages[-1]["id"]
        for message in messages:
            yield message
        if not page.get("hasMore", True):
            return


async def inbox(api: Api, user_id: str) -> AsyncIterator[wire.InboxRoom]:
    offset, has_more = 0, True
    while has_more:
        page = await api.call("getInbox", {"offset": offset}, user_id)
        offset, has_more = offset + len(page["rooms"]), page["hasMore"]
        for room in page["rooms"]:
            yield room
