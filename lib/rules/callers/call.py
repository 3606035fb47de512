"""Everything an action works with: the request, who is acting, the database and the time."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar, cast

from lib.base import passwords, text
from lib.base.deadline import Deadline
from lib.base.errors import ApiError, ServiceError, Unauthorized
from lib.base.fields import OwnId
from lib.base.log import Log
from lib.base.reply import Event
from lib.base.request import Caller, Request
from lib.clients.jwts import Identity
from lib.clients.services import Services
from lib.rules.callers.actors import Actor, needs_user
from lib.rules.callers.credentials import Credential, Invalid, Jwt, Token
from lib.store.engine.change import Change
from lib.store.engine.database import Database
from lib.store.engine.read import Read, both, known
from lib.store.people import accounts, bans, last_seen, profiles
from lib.store.people.accounts import Account
from lib.store.people.profiles import StoredProfile

T = TypeVar("T")

# Vercel and the Lambda template allow 15 s. The rest is for a cold start and for sending the reply.
REQUEST_SECONDS = 13.5


class Call:
    def __init__(self, request: Request, services: Services, clock: Callable[[], float], log: Log) -> None:
        self.request = request
        self.caller = request.caller
        self.services = services
        self.settings = services.settings
        self.log = log
        if request.operator:
            log.without_account = "an operator"
        self.deadline = Deadline(REQUEST_SECONDS - log.seconds)
        self.db = Database(services.redis, self.deadline, log)
        # Nothing has checked this name. It only says which keys to read along with the check.
        self.unchecked_name = (text.name_or_none(request.claimed_name) or "") if request.bearer else ""
        # Each starts a call that runs while the events are sent, and returns the function that waits for it.
        self.alongside_publishing: list[Callable[[], Callable[[], None]]] = []
        self._done: dict[str, object] = {}
        self._clock = clock
        self._credential: Credential | None = None
        self._verdict: Actor | ApiError = Unauthorized()

    @property
    def now(self) -> int:
        return int(self._clock() * 1000)

    @cached_property
    def fresh_id(self) -> str:
        """Returns the id for the message that this request makes.

        It stays the same if the action has to run again.
        """
        return text.new_id()

    @property
    def offers_credentials(self) -> bool:
        return bool(self.unchecked_name) or self.caller is not Caller.CLIENT

    @property
    def offers_jwt(self) -> bool:
        return self.services.jwts is not None and self.request.whole_bearer.count(".") == 2

    @property
    def actor(self) -> Actor:
        """Raises 401 or 403 if there is none. Calls Redis if the credentials have not been checked yet."""
        self.db.run_checks()
        if isinstance(self._verdict, ApiError):
            raise self._verdict
        return self._verdict

    @property
    def actor_if_any(self) -> Actor | None:
        self.db.run_checks()
        return self._verdict if isinstance(self._verdict, Actor) else None

    def for_actor(self, read: Callable[[str], Read[T]]) -> Read[T]:
        """Calls `read` with the actor's name. It shares a Redis call with the check of their credentials."""
        checked = known(self).then(lambda call: call.actor.name)
        return both(checked, read(self.unchecked_name)).then(lambda found: found[1])

    def speaker(self, typed: str) -> str:
        """Returns the `username` of a body. With api=2 it may be left out, and is then the actor's."""
        if typed or not (self.request.is_v2 and self.offers_credentials):
            return typed
        if self.caller is Caller.BACKEND:
            raise needs_user()
        self.db.check_first(self.for_actor(known))
        return self.unchecked_name

    def subject_of(self, user_id: str) -> str:
        assert self.services.jwts, "a server key always turns JWTs on"
        return self.services.jwts.subject_of(user_id)

    def name_for_id(self, user_id: str, even_if_deleted: bool = False) -> str:
        """Returns the username for one of the app's ids.

        The next load checks that the account still exists.
        """
        subject = self.subject_of(user_id)
        unknown = ApiError(404, f"No user has the id {text.to_json(user_id)}")
        name = self.db.load(accounts.name_of(subject))
        if name is None:
            raise unknown

        def check(found: tuple[Account, StoredProfile]) -> None:
            if even_if_deleted and found[0].is_deleted:
                return
            if found[0].subject != subject:
                raise unknown
            if not found[1].app_id:
                self.db.add_chore(profiles.remember_id(name, user_id))

        self.db.check_first(both(accounts.read(name), profiles.read(name)).then(check))
        return name

    def identify(self) -> Read[Actor | ApiError]:
        """Checks the credentials, if there are any."""
        credential = self.credential()
        verdict = credential.check(self.db, self.now).then(self._judge)
        if self.caller is not Caller.CLIENT or isinstance(credential, Invalid):
            return verdict
        return self.with_last_seen(self.unchecked_name, verdict, lambda found: isinstance(found, Actor))

    def with_last_seen(self, name: str, check: Read[T], passed: Callable[[T], bool]) -> Read[T]:
        """Moves their last-seen time in the same call as the check of who they are.

        Waiting for the check would add a call to every read. So if it fails, the old time is put back.
        """
        if not self.settings.shows_last_seen:
            return check
        old_times: list[int] = []
        self.db.add_chore(last_seen.replace(name, self.now).then(old_times.append))

        def put_back_unless_passed(found: T) -> T:
            if old_times and not passed(found):
                self.db.add_chore(last_seen.put_back(name, old_times[0]))
            return found

        return check.then(put_back_unless_passed)

    def note_seen(self, change: Change, name: str) -> None:
        """Moves their last-seen time at a sign-in, which has no credentials to check."""
        if self.settings.shows_last_seen:
            last_seen.note(change, name, self.now)

    def credential(self) -> Credential:
        """Returns what the request offers. Checking a JWT can mean fetching its issuer's keys, once."""
        if self._credential is None:
            try:
                self._credential = self._offered()
            except Unauthorized as reason:
                self._credential = Invalid(reason.with_traceback(None))
        return self._credential

    def verify_jwt(self) -> Identity:
        if not self.services.jwts:
            raise Unauthorized("This server takes no JWTs until CHAT_JWT_ISSUER is set")
        try:
            return self.services.jwts.verify(self.request.whole_bearer, self._clock, self.deadline)
        except ServiceError as error:
            self.log.note(error)
            raise ApiError(503, "The keys for checking JWTs cannot be fetched", retry_after=5) from None

    def is_admin(self, account: Account) -> bool:
        return account.rank == accounts.ADMIN or self.is_owner(account)

    def is_owner(self, account: Account) -> bool:
        """A stranger may have registered the name in CHAT_ADMIN first, so the account needs proof."""
        if account.name != self.settings.admin:
            return False
        if account.rank or account.name == text.RYO:  # No stranger has a rank, or can register ryo.
            return True
        password = self.settings.admin_password
        if not (password and passwords.matches(password, account.password_hash, self.deadline)):
            return False
        change = Change(is_repeatable=True)
        accounts.make_owner(change, account.name)
        self.db.add_chore(change.as_read())
        return True

    def refuse_banned(self, account: Account) -> None:
        if account.banned:
            self.db.add_chore(bans.remember(account))
            raise ApiError(403, "This account is banned", code="banned")

    def once(self, name: str, work: Callable[[], T]) -> T:
        """Does the work only once, even if the action has to run again.

        It is for a call to an outside service.
        """
        if name not in self._done:
            self._done[name] = work()
        return cast(T, self._done[name])

    def publish(self, events: Sequence[Event]) -> None:
        waits, self.alongside_publishing = [start() for start in self.alongside_publishing], []
        self.services.publisher.publish(events, self.deadline, self.log)
        for wait in waits:
            wait()

    def close(self) -> None:
        """A refusal that is kept holds frames that hold this call. They would keep its body in memory."""
        self._credential, self._verdict = None, Unauthorized()

    def _offered(self) -> Credential:
        if self.caller is Caller.BACKEND:
            return Credential()
        if self.caller is Caller.BACKEND_AS_USER:
            user_id = OwnId().check(self.request.query["as"], "as")
            self.unchecked_name = self.name_for_id(user_id)
            return Jwt(self.unchecked_name, self.subject_of(user_id))
        if not self.unchecked_name:
            raise Unauthorized
        if self.offers_jwt:
            return Jwt(self.unchecked_name, self.verify_jwt().subject)
        return Token(self.unchecked_name, self.request.bearer)

    def _judge(self, found: Account | Unauthorized | None) -> Actor | ApiError:
        try:
            if isinstance(found, Unauthorized):
                raise found
            if found is None:
                self._verdict = Actor(None, self.credential(), is_admin=True)
            else:
                self.refuse_banned(found)
                spelling = self.request.claimed_name or found.name
                self._verdict = Actor(found, self.credential(), self.is_admin(found), spelling)
        except ApiError as refusal:
            self._verdict = refusal.with_traceback(None)
        return self._verdict
