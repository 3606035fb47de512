"""Finds the server that a command is for, and calls its API as the backend, with retries."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx

from lib.base import settings
from lib.base.settings.environ import http_url
from lib.base.text import Json, to_json
from lib.cli import places
from lib.server import running
from lib.server.errors import CommandError

PATH = "/api/chat-rooms"
TRIES = 6
TRIES_WHEN_ASKED_TO_WAIT = 100  # Building an index can take many requests.


class Refused(CommandError):
    """The server will not do this one thing. Others may still work."""

    def __init__(self, reason: str, code: str = "") -> None:
        super().__init__(reason)
        self.code = code


def connect(url: str | None, data: Path | None) -> "Api":
    """With only `url`, no folder's key is used, since that server may be someone else's."""
    if url:
        http_url(url, "--url")
        if not (data or settings.server_keys(os.environ)):
            raise CommandError(
                "set CHAT_SERVER_KEY to the key of that server, or give its folder with --data."
            )
        return Api(url, url, places.server_key(os.environ, data or Path()))
    data = data or Path(".data")
    if not (address := running.address_of(data)):
        raise CommandError(f"no server is running on {data}. Start it, or name another with --data or --url.")
    return Api(address.local_url, address.public_url, places.server_key(os.environ, data))


class Api:
    def __init__(self, url: str, public_url: str, key: str) -> None:
        self._url = url.rstrip("/").removesuffix(PATH) + PATH
        self.public_url = public_url.rstrip("/").removesuffix(PATH)
        self._headers = {"authorization": f"Bearer {key}", "content-type": "application/json"}
        # The key for a server on this machine must not go to a proxy that the environment names.
        self.http = httpx.Client(timeout=30, mounts={"all://127.0.0.1": None, "all://[::1]": None})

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
