"""Sends requests to the API and to the file store, and retries them."""

import random
import uuid
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import httpx

from . import _files, _given, _text, _values, wire
from ._errors import ChatError
from ._waiting import Awaiting, Blocking

Json = dict[str, Any]

PATH = "/api/chat-rooms"
TRIES = 4
LONGEST_RETRY_AFTER = 10


def backoff(failures: int) -> float:
    return min(0.25 * 2.0**failures, 2.5) * random.uniform(1, 1.5)


class Api:
    def __init__(self, url: str, key: str, waiting: Blocking | Awaiting) -> None:
        self._url, self._key, self.waiting = url + PATH, key, waiting

    async def call(self, action: str, fields: Json, as_user: wire.Id | None = None) -> Any:
        action = _values.plain(action, "action")
        fields = {name: _values.plain(value, name) for name, value in fields.items()}
        method = wire.METHODS.get(action, "POST")
        query = {"action": action, "api": "2"}
        if as_user is not None:
            query["as"] = _given.user_id(as_user, "as_user")
        if action == "sendMessage" and not fields.get("clientId"):
            fields["clientId"] = str(uuid.uuid4())
        headers, body = {"Authorization": f"Bearer {self._key}"}, None
        if method == "POST":
            headers["Content-Type"], body = "application/json", _values.to_json(fields)
        else:
            query |= {name: _values.in_query(value, name) for name, value in _given.present(**fields).items()}
        # A second try would find its condition changed by the first, and report a race that it won as lost.
        has_condition = fields.get("ifTag") or "ifRetentionDays" in fields
        tries = TRIES if action in wire.REPEATABLE and not has_condition else 1
        response = await self._send(tries, method, self._url, params=query, headers=headers, content=body)
        if not (answer := _object_in(response)):
            raise ChatError(f"{self._url} did not answer as the chat does", status=response.status_code)
        _text.add_plain_text(answer)
        return answer

    async def upload(
        self, room_id: str, files: Iterable[_files.File], as_user: wire.Id | None = None
    ) -> list[str]:
        """Uploads the files, and returns their ids."""
        ids = []
        for file in _given.several(files, "files"):
            name, media_type, content = await self.waiting.run(partial(_files.read, file))
            fields = {"roomId": room_id, "name": name, "type": media_type, "size": len(content)}
            try:
                link = await self.call("createUpload", fields, as_user)
            except ChatError as error:
                error.args = (f"Cannot upload {name!r}: {error}",)
                raise
            await self._send(TRIES, "PUT", link["url"], headers=link["headers"], content=content)
            ids.append(link["id"])
        return ids

    async def _send(self, tries: int, method: str, url: str, **parts: Any) -> httpx.Response:
        for failures in range(tries - 1):
            try:
                return await self._send_once(method, url, **parts)
            except ChatError as error:
                if not error.is_passing or error.retry_after > LONGEST_RETRY_AFTER:
                    raise
                await self.waiting.sleep(error.retry_after or backoff(failures))
        return await self._send_once(method, url, **parts)

    async def _send_once(self, method: str, url: str, **parts: Any) -> httpx.Response:
        # An upload's query is its credential, so errors leave it out.
        address = httpx.URL(url).copy_with(query=None, userinfo=b"")
        try:
            response = await self.waiting.request(method, url, **parts)
        except httpx.HTTPError as error:
            raise ChatError(f"Could not reach {address} ({type(error).__name__})", "network") from error
        if response.is_success:
            return response
        answer, retry_after = _object_in(response), response.headers.get("Retry-After", "")
        raise ChatError(
            answer.get("error") or f"{address} answered {response.status_code}",
            answer.get("code") or "server_error",
            response.status_code,
            int(retry_after) if retry_after.isdecimal() else 0,
        )


def _object_in(response: httpx.Response) -> Json:
    with suppress(ValueError):
        if isinstance(found := response.json(), dict):
            return found
    return {}
