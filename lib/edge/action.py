"""A row of the action table, and the checks that the row asks for."""

import itertools
import random
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from functools import cache, partial
from importlib import import_module
from typing import Any, NamedTuple, cast

from lib.base import passwords, text, waiting
from lib.base.errors import ApiError, Conflict, Unauthorized
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.base.text import invisible
from lib.edge import ignored
from lib.rules.callers import seats
from lib.rules.callers.call import Call
from lib.rules.rooms import permissions
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.read import known

BODY_MB = 1
SMALL_BODY_BYTES = 40_000  # enough for the longest message, with every character escaped
MOST_VALUES = 10_000  # in a body that comes without credentials
RELAXED_SIGN_UPS = 60


class Who(Enum):
    ANYONE = auto()
    DEPENDS = auto()  # credentials are checked if sent, and the room decides whether they are needed
    USER_IF_STRICT = auto()
    USER = auto()  # or the backend, which most actions need to act as a user
    USER_OR_SEAT = auto()
    BACKEND = auto()
    BACKEND_AS_ANYONE = auto()  # with or without `as`
    SCHEDULER = auto()  # the backend, or whoever has CRON_SECRET
    MONITOR = auto()  # the backend, or whoever has CHAT_MONITOR_KEY
    JWT = auto()  # which may have no account yet
    SEAT = auto()  # a token from joinEphemeralRoom


_NOT_FOR_USERS = (Who.BACKEND, Who.BACKEND_AS_ANYONE, Who.SCHEDULER, Who.MONITOR)


class _Speaker(Fields):
    username = Text()


class Admin(NamedTuple):
    refusal: str  # syaOS words it differently from action to action


Limit = Callable[[Call, str], None]


class WhenFull(Enum):
    """Reading, signing in and out, and whatever makes room must work on a full database."""

    WORKS = auto()  # but for a change that says that it `needs_space`
    REFUSED = auto()


class Action(NamedTuple):
    method: str
    function: str  # its dotted path under lib/
    who: Who | Admin
    when_full: WhenFull
    limit: Limit | None = None
    failure: str = "Internal server error"
    statuses: tuple[int, ...] = (200,)
    body_mb: int = BODY_MB
    is_v2: bool = False  # whether or not the query says api=2
    is_self_service: bool = False  # CHAT_MANAGED=on takes these away from users
    is_before_door: bool = False  # CHAT_SIGN_UP=invite refuses every other action to those not signed in
    forbidden_as: str = ""  # the word in CHAT_FORBID that takes it away from users
    is_repeatable: bool = False  # running it twice does no harm, so the clients retry it as they retry a GET

    @property
    def run(self) -> Callable[..., Reply[Any]]:
        return _imported(self.function)

    @property
    def fields(self) -> type[Fields] | None:
        return self.run.__annotations__.get("fields")

    def perform(self, call: Call) -> Reply[object]:
        """Runs the action again after each conflict, until it gets through or the request's time is over."""
        run, fields = self.run, self.fields
        for conflicts in itertools.count():
            try:
                reply = run(call, fields(call.request)) if fields else run(call)
                break
            except Conflict:
                waiting.sleep(random.uniform(0, 0.02 * min(conflicts, 10)))  # so that a crowd spreads out
                self.check_credentials(call)
            except Exception:
                call.db.run_checks()  # a refusal by a check that has not been sent yet comes first
                raise
        call.db.run_checks()
        is_for_backend = call.caller is not Caller.CLIENT and isinstance(reply.body, dict)
        if is_for_backend and (names := ignored.fields_of(call.request, fields)):
            names += reply.body.get("ignoredFields", ())
            return replace(reply, body={**reply.body, "ignoredFields": names})
        return reply

    def check_credentials(self, call: Call) -> None:
        """The checks travel with the action's next load, so they cost no call of their own."""
        if self.who is Who.SEAT and not seats.offered(call.request):
            raise Unauthorized
        if self.who is Who.SCHEDULER and (
            call.request.is_scheduled or _has_secret(call, call.settings.cron_secret)
        ):
            return
        if self.who is not Who.ANYONE and _has_secret(call, call.settings.monitor_key):
            if self.who is Who.MONITOR:
                return
            raise ApiError(403, "CHAT_MONITOR_KEY can call only getStatus and metrics")
        is_withheld = self.is_self_service and call.settings.is_managed
        if is_withheld or self._needs_credentials(call) or self.who not in (Who.ANYONE, Who.JWT, Who.SEAT):
            self._refuse_wrong_key(call)
            call.db.check_first(call.identify())
        if len(call.request.raw_body) > SMALL_BODY_BYTES:
            self._spare_reading_for_strangers(call)
        if self._needs_credentials(call):
            sender = _Speaker(call.request).username if self.method == "POST" else ""
            if not call.offers_credentials and permissions.policy(call).names_need_credentials:
                raise Unauthorized  # the contract says "Username mismatch" here, which misleads
            if sender and sender.lower() != (call.request.claimed_name or call.unchecked_name).lower():
                raise Unauthorized("Username mismatch")
            if not call.offers_credentials:
                raise Unauthorized
            call.db.check_first(known(call).then(self._admit))
        if is_withheld:
            call.db.check_first(known(call).then(_require_manager))
        if self.forbidden_as in call.settings.forbidden:
            call.db.check_first(
                known(call).then(partial(permissions.require_allowed, word=self.forbidden_as))
            )

    def _spare_reading_for_strangers(self, call: Call) -> None:
        """A large body can take a tenth of a second to parse, in which nobody else is served."""
        if self._needs_credentials(call):
            self._admit(call)
        elif call.request.most_values > MOST_VALUES:
            raise ApiError(400, f"Request body has over {MOST_VALUES:,} values, or is nested too deeply")

    def _refuse_wrong_key(self, call: Call) -> None:
        request = call.request
        is_meant_as_key = request.bearer and not request.claimed_name and self.who is not Who.USER_OR_SEAT
        if (
            is_meant_as_key
            and call.caller is Caller.CLIENT
            and (call.settings.has_server_key or self.who in _NOT_FOR_USERS)
        ):
            raise Unauthorized("The bearer is not CHAT_SERVER_KEY. A user's request needs X-Username too.")

    def _needs_credentials(self, call: Call) -> bool:
        if call.settings.has_door and not self.is_before_door:
            return True
        if self.who is Who.USER_IF_STRICT:
            return permissions.policy(call).names_need_credentials
        return self.who in (Who.USER, *_NOT_FOR_USERS) or isinstance(self.who, Admin)

    def _admit(self, call: Call) -> None:
        if not call.actor.is_admin and isinstance(self.who, Admin):
            raise ApiError(403, self.who.refusal)
        if call.caller is Caller.BACKEND_AS_USER and self.who is Who.BACKEND_AS_ANYONE:
            return
        if call.caller is not Caller.BACKEND and self.who in _NOT_FOR_USERS:
            raise ApiError(403, "Only the backend can do this, with CHAT_SERVER_KEY")


