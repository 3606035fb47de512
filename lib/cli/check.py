"""`chat-rooms check`: a harmless trial of each service, and a line that says what to mend."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from lib.base import settings, text
from lib.base.deadline import Deadline
from lib.base.errors import DatabaseFull, ServiceError, SettingsError
from lib.base.log import Log
from lib.base.request import Request
from lib.base.settings import (
    ChatSettings,
    CheckSettings,
    GeminiSettings,
    JwtSettings,
    PusherSettings,
    PushSettings,
    WebhookSettings,
)
from lib.base.settings.environ import Environ, read
from lib.cli import bucket_check, mismatches, places
from lib.clients import gemini, push
from lib.clients.publisher import Publisher
from lib.clients.services import Embedded, Services
from lib.clients.signing_keys import SigningKeys
from lib.rules import condition
from lib.rules.callers.call import Call
from lib.rules.jobs import retention
from lib.server import disk, embedding, relay
from lib.store.engine.direct import Direct
from lib.store.people import accounts
from lib.store.upgrades import format_number
from lib.store.upkeep import rehearsal

SECONDS = 15
# These stand in for services that `check` only has to count as being there.
_ANY_SOCKETS = {
    "PUSHER_URL": "http://127.0.0.1",
    "PUSHER_APP_ID": "1",
    "PUSHER_KEY": "-",
    "PUSHER_SECRET": "-",
}
_ANY_FILES = {"CHAT_S3_URL": "http://127.0.0.1/files", "CHAT_S3_KEY_ID": "-", "CHAT_S3_SECRET": "-"}
_ANY_KEY = {"CHAT_SERVER_KEY": "-" * 32}


def run_here(data: Path) -> int:
    return run(os.environ, data)


def run(environ: Environ, data: Path = Path(".data")) -> int:
    failed = False
    checks: dict[str, Callable[[Environ], str]] = {
        "Settings": _chat,
        "History": _history,
        "Retention": _retention,
        "Redis": partial(_redis, data),
        "Data": partial(_fit, data),
        "Pusher": _pusher,
        "Gemini": _gemini,
        "JWT": _jwt,
        "Backend": _backend,
        "Webhook": _webhook,
        "Check": _message_check,
        "Push": _push,
        "Bucket": bucket_check.run,
        "Disk": partial(_disk, data),
        "Status": partial(_status, data),
    }
    for label, check in checks.items():
        try:
            verdict = check(environ)
        except SettingsError as error:
            verdict, failed = f"FAILED  {error}", True
        except ServiceError as error:
            verdict, failed = f"FAILED  {error}. {_advice(label, error, environ)}", True
        print(f"{label:<10}{verdict}", flush=True)
    return int(failed)


def _chat(environ: Environ) -> str:
    chat = ChatSettings.load(environ)
    embedding.public_url(environ)
    embedding.memory_bytes(environ)
    access = "anyone can read private rooms" if chat.access == "syaos" else f"{chat.access} access"
    is_missing = places.is_for_function(environ) and not chat.admin_password
    missing = "; Vercel and Lambda need CHAT_ADMIN_PASSWORD" if is_missing else ""
    forbidden = f"; forbidden to users: {', '.join(chat.forbidden)}" if chat.forbidden else ""
    return f"ok      preset {chat.preset}, {access}{forbidden}{missing}"


def _history(environ: Environ) -> str:
    with suppress(SettingsError):  # The line about the settings has named it.
        chat = ChatSettings.load(environ)
        usual = f"managed rooms keep all their messages, and others their newest {chat.history_limit:,}"
        return f"ok      {chat.trimming_notice or usual}"
    return "off     until the settings are right"


def _retention(environ: Environ) -> str:
    with suppress(SettingsError):  # The line about the settings has named it.
        if days := ChatSettings.load(environ).retention_days:
            before = text.iso_time(int(time.time() * 1000) - retention.kept_ms(days))[:16].replace("T", " ")
            return f"ok      messages from before {before} UTC will be deleted, unless a room keeps them"
    return "off     set CHAT_RETENTION_DAYS to delete messages by their age"


def _backend(environ: Environ) -> str:
    if keys := settings.server_keys(environ):
        return f"ok      {len(keys)} key{'s' if len(keys) > 1 else ''}"
    return places.embedded_part(environ, "its key is kept in the data folder", "CHAT_SERVER_KEY")


def _webhook(environ: Environ) -> str:
    if hook := WebhookSettings.load(environ):
        return f"ok      set for {', '.join(hook.types)}. Not called: see Status"
    return "off     set CHAT_WEBHOOK_URL to hear of unread messages"


def _message_check(environ: Environ) -> str:
    if not (check := CheckSettings.load(environ)):
        return "off     set CHAT_CHECK_URL to see each message before it is stored"
    return f"ok      if it fails, messages are {'let through' if check.allows_on_failure else 'refused'}"


def _push(environ: Environ) -> str:
    if not (pushing := PushSettings.load(embedding.with_any_push_key(environ))):
        return "off     set CHAT_PUSH_CONTACT to reach people who have closed the tab"
    if fault := push.contact_fault(pushing.contact):
        raise SettingsError(fault)
    if not read(environ, "CHAT_PUSH_KEY"):
        return places.embedded_part(environ, "its key is kept in the data folder", "CHAT_PUSH_KEY")
    return "ok"


def _fit(data: Path, environ: Environ) -> str:
    """Looks for what would keep `dev` and `serve` from starting on this data."""

    def look(call: Call) -> None:
        mismatches.refuse_missing_settings(call.db, call.settings, environ, data)
        mismatches.refuse_stranger_as_admin(call, call.db.load(accounts.read(call.settings.admin)))

    file = data.expanduser() / embedding.SECRETS["CHAT_ADMIN_PASSWORD"]
    password = read(environ, "CHAT_ADMIN_PASSWORD") or (file.read_text() if file.exists() else "")
    return _ask_the_chat(data, {**environ, "CHAT_ADMIN_PASSWORD": password}, look)


def _status(data: Path, environ: Environ) -> str:
    """Shows the problems that getStatus gives."""

    def look(call: Call) -> None:
        if problems := condition.condition(call)["problems"]:
            raise SettingsError(f"\n{' ' * 18}".join(f"{each['code']}: {each['text']}" for each in problems))

    return _ask_the_chat(data, environ, look)


def _ask_the_chat(data: Path, environ: Environ, look: Callable[[Call], None]) -> str:
    try:
        services = _services(data, environ)
    except SettingsError:  # An earlier line has named it.
        return "off     until the settings are right"
    if not services:
        return "off     there is no database to ask. Is `serve` running, and is --data its folder?"
    try:
        look(Call(Request("GET", {}), services, time.time, Log()))
    except ServiceError:
        return "off     until the database answers"
    return "ok"


def _services(data: Path, environ: Environ) -> Services | None:
    """Returns the running chat's services, as far as its problems depend on them."""
    if not (link := places.running_link(environ, data)):
        return None
    is_served, is_embedded = not settings.names_redis(environ), not places.outside_link(environ)
    has_folder = is_served and not read(environ, "CHAT_S3_URL")
    stand_ins = _ANY_SOCKETS | (_ANY_FILES if has_folder else {})
    stand_ins |= _ANY_KEY if is_served and not settings.server_keys(environ) else {}
    has_disk = (is_embedded or has_folder) and data.expanduser().is_dir()
    embedded = Embedded(
        is_embedded, is_served, disk=partial(disk.usage, data.expanduser()) if has_disk else None
    )
    return Services({**embedding.with_any_push_key(environ), **stand_ins}, link, embedded=embedded)


