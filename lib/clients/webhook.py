"""Posts notices to the app's webhook, signed as Standard Webhooks says."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import partial

from lib.base.app_settings import WebhookSettings
from lib.base.deadline import Deadline
from lib.base.errors import ServiceError
from lib.base.http_pool import HttpPool
from lib.base.log import Log

SECONDS = 5
REST_MS = 60_000


class Webhook:
    def __init__(self, settings: WebhookSettings) -> None:
        self.settings = settings
        self._http = HttpPool(SECONDS)
        self._rests_until = 0

    def is_resting(self, now: int) -> bool:
        """After a failure, requests leave their notices to `tick` and do not wait for the endpoint."""
        return now < self._rests_until

    def start(
        self, bodies: Mapping[str, str], deadline: Deadline, log: Log, now: int
    ) -> Callable[[], set[str]]:
        """Posts each body under its id, all at once. Returns what waits for the ids that were delivered."""
        posts = [deadline.start(partial(self._post, *pair)) for pair in bodies.items()]

        def delivered() -> set[str]:
            outcomes = dict(zip(bodies, deadline.results(posts), strict=True))
            for outcome in filter(None, outcomes.values()):
                self._rests_until = now + REST_MS
                log.note(ServiceError.of("Webhook", outcome))
            return {notice_id for notice_id, outcome in outcomes.items() if outcome is None}

        return delivered

    def _post(self, notice_id: str, body: str) -> None:
        import standardwebhooks

        now = datetime.now(UTC)
        headers = {
            "content-type": "application/json",
            "webhook-id": notice_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": standardwebhooks.Webhook(self.settings.secret).sign(notice_id, now, body),
        }
        response, _ = self._http.briefly("POST", self.settings.url, headers=headers, content=body.encode())
        if not response.is_success:
            raise ServiceError("Webhook", response.status_code)
