"""Everything an action works with: the request, who is asking, the database and the time."""

from collections.abc import Callable

from lib import store
from lib.base import text
from lib.base.deadline import Deadline
from lib.base.errors import ApiError, Unauthorized
from lib.base.log import Log
from lib.base.request import Request
from lib.clients.services import Services
from lib.store.accounts import Account
from lib.store.database import Database
from lib.store.read import Read, both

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
        self._clock = clock
        self._account: Account | None = None
        self._ban_is_kept = False

    @property
    def now(self) -> int:
        return int(self._clock() * 1000)

    def identify(self) -> Read[None]:
        """Check the credentials, if there are any."""

        def remember(found: tuple[bool, Account]) -> None:
            live, account = found
            self._account = account if live else None

        token = store.tokens.use(self.db, self.claimed, self.request.bearer, self.now)
        return both(token, store.accounts.read(self.claimed)).then(remember)

    def load_user(self) -> str | None:
        """Who is signed in. Like the two below, it calls Redis if the credentials are still unchecked."""
        self.db.flush()
        return self._account.name if self._account and not self._account.banned else None

    def require_account(self) -> Account:
        self.db.flush()
        if self._account is None:
            raise Unauthorized
        self.refuse_banned(self._account)
        return self._account

    def require_user(self) -> str:
        return self.require_account().name

    def refuse_banned(self, account: Account) -> None:
        if not account.banned:
            return
        if not self._ban_is_kept:  # a bulk read is refused room by room
            self.db.load(store.accounts.keep_forever(account))
            self._ban_is_kept = True
        raise ApiError(403, "This account is banned", code="banned")
