"""What differs between Vercel, Lambda and a plain ASGI server."""

import ipaddress
from collections.abc import Callable
from typing import Any

from starlette.applications import Starlette
from starlette.requests import Request

from lib.base import text
from lib.base.errors import SettingsError
from lib.base.settings.environ import Environ, is_vercel, read

SCHEDULE_SOURCE = "aws.events"
# What an EventBridge schedule's event stands for. No HTTP request can set `source`, and IAM guards the rest.
_TICK: text.Json = {
    "source": SCHEDULE_SOURCE,
    "version": "2.0",
    "rawPath": "/",
    "rawQueryString": "action=tick",
    "requestContext": {"http": {"method": "GET", "path": "/", "sourceIp": "schedule"}},
}


def is_scheduled(request: Request) -> bool:
    return bool(request.scope.get("aws.event", {}).get("source") == SCHEDULE_SOURCE)


def carries_binary(request: Request) -> bool:
    """A REST API in front of Lambda garbles any body but text, unless it is set up for that."""
    return "httpMethod" not in request.scope.get("aws.event", {})


def address(request: Request, environ: Environ) -> str:
    """Returns the address that limits count against. An IPv6 caller owns a whole /64."""
    given = _peer(request, environ)
    if ":" not in given:
        return given
    try:
        parsed = ipaddress.IPv6Address(given)
    except ValueError:
        return given
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))


def _peer(request: Request, environ: Environ) -> str:
    """X-Forwarded-For counts only where the platform sets it."""
    peer = (request.client and request.client.host) or "unknown"
    forwarded = ",".join(request.headers.getlist("x-forwarded-for"))
    if "aws.event" in request.scope or not forwarded:
        return peer
    if is_vercel(environ):
        return forwarded.split(",")[0].strip() or peer
    # Unasked, uvicorn believes the header from any local peer. Naming a proxy to it is asking.
    return "127.0.0.1" if peer in forwarded and not environ.get("FORWARDED_ALLOW_IPS") else peer


def with_secrets(environ: Environ, request: Request) -> Environ:
    """On Lambda, the settings in the secret that CHAT_SECRETS_ID names fill in those that are not set."""
    secret_id = read(environ, "CHAT_SECRETS_ID")
    if not secret_id or not ("aws.event" in request.scope or "AWS_LAMBDA_FUNCTION_NAME" in environ):
        return environ
    values = text.json_object(_read_secret(secret_id).lstrip("\ufeff"))
    if values is None or not all(isinstance(value, str | int | dict) for value in values.values()):
        raise SettingsError(
            "The secret in CHAT_SECRETS_ID must be a JSON object of settings and their values"
        )
    written = {
        name: text.to_json(value) if isinstance(value, dict) else str(value) for name, value in values.items()
    }
    return written | {name: value for name, value in environ.items() if value}


def lambda_handler(app: Starlette) -> Callable[[text.Json, Any], text.Json]:
    def handler(event: text.Json, context: Any) -> text.Json:
        from mangum import Mangum

        if event.get("source") == SCHEDULE_SOURCE:
            event = _TICK
        # An HTTP API leaves its stage in the path, which would hide the page's files.
        stage = event.get("requestContext", {}).get("stage") if "rawPath" in event else None
        adapter = Mangum(app, lifespan="off", api_gateway_base_path=f"/{stage or ''}")
        return adapter(event | {"headers": event.get("headers") or {}}, context)

    return handler


def _read_secret(secret_id: str) -> str:
    from botocore.config import Config
    from botocore.exceptions import BotoCoreError, ClientError
    from botocore.session import get_session

    config = Config(connect_timeout=2, read_timeout=2, retries={"total_max_attempts": 2})
    try:
        secret = (
            get_session().create_client("secretsmanager", config=config).get_secret_value(SecretId=secret_id)
        )
    except (BotoCoreError, ClientError) as error:
        cause = error.response["Error"]["Code"] if isinstance(error, ClientError) else type(error).__name__
        raise SettingsError(f"Cannot read the secret in CHAT_SECRETS_ID: {cause}") from None
    return str(secret.get("SecretString", ""))
