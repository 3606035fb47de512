"""What a check before sending and a streaming answer cost."""

import asyncio
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.bench.actions import SENTENCE
from tests.bench.apps import APP, row, send, sends_with
from tests.bench.crowd import BareHttp
from tests.bench.measuring import BARE, measure, serving
from tests.support.client import KEY, As
from tests.support.endpoints import running_endpoint
from tests.support.served import Served
from tests.support.stack import HOOK_SECRET

CALLS_A_SECOND = 4
STREAM_SECONDS = 5


def run(stack, environ, options):
    with running_endpoint() as endpoint:
        endpoint.seconds = options.delay_ms / 1000
        checked = {"CHAT_CHECK_URL": endpoint.url, "CHAT_WEBHOOK_SECRET": HOOK_SECRET}
        _, room = sends_with({"no check": {}, "checked": checked}, stack, environ, options)
    with serving(stack, environ | APP) as (chat, _), serving(stack, environ, BARE) as (bare, _):

        def show(n):
            return chat.streamMessage(As("bot"), roomId=room, clientId="answer", content=SENTENCE * (n % 10))

        row("`streamMessage`, with `as`", measure(chat, bare, show, options.runs))
        row("`sendMessage`, with `as`", measure(chat, bare, send(chat, As("bot"), room), options.runs))
    print(f"a ten-second answer is {10 * CALLS_A_SECOND} of the first and one of the second")
    streams_at_once()


def streams_at_once():
    """Adds streams until `serve` cannot keep their pace. Nobody listens, so delivery is not counted."""
    with tempfile.TemporaryDirectory() as folder, Served(Path(folder)) as served:
        for count in range(100, 1001, 100):
            for n in range(count - 100, count):
                served.chat.managed(n, "bot", room=f"ticket-{n}")
            times = asyncio.run(_stream_all(served.port, count))
            rate = len(times) / count / STREAM_SECONDS
            print(f"{count} streams: {rate:.1f} calls a second each, median {median(times):.0f} ms")
            if rate < CALLS_A_SECOND * 0.95:
                return


async def _stream_all(port, count):
    http, times, ends = BareHttp(port), [], time.monotonic() + STREAM_SECONDS

    async def stream(n):
        await asyncio.sleep(n / count / CALLS_A_SECOND)
        fields = {"roomId": f"ticket-{n}", "clientId": "answer", "content": SENTENCE * 5}
        while (started := time.monotonic()) < ends:
            assert await http.post("streamMessage?as=bot", KEY, fields) == {"stopped": False}
            times.append((time.monotonic() - started) * 1000)
            await asyncio.sleep(started + 1 / CALLS_A_SECOND - time.monotonic())

    await asyncio.gather(*map(stream, range(count)))
    return times
