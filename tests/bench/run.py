"""`make bench`: the figures of docs/internals/performance.md. Name some of its parts to run only those."""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import httpx

from lib.base.text import profanity
from tests.bench import (
    actions,
    apps,
    assistants,
    compare,
    console,
    crowding,
    day,
    drawing,
    history,
    loading,
    moving,
    pushing,
    scale,
    searching,
    serving,
    teams,
)
from tests.bench.actions import SENTENCE
from tests.bench.measuring import BARE, OURS, checkout, timed
from tests.support import jwts
from tests.support.client import PASSWORD
from tests.support.processes import ROOT, uvicorn_process
from tests.support.stack import running_stack

HARD_TO_FILTER = [
    SENTENCE,
    "ass ",
    "a ",
    "*",
    "**$",
    "$*",
    "@*-",
    "c.o.c.k.s.u.c.k.e.",
    "455 ",
    "http://",
    '"',
    "你好",
    "a@b.",
    "ｓｈ\u200bｉｔ ",  # noqa: RUF001
    "한국어",
    "\ufdfa",
]


def cold_start(http, environ, app, folder=ROOT):
    started = time.perf_counter()
    with uvicorn_process(environ, app, folder) as (_, url):
        http.get(f"{url}/api/chat-rooms?action=getRooms").raise_for_status()
        return (time.perf_counter() - started) * 1000


def start_up(stack, environ, options):
    sides = [(environ, OURS), (environ, BARE)]
    sides += [checkout(environ, options.against)] if options.against else []
    with httpx.Client() as http:
        starts = [[cold_start(http, *side) for side in sides] for _ in range(options.runs)]
    ours, baseline, *other = map(median, zip(*starts, strict=True))
    print(f"cold start: {ours:.0f} ms, bare {baseline:.0f} ms, ratio {ours / baseline:.2f}")
    for theirs in other:
        print(f"the other checkout: {theirs:.0f} ms, ratio {ours / theirs:.2f}")


def filtering(stack, environ, options):
    messages = [(part * 1000)[:1000] for part in HARD_TO_FILTER]
    print(f"compiling the word list: {timed(profanity.mask, 'hello')[0]:.0f} ms")
    slowest = max(median(timed(profanity.mask, message)[0] for _ in range(21)) for message in messages)
    print(f"filtering the hardest of {len(messages)} kinds of 1,000 characters: {slowest:.2f} ms")


PARTS = {
    "start": start_up,
    "filter": filtering,
    "actions": actions.run,
    "day": day.run,
    "apps": apps.run,
    "webhooks": apps.webhooks,
    "teams": teams.run,
    "assistants": assistants.run,
    "drawing": drawing.run,
    "loading": loading.run,
    "compare": compare.run,
    "history": scale.history,
    "inbox": scale.inbox,
    "sustained": scale.sustained,
    "rate": serving.rate,
    "versus": serving.rate_beside_another,
    "crowding": crowding.run,
    "push": pushing.run,
    "search": searching.run,
    "retention": history.retention,
    "idle": history.idle_day,
    "kvrocks": history.on_disk,
    "sockets": serving.sockets,
    "bytes": serving.stored_bytes,
    "soak": serving.soak,
    "moving": moving.run,
    "listing": moving.listing,
    "console": console.run,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--users", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--delay-ms", type=float, default=5, help="added to each service call")
    parser.add_argument("--runs", type=int, default=51)
    parser.add_argument("--seconds", type=int, default=20, help="of each sustained run")
    parser.add_argument("--soak-seconds", type=int, default=600)
    parser.add_argument("--messages", type=int, nargs="+", default=[100_000, 1_000_000], help="to move")
    parser.add_argument(
        "--against", type=Path, help="another checkout, for the parts compare, start, loading and versus"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, running_stack(Path(folder)) as stack:
        environ = stack.environ() | jwts.HS256 | {"CHAT_ADMIN_PASSWORD": PASSWORD}
        for part in options.parts:
            PARTS[part](stack, environ, options)


if __name__ == "__main__":
    main()
