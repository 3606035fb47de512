"""The tokens that stand for a seat in a self-destructing room."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lib.base.errors import Unauthorized
from lib.base.request import Request
from lib.rules.callers.call import Call
from lib.store.rooms import ephemeral
from lib.store.rooms.model import SeatedRoom

COOKIE = "x-auth-token"
# The cookie holds the newest tokens joined by dots, so that a second room does not cost the first seat.
TOKENS_IN_COOKIE = 20


class Seat(NamedTuple):
    number: int
    token: str

    @property
    def author(self) -> str:
        return ephemeral.AUTHORS[self.number - 1]


def offered(request: Request) -> list[str]:
    return [request.bearer, *_in_cookie(request)] if request.bearer else _in_cookie(request)


def find(tokens: Sequence[str], room: SeatedRoom) -> Seat | None:
    for token in tokens:
        if (digest := ephemeral.digest(token)) in room.seats:
            return Seat(room.seats.index(digest) + 1, token)
    return None


def require(tokens: Sequence[str], room: SeatedRoom) -> Seat:
    seat = find(tokens, room)
    if seat is None:
        raise Unauthorized
    return seat


def cookie(call: Call, seat: Seat) -> str:
    tokens = list(dict.fromkeys([seat.token, *_in_cookie(call.request)]))[:TOKENS_IN_COOKIE]
    return _cookie(call, tokens, call.settings.ephemeral_seconds)


def without_cookie(call: Call) -> dict[str, str]:
    """Another site's request comes without the cookie, and so cannot remove it."""
    return {"Set-Cookie": _cookie(call, [], 0)} if _in_cookie(call.request) else {}


def _cookie(call: Call, tokens: list[str], seconds: int) -> str:
    path, secure = call.services.embedded.path or "/", "; Secure" if call.request.is_https else ""
    return f"{COOKIE}={'.'.join(tokens)}; Max-Age={seconds}; Path={path}; HttpOnly; SameSite=Strict{secure}"


def _in_cookie(request: Request) -> list[str]:
    return re.findall(r"[0-9a-f]{64}", request.cookies.get(COOKIE, ""))[:TOKENS_IN_COOKIE]
