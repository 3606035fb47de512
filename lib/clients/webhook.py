"""Posts notices to the app's webhook, signed as Standard Webhooks says."""

from collections.abc import Mapping
from concurrent.futures import Future
from datetime import UTC, datetime
from functools import partial

from lib.base.deadline import Deadline, Share
from lib.base.http_pool import HttpPool
from lib.base.settings import WebhookSettings
from lib.base.text import iso_time, to_json
from lib.clients.refusals import raise_unless_taken

SECONDS = 5
REST_MS = 60_000
_SHARE = Share("webhook", threads=144, most_calls=144)


def body(kind: str, at: int, data: Mapping[str, object]) -> str:
    return to_json({"type": kind, "timestamp": iso_time(at), "data": data})


def signed_headers(secret: bytes, notice_id: str, body: str) -> dict[str, str]:
    import standardwebhooks

    now = datetime.now(UTC)
    return {
        "content-type": "application/json",
        "webhook-id": notice_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": standardwebhooks.Webhook(secret).sign(notice_id, now, body),
    }


class Webhook:
    def __init__(self, settings: WebhookSettings) -> None:
        self.settings = settings
        self._http = HttpPool(SECONDS)
        self._rests_until = 0

    def rest(self, now: int) -> None:
        self._rests_until = now + REST_MS

    def is_resting(self, now: int) -> bool:
        """After a failure, requests leave their notices to `tick` and do not wait for the endpoint."""
        return 0 < self._rests_until - now <= REST_MS

    def start(self, notice_id: str, body: str, deadline: Deadline) -> Future[None]:
        return deadline.start(partial(self._post, notice_id, body), _SHARE)

    def _post(self, notice_id: str, body: str) -> None:
        headers = signed_headers(self.settings.secret, notice_id, body)
        response, _ = self._http.briefly("POST", self.settings.url, headers=headers, content=body.encode())
        raise_unless_taken("Webhook", response)
