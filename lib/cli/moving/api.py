"""The backend's side of the API, with retries."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import httpx

from lib.base import settings
from lib.base.settings.environ import http_url
from lib.base.text import Json, to_json
from lib.server.errors import CommandError

PATH = "/api/chat-rooms"
TRIES = 6
TRIES_WHEN_ASKED_TO_WAIT = 100  # building an index can take many requests


class Refused(CommandError):
    """The server will not do this one thing. Others may still work."""

    def __init__(self, reason: str, code: str = "") -> None:
        super().__init__(reason)
        self.code = code


class Api:
    def __init__(self, url: str) -> None:
        http_url(url, "--url")
        if not (keys := settings.server_keys(os.environ)):
            raise CommandError("set CHAT_SERVER_KEY to the key of that server.")
        self._url = url.rstrip("/").removesuffix(PATH) + PATH
        self._headers = {"authorization": f"Bearer {keys[0]}", "content-type": "application/json"}
        self.http = httpx.Client(timeout=30)

    def get(self, action: str, **query: Any) -> Json:
        return self._call("GET", action, {name: value for name, value in query.items() if value}, None)

    def post(self, action: str, acting_as: str = "", /, **fields: Any) -> Json:
        return self._call("POST", action, {"as": acting_as} if acting_as else {}, to_json(fields).encode())

    def pages(self, action: str, **query: Any) -> Iterator[Json]:
        page = self.get(action, **query)
        yield page
        while "cursor" in page:
            yield (page := self.get(action, **query, cursor=page["cursor"]))

    def _call(self, method: str, action: str, query: Json, body: bytes | None) -> Json:
        failures = 0
        while True:
            tries, wait, failures = TRIES, 0.25 * 2**failures, failures + 1
            try:
                response = self.http.request(
                    method, self._url, params={"action": action, **query}, content=body, headers=self._headers
                )
            except httpx.HTTPError as error:
                reason = f"cannot reach {self._url} ({type(error).__name__})"
            else:
                answer = _object_in(response)
                if response.is_success and answer:
                    return answer
                reason = f"{action}: {answer.get('error') or f'{self._url} answered {response.status_code}'}"
                if response.status_code != 429 and response.status_code < 500:
                    is_about_this_call = "code" in answer and response.status_code != 401
                    raise Refused(reason, answer["code"]) if is_about_this_call else CommandError(reason)
                if (asked := response.headers.get("retry-after", "")).isdecimal():
                    tries, wait = TRIES_WHEN_ASKED_TO_WAIT, int(asked)
            if failures >= tries:
                raise CommandError(reason)
            time.sleep(wait)


def _object_in(response: httpx.Response) -> Json:
    with suppress(ValueError):
        if isinstance(found := response.json(), dict):
            return found
    return {}
