"""`chat-rooms check`: a harmless trial of each service, and a line that says what to mend."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from lib.base import settings
from lib.base.app_settings import CheckSettings, WebhookSettings
from lib.base.deadline import Deadline
from lib.base.environ import Environ, read
from lib.base.errors import DatabaseFull, ServiceError, SettingsError
from lib.base.log import Log
from lib.base.settings import ChatSettings, GeminiSettings, JwtSettings, PusherSettings
from lib.cli import bucket_check, places
from lib.clients import gemini
from lib.clients.publisher import Publisher
from lib.clients.signing_keys import SigningKeys
from lib.rules.jobs.table import KINDS
from lib.server import relay
from lib.store import rehearsal
from lib.store.engine import schedule
from lib.store.engine.direct import Direct
from lib.store.upgrades import format_number

SECONDS = 15
OVERDUE_MINUTES = 5
LEAST_FREE_MB = 100
EMBEDDED = "local   `chat-rooms serve` and `make run` embed it. Vercel and Lambda need {}"


def run_here(data: Path) -> int:
    return run(os.environ, data)


def run(environ: Environ, data: Path = Path(".data")) -> int:
    failed = False
    checks: dict[str, Callable[[Environ], str]] = {
        "Settings": _chat,
        "History": _history,
        "Redis": partial(_redis, data),
        "Pusher": _pusher,
        "Gemini": _gemini,
        "JWT": _jwt,
        "Backend": _backend,
        "Webhook": _webhook,
        "Check": _message_check,
        "Bucket": bucket_check.run,
        "Tick": partial(_tick, data),
        "Disk": partial(_disk, data),
    }
    for label, check in checks.items():
        try:
            verdict = check(environ)
        except SettingsError as error:
            verdict, failed = f"FAILED  {error}", True
        except ServiceError as error:
            verdict, failed = f"FAILED  {error}. {_advice(label, error, environ)}", True
        print(f"{label:<9}{verdict}", flush=True)
    return int(failed)


def _chat(environ: Environ) -> str:
    chat = ChatSettings.load(environ)
    warning = "syaOS access: anyone can read private rooms (see CHAT_ACCESS)"
    missing = "" if chat.admin_password else "; CHAT_ADMIN_PASSWORD is not set"
    return f"ok      preset {chat.preset}, {'strict access' if chat.strict else warning}{missing}"


def _history(environ: Environ) -> str:
    with suppress(SettingsError):  # which the line about the settings has named
        chat = ChatSettings.load(environ)
        usual = f"managed rooms keep all their messages, and others their newest {chat.history_limit:,}"
        return f"ok      {chat.trimming_notice or usual}"
    return "off     until the settings are right"


def _backend(environ: Environ) -> str:
    if keys := settings.server_keys(environ):
        return f"ok      {len(keys)} key{'s' if len(keys) > 1 else ''}"
    return "off     `chat-rooms serve` and `make run` make a key. Vercel and Lambda need CHAT_SERVER_KEY"


def _webhook(environ: Environ) -> str:
    if hook := WebhookSettings.load(environ):
        return f"ok      {', '.join(hook.types)}"
    return "off     set CHAT_WEBHOOK_URL to hear of unread messages"


def _message_check(environ: Environ) -> str:
    if not (check := CheckSettings.load(environ)):
        return "off     set CHAT_CHECK_URL to see each message before it is stored"
    return f"ok      if it fails, messages are {'let through' if check.allows_on_failure else 'refused'}"


def _tick(data: Path, environ: Environ) -> str:
    is_serverless = settings.names_redis(environ)
    has = {
        "webhook": read(environ, "CHAT_WEBHOOK_URL"),
        "bucket": read(environ, "CHAT_S3_URL") or not is_serverless,
    }
    queues = [kind.queue for kind in KINDS if has[kind.needs]]
    if not queues:
        return "off     nothing needs it"
    link = None
    with suppress(SettingsError):  # which the line about Redis has named
        link = places.running_link(environ, data)
    if not link:
        return "local   `chat-rooms serve` and `make run` tick by themselves"
    due = places.opened(link, SECONDS).load(schedule.earliest(queues))
    minutes = 0 if due is None else int(time.time() - due / 1000) // 60
    if minutes >= OVERDUE_MINUTES:
        advice = "Have a scheduler call tick every minute" if is_serverless else "Is `serve` running?"
        raise SettingsError(f"Work is {minutes} minutes overdue. {advice}")
    return "ok"


def _redis(data: Path, environ: Environ) -> str:
    if not (link := places.running_link(environ, data)):
        return EMBEDDED.format(" and ".join(settings.REDIS_NAMES[0]))
    db = places.opened(link, 2 * SECONDS)
    format_number.check(db)
    rehearsal.play(db, int(time.time() * 1000))
    if settings.names_redis(environ):
        return "ok"
    if isinstance(link, Direct) and not settings.names_pusher(environ):
        relay.try_channel(link)
    used, limit = db.memory()
    if limit and db.info("memory").get("maxmemory_policy") != "noeviction":
        raise SettingsError("It would drop data when it is full. Set its maxmemory-policy to noeviction.")
    return f"ok      {used // 2**20} MB in use" + (f" of {limit // 2**20}" if limit else "")


def _disk(data: Path, environ: Environ) -> str:
    if not data.expanduser().is_dir():
        return "off     there is no data folder here (see --data)"
    free = shutil.disk_usage(data.expanduser()).free // 2**20
    if free < LEAST_FREE_MB:
        raise SettingsError(f"Only {free} MB is free for {data}.")
    return f"ok      {free:,} MB free"


def _pusher(environ: Environ) -> str:
    if not settings.names_pusher(environ):
        return EMBEDDED.format(", ".join(settings.PUSHER_NAMES))
    Publisher(PusherSettings.load(environ)).ping(Deadline(SECONDS))
    return "ok"


def _gemini(environ: Environ) -> str:
    model = gemini.Gemini(GeminiSettings.load(environ))
    if not model.is_set_up:
        return f"off     Ryo answers once {settings.GEMINI_KEY_NAMES[0]} is set"
    model.answer("Answer in one word.", ["Hello"], Deadline(SECONDS), Log())
    return "ok"


def _jwt(environ: Environ) -> str:
    jwt = JwtSettings.load(environ)
    if jwt is None:
        return "off     an app's own users can sign in once CHAT_JWT_ISSUER is set"
    if jwt.secret:
        return "ok      HS256"
    keys = SigningKeys(jwt.keys_url).fetch(Deadline(SECONDS))
    return f"ok      keys fetched: {', '.join(key.algorithm_name for key in keys)}"


def _advice(service: str, error: ServiceError, environ: Environ) -> str:
    status = error.status
    if isinstance(error, DatabaseFull):
        return "Raise CHAT_MEMORY_MB, or make room on the disk."
    if error.over_quota:
        return "Check the plan's limits, and that the account is not disabled."
    if status and status >= 500:
        return "The service itself is failing. Try again later."
    refused = status in (400, 401, 403)
    if service == "Bucket":
        keys = "CHAT_S3_KEY_ID, CHAT_S3_SECRET and CHAT_S3_REGION, and what the key may do"
        return f"Check {keys}." if refused else "Check CHAT_S3_URL."
    if service == "JWT":
        return "Check CHAT_JWKS_URL."
    if service in ("Redis", "Tick") and not settings.names_redis(environ):
        return "Check REDIS_URL." if read(environ, "REDIS_URL") else "See valkey.log in the data folder."
    if service in ("Redis", "Tick"):
        url, token = settings.redis_names(environ)
        return f"Check {token}, and that it may write." if refused else f"Check {url}."
    if service == "Pusher":
        where = "PUSHER_URL" if read(environ, "PUSHER_URL") else "PUSHER_CLUSTER"
        return f"Check PUSHER_APP_ID, PUSHER_KEY, PUSHER_SECRET and {where}." if status else f"Check {where}."
    if status == 404:
        return "No model in CHAT_RYO_MODELS was found."
    return f"Check {settings.GEMINI_KEY_NAMES[0]}." if refused else "Check the network."
