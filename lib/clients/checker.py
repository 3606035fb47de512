"""Asks the app's endpoint whether a message may be stored."""

import json
from functools import partial
from typing import NamedTuple

from lib.base import text
from lib.base.deadline import Deadline, Share
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.settings import CheckSettings
from lib.clients.webhook import signed_headers

SECONDS = 2
MOST_BYTES = 65_536  # This holds the longest message, with every character escaped.
MOST_REASON = 1000
_SHARE = Share("check", threads=128, most_calls=128)


class Verdict(NamedTuple):
    content: str | None = None
    rejection: str | None = None


class UnknownAnswer(Exception):
    pass


class Checker:
    def __init__(self, settings: CheckSettings) -> None:
        self.settings = settings
        self._http = HttpPool(SECONDS)

    def ask(self, body: str, deadline: Deadline) -> Verdict:
        try:
            return deadline.within(SECONDS).run(partial(self._post, body), _SHARE)
        except Exception as error:
            raise ServiceError.of("Check", error) from None

    def _post(self, body: str) -> Verdict:
        headers = signed_headers(self.settings.secret, f"msg_{text.new_id()}", body)
        response, answer = self._http.briefly(
            "POST", self.settings.url, MOST_BYTES, headers=headers, content=body.encode()
        )
        if not response.is_success:
            raise ServiceError("Check", response.status_code)
        match json.loads(answer.strip() or b"{}"):
            case {"reject": str(reason)}:
                return Verdict(rejection=text.first(MOST_REASON, text.without_half_pairs(reason)))
            case {"content": str(content), **others} if not others:
                return Verdict(content=text.without_half_pairs(content))
            case dict(fields) if not fields:
                return Verdict()
        raise UnknownAnswer  # A misspelt `reject` must not let the message through.
