"""Everything an action works with: the request, who is asking, the database and the time."""

from collections.abc import Callable, Sequence

from lib import store
from lib.base import text
from lib.base.deadline import Deadline
from lib.base.errors import ApiError, Conflict, ServiceError, Unauthorized
from lib.base.log import Log
from lib.base.reply import Event
from lib.base.request import Request
from lib.clients.jwts import Identity
from lib.clients.services import Services
from lib.rules.credentials import Credential, Invalid, Jwt, Token
from lib.store.engine.database import Database
from lib.store.engine.read import Read
from lib.store.people.accounts import Account
from lib.store.rooms.model import Room

# Vercel and the Lambda template allow 15 s. The rest is for a cold start and for sending the reply.
REQUEST_SECONDS = 13.5


class Call:
    def __init__(self, request: Request, services: Services, clock: Callable[[], float], log: Log) -> None:
        self.request = request
        self.services = services
        self.settings = services.settings
        self.log = log
        self.deadline = Deadline(REQUEST_SECONDS - log.seconds)
        self.db = Database(services.redis, self.deadline, log)
        self.claimed = text.name_or_none(request.claimed_name) if request.bearer else None
        self.banned: set[str] = set()  # members who are to hear no event
        self._clock = clock
        self._credential: Credential | None = None
        self._caller: Account | Unauthorized = Unauthorized()
        self._bans_noted: set[str] = set()
        self._found_lifted_ban = False

    @property
    def now(self) -> int:
        return int(self._clock() * 1000)

    def credential(self) -> Credential:
        """What the request offers. Checking a JWT can mean fetching its issuer's keys, once."""
        if self._credential is None:
            try:
                self._credential = self._offered()
            except Unauthorized as reason:
                self._credential = Invalid(reason)
        return self._credential

    def verify_jwt(self) -> Identity:
        if not self.services.jwts:
            raise Unauthorized
        try:
            return self.services.jwts.verify(self.request.whole_bearer, self._clock, self.deadline)
        except ServiceError as error:
            self.log.note(error)
            raise ApiError(503, "The keys for checking JWTs cannot be fetched", retry_after=5) from None

    def identify(self) -> Read[Account | Unauthorized]:
        """Check the credentials, if there are any."""

        def remember(caller: Account | Unauthorized) -> Account | Unauthorized:
            self._caller = caller
            if isinstance(caller, Account):
                self._note_ban(caller)
            return caller

        return self.credential().check(self.db, self.now).then(remember)

    def load_user(self) -> str | None:
        """Who is signed in. Like the two below, it calls Redis if the credentials are still unchecked."""
        self.db.flush()
        return self._caller.name if isinstance(self._caller, Account) and not self._caller.banned else None

    def require_account(self) -> Account:
        self.db.flush()
        if isinstance(self._caller, Unauthorized):
            raise self._caller
        self.refuse_banned(self._caller)
        return self._caller

    def require_user(self) -> str:
        return self.require_account().name

    def refuse_banned(self, account: Account) -> None:
        self._note_ban(account)
        if account.banned:
            raise ApiError(403, "This account is banned", code="banned")

    def look_for_bans(self, room: Room) -> None:
        """With the next call, which is the commit of any action that has events to send."""
        self.db.along(store.layouts.of(room).banned_members(room).then(self.banned.update))

    def expect_bans_current(self) -> None:
        """Has the action run again if this load was made while the caller's lifted ban was still noted."""
        is_stale, self._found_lifted_ban = self._found_lifted_ban, False
        if is_stale:
            raise Conflict

    def publish(self, events: Sequence[Event]) -> None:
        self.services.publisher.publish(events, self.deadline, self.log)

    def _note_ban(self, account: Account) -> None:
        if account.name not in self._bans_noted:
            self._bans_noted.add(account.name)
            self._found_lifted_ban = store.bans.was_lifted(account)
            self.db.later(store.bans.catch_up(account))

    def _offered(self) -> Credential:
        if not self.claimed:
            raise Unauthorized
        if self.services.jwts and self.request.whole_bearer.count(".") == 2:
            return Jwt(self.claimed, self.verify_jwt().subject)
        return Token(self.claimed, self.request.bearer)
