"""`chat-rooms check`: a harmless trial of each service, and a line that says what to mend."""

import time

from lib.base import settings
from lib.base.app_settings import WebhookSettings
from lib.base.deadline import Deadline
from lib.base.environ import Environ, read
from lib.base.errors import ServiceError, SettingsError
from lib.base.log import Log
from lib.base.settings import ChatSettings, GeminiSettings, JwtSettings, PusherSettings, RedisSettings
from lib.cli import bucket_check
from lib.clients import gemini
from lib.clients.publisher import Publisher
from lib.clients.signing_keys import SigningKeys
from lib.store import rehearsal
from lib.store.engine import database, schedule

SECONDS = 15
OVERDUE_MINUTES = 5
EMBEDDED = "local   `make run` embeds it. A deployment needs {}"


def run(environ: Environ) -> int:
    failed = False
    checks = {
        "Settings": _chat,
        "Redis": _redis,
        "Pusher": _pusher,
        "Gemini": _gemini,
        "JWT": _jwt,
        "Backend": _backend,
        "Webhook": _webhook,
        "Bucket": bucket_check.run,
        "Tick": _tick,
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
    access = (
        "strict access" if chat.strict else "syaOS access: anyone can read private rooms (see CHAT_ACCESS)"
    )
    return f"ok      preset {chat.preset}, {access}" + (
        "" if chat.admin_password else "; CHAT_ADMIN_PASSWORD is not set"
    )


def _backend(environ: Environ) -> str:
    if keys := settings.server_keys(environ):
        return f"ok      {len(keys)} key{'s' if len(keys) > 1 else ''}"
    return "off     `make run` makes a key. In a deployment, your backend needs CHAT_SERVER_KEY"


def _webhook(environ: Environ) -> str:
    hook = WebhookSettings.load(environ)
    return (
        f"ok      {', '.join(hook.types)}"
        if hook
        else "off     set CHAT_WEBHOOK_URL to hear of unread messages"
    )


def _tick(environ: Environ) -> str:
    queues = (
        [schedule.NOTICES, schedule.REMINDERS, schedule.MENTIONS] if read(environ, "CHAT_WEBHOOK_URL") else []
    )
    queues += (
        [schedule.SWEEPS, schedule.DELETIONS, schedule.EARLIER_FILES] if read(environ, "CHAT_S3_URL") else []
    )
    if not queues:
        return "off     nothing needs it"
    if not settings.names_redis(environ):
        return "local   `make run` ticks by itself"
    due = _database(environ).load(schedule.earliest(queues))
    minutes = 0 if due is None else int(time.time() - due / 1000) // 60
    if minutes >= OVERDUE_MINUTES:
        raise SettingsError(f"Work is {minutes} minutes overdue. Have a scheduler call tick every minute.")
    return "ok"


def _database(environ: Environ) -> database.Database:
    return database.Database(database.connect(RedisSettings.load(environ)), Deadline(SECONDS), Log())


def _redis(environ: Environ) -> str:
    if not settings.names_redis(environ):
        return EMBEDDED.format(" and ".join(settings.REDIS_NAMES[0]))
    rehearsal.play(_database(environ), int(time.time() * 1000))
    return "ok"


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
    if service in ("Redis", "Tick"):
        url, token = settings.redis_names(environ)
        return f"Check {token}, and that it may write." if refused else f"Check {url}."
    if service == "Pusher":
        where = "PUSHER_URL" if read(environ, "PUSHER_URL") else "PUSHER_CLUSTER"
        return f"Check PUSHER_APP_ID, PUSHER_KEY, PUSHER_SECRET and {where}." if status else f"Check {where}."
    if status == 404:
        return "No model in CHAT_RYO_MODELS was found."
    return f"Check {settings.GEMINI_KEY_NAMES[0]}." if refused else "Check the network."