@cache
def _imported(function: str) -> Callable[..., Reply[Any]]:
    module, _, name = function.rpartition(".")
    return cast(Callable[..., Reply[Any]], getattr(import_module(f"lib.{module}"), name))


def refuse_unknown(call: Call) -> Reply[Any]:
    raise ApiError(400, "Invalid action")


def _has_secret(call: Call, secret: str) -> bool:
    return bool(secret and passwords.are_same(call.request.whole_bearer, secret))


def _require_manager(call: Call) -> None:
    actor = call.actor if call.offers_credentials else None
    if not (actor and actor.is_admin):
        raise ApiError(403, "Users cannot do this here, because CHAT_MANAGED is on")


def per_user(call: Call, action: str) -> None:
    call.db.check_first(limits.allowance(action, call.unchecked_name, _if_valid(call, Change())))


def reads_per_user(most: int, call: Call, action: str) -> None:
    change = _if_valid(call, Change(is_repeatable=True))
    call.db.check_first(limits.reading_allowance(action, call.unchecked_name, change, most))


def _if_valid(call: Call, change: Change) -> Change:
    """Only calls with valid credentials count, so that strangers cannot use up the allowance."""
    call.credential().expect_valid(change)
    return change


def per_name_and_address(call: Call, action: str) -> None:
    if typed := _Speaker(call.request).username:
        call.db.check_first(
            limits.sign_in_attempt(text.name_or_none(invisible.trim(typed)), call.request.address)
        )


def per_address(call: Call, action: str) -> None:
    call.db.check_first(limits.allowance(action, f"ip:{call.request.address}"))


def per_address_then_block(call: Call, action: str) -> None:
    if call.settings.relaxed:
        call.db.check_first(limits.allowance(action, f"ip:{call.request.address}", most=RELAXED_SIGN_UPS))
        return
    blocking = "Too many user creation attempts. You're blocked for 24 hours."
    blocked = "User creation temporarily blocked due to excessive attempts. Try again in 24 hours."
    call.db.check_first(limits.allowance_or_block(action, f"ip:{call.request.address}", blocking, blocked))