def _redis(data: Path, environ: Environ) -> str:
    if not (link := places.running_link(environ, data)):
        return places.embedded_part(environ, "Valkey", " and ".join(settings.REDIS_NAMES[0]))
    db = places.opened(link, 2 * SECONDS)
    format_number.check(db)
    rehearsal.play(db, int(time.time() * 1000))
    if not isinstance(link, Direct):
        return "ok"
    if not settings.names_pusher(environ):
        relay.try_channel(link)
    used, limit = db.memory()
    if limit and db.info("memory").get("maxmemory_policy") != "noeviction":
        raise SettingsError("It would drop data when it is full. Set its maxmemory-policy to noeviction.")
    size = f", {used // 2**20} MB in use" * bool(used) + f" of {limit // 2**20}" * bool(limit)
    return f"ok      {_engine(db.info('server'))}{size}"


def _engine(about: dict[str, str]) -> str:
    """Kvrocks and Valkey also give the version of Redis that they stand in for."""
    names = (name for name in ("Kvrocks", "Valkey", "Redis") if f"{name.lower()}_version" in about)
    return next((f"{name} {about[name.lower() + '_version']}" for name in names), "Redis")


def _disk(data: Path, environ: Environ) -> str:
    if not data.expanduser().is_dir():
        return "off     there is no data folder here (see --data)"
    return f"ok      {disk.free_bytes(data.expanduser()) // disk.MB:,} MB free"


def _pusher(environ: Environ) -> str:
    if not settings.names_pusher(environ):
        return places.embedded_part(
            environ, "the server has its own sockets", ", ".join(settings.PUSHER_NAMES)
        )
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
        return "Make room on its disk, or give it more memory. CHAT_MEMORY_MB sets that of the embedded one."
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
    if service == "Redis" and not settings.names_redis(environ):
        return "Check REDIS_URL." if read(environ, "REDIS_URL") else "See valkey.log in the data folder."
    if service == "Redis":
        url, token = settings.redis_names(environ)
        return f"Check {token}, and that it may write." if refused else f"Check {url}."
    if service == "Pusher":
        where = "PUSHER_URL" if read(environ, "PUSHER_URL") else "PUSHER_CLUSTER"
        return f"Check PUSHER_APP_ID, PUSHER_KEY, PUSHER_SECRET and {where}." if status else f"Check {where}."
    if status == 404:
        return "No model in CHAT_RYO_MODELS was found."
    return f"Check {settings.GEMINI_KEY_NAMES[0]}." if refused else "Check the network."
