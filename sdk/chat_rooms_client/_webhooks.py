"""Checks that a webhook came from the chat."""

from collections.abc import Iterable
from typing import Protocol, cast

from standardwebhooks.webhooks import Webhook, WebhookVerificationError

from . import wire
from ._errors import ChatError


class Headers(Protocol):
    """Flask's headers are not a Mapping."""

    def items(self) -> Iterable[tuple[str, str]]: ...


def verify_webhook(body: bytes | str, headers: Headers, secret: str) -> wire.WebhookEvent:
    """Gives the event in a request's raw body, if the chat signed it in the last five minutes.

    Otherwise it raises a ChatError. A notice that arrives twice has the same `id`.
    """
    if not (isinstance(secret, str) and secret.startswith("whsec_")):
        raise ValueError("secret must be the chat's CHAT_WEBHOOK_SECRET")
    if not isinstance(body, bytes | str):
        raise TypeError("body must be the request's raw body, not the JSON parsed from it")
    webhook, named = Webhook(_padded(secret)), {name.lower(): value for name, value in headers.items()}
    try:
        event = webhook.verify(body, named)
    except (WebhookVerificationError, ValueError) as error:
        raise ChatError(f"The webhook is not from the chat: {error}", "unauthorized", 401) from None
    return cast(wire.WebhookEvent, {**event, "id": named["webhook-id"]})


def _padded(secret: str) -> str:
    """The server takes a secret without its padding, and standardwebhooks 1.0 does not."""
    encoded = secret.strip().removeprefix("whsec_").rstrip("=")
    return f"whsec_{encoded}{'=' * (-len(encoded) % 4)}"
