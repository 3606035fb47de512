"""Chat inside an app: the backend's actions, webhooks, files and search."""

import asyncio
import tempfile
import time
from pathlib import Path

from starlette.responses import Response

from lib.rules.jobs.notices import Notice
from lib.store.engine import keys
from tests.bench.actions import SENTENCE
from tests.bench.measuring import BARE, measure, serving, timed
from tests.support import buckets, syaos
from tests.support.client import KEY, As
from tests.support.endpoints import running_endpoint
from tests.support.local_bucket import local_bucket
from tests.support.stack import serving as serving_app

APP = {"CHAT_PRESET": "app", "CHAT_SERVER_KEY": KEY, "CHAT_JWT_ISSUER": "", "CHAT_JWT_SECRET": ""}
ROOMS, NOTICES, DELIVERY_SECONDS = 10_000, 10_000, 0.05
REMINDERS = 1000


def send(chat, login, room, **fields):
    return lambda n: chat.sendMessage(
        login, roomId=room, content=SENTENCE, clientId=f"{id(chat)} {n}", **fields
    )


def workload(chat, runs):
    zoe, agent = chat.own("zoe"), chat.own("agent")
    pair, crowd = chat.managed("zoe", "sam"), chat.managed("zoe", *range(499), room="crowd")
    long = chat.managed("zoe", room="long")
    syaos.fill_numbered(chat.db, long, zoe.name, 100_000, SENTENCE)
    chat.getMessage(zoe, roomId=long, messageId="m1")
    for n in range(ROOMS):
        chat.managed("agent", room=f"ticket-{n}")
    users = [{"id": n, "name": f"Person {n}"} for n in range(100)]
    names = ",".join(profile["username"] for profile in chat.putUsers(KEY, users=users)["profiles"])
    message = buckets.send_file(chat, zoe, pair)["id"]

    def with_files(count):
        ids = [
            [chat.calm() or buckets.upload(chat, zoe, pair)["id"] for _ in range(count)]
            for _ in range(runs + 1)
        ]
        return lambda n: chat.sendMessage(zoe, roomId=pair, attachments=ids[n])

    return {
        "`sendMessage`, managed room of 2": send(chat, zoe, pair),
        "`sendMessage`, managed room of 500": send(chat, zoe, crowd),
        "`sendMessage`, system": send(chat, KEY, pair),
        "`sendMessage`, with `as`": send(chat, As("sam"), pair),
        "`sendMessage`, 1 file": with_files(1),
        "`sendMessage`, 10 files": with_files(10),
        "`createUpload`": lambda n: chat.createUpload(zoe, roomId=pair, name="a", type="a/b", size=1),
        "`getFiles`": lambda n: chat.getFiles(zoe, roomId=pair, messageIds=message),
        "`putUsers`, 1 new": lambda n: chat.putUsers(KEY, users=[{"id": f"new {n}", "name": "Zoë"}]),
        "`putRoom`, new with 2": lambda n: chat.putRoom(KEY, roomId=f"o{n}", members=[{"id": 1}, {"id": 2}]),
        "`getProfiles`, 100": lambda n: chat.getProfiles(zoe, users=names),
        "`setNotify`": lambda n: chat.setNotify(zoe, roomId=pair, level="all"),
        "`reportMessage`": lambda n: chat.reportMessage(zoe, roomId=long, messageId=f"m{n + 1}"),
        "`searchMessages`, a miss in 100,000": lambda n: chat.searchMessages(zoe, roomId=long, q="nowhere"),
        "`getInbox`, first 50 of 10,000 rooms": lambda n: chat.getInbox(agent, limit=50),
        "`checkInbox`, first 50 of 10,000 rooms": lambda n: chat.checkInbox(agent, limit=50),
    }


def row(name, result):
    print(f"| {name} | {result.counts} | {result} |")


def sends_with(variants, stack, environ, options):
    """A row for each variant of the settings, in a managed room of two."""
    stack.reset()
    stack.delay = options.delay_ms / 1000
    print("\n| Action | Redis + Pusher calls | Billed | ms |")
    for name, settings in variants.items():
        with (
            serving(stack, environ | APP | settings) as (chat, _),
            serving(stack, environ, BARE) as (bare, _),
        ):
            chat.always = {"api": 2}
            zoe, room = chat.own("zoe"), chat.managed("zoe", "bot", room=f"room{len(name)}")
            row(f"`sendMessage`, {name}", measure(chat, bare, send(chat, zoe, room), options.runs))
    return zoe, room


def run(stack, environ, options):
    stack.reset()
    with tempfile.TemporaryDirectory() as folder, local_bucket(Path(folder)) as bucket:
        settings = environ | APP | bucket | {"CHAT_HISTORY_LIMIT": "100000"}
        with serving(stack, settings) as (chat, _), serving(stack, environ, BARE) as (bare, _):
            chat.always = {"api": 2}
            calls = workload(chat, options.runs)
            stack.delay = options.delay_ms / 1000
            print("\n| Action | Redis + Pusher calls | Billed | ms |")
            for name, call in calls.items():
                row(name, chat.calm() or measure(chat, bare, call, options.runs))


async def slow_receiver(scope, receive, respond):
    await asyncio.sleep(DELIVERY_SECONDS)
    await Response()(scope, receive, respond)


def webhooks(stack, environ, options):
    hook = stack.webhook("message.sent")
    hooks = {"no webhook": {}, "default webhooks": stack.webhook(), "`message.sent`": hook}
    zoe, room = sends_with(hooks, stack, environ, options)
    with serving(stack, environ | APP | hook) as (chat, _), serving(stack, environ, BARE) as (bare, _):
        row("An idle `tick`", measure(chat, bare, lambda n: chat.tick(KEY), options.runs))

    syaos.fill_numbered(stack.db, room, zoe.name, NOTICES)
    about = ({"roomId": room, "messageId": f"m{n + 1}", "author": zoe.name} for n in range(NOTICES))
    now = int(time.time() * 1000)
    stack.db.zadd(
        keys.DUE_NOTICES,
        {Notice(f"msg_{n}", "message.sent", now, each).name: 0 for n, each in enumerate(about)},
    )
    stack.db.delete(keys.places(room))
    with (
        serving_app(slow_receiver) as url,
        serving(stack, environ | APP | hook | {"CHAT_WEBHOOK_URL": url}) as (chat, _),
    ):
        ms, answer = timed(chat.tick, KEY)
    print(f"one tick cleared {answer['done']:,} of {NOTICES:,} notices in {ms / 1000:.1f} s")
    reminders(stack, environ)


def reminders(stack, environ):
    """Each in a room of its own, to an endpoint that takes a second."""
    stack.reset()
    with running_endpoint() as endpoint:
        hook = stack.webhook() | {"CHAT_WEBHOOK_URL": endpoint.url, "CHAT_UNREAD_SECONDS": "0"}
        with serving(stack, environ | APP | hook) as (chat, _):
            for n in range(REMINDERS):
                chat.sendMessage(KEY, roomId=chat.managed("zoe", room=f"order-{n}"), content=SENTENCE)
            endpoint.seconds, stack.delay = 1, 0.005
            ms, _ = timed(chat.tick, KEY)
    print(f"one tick sent {len(endpoint.posted)} of {REMINDERS} reminders in {ms / 1000:.1f} s")
