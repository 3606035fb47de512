"""`make bench`: time, service calls and billed Redis commands per action, beside a bare Starlette app."""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import httpx

from lib.base.profanity import filter_for
from tests.support import syaos
from tests.support.client import PASSWORD, Chat
from tests.support.processes import uvicorn_process
from tests.support.stack import running_stack

OURS, BARE = "api.chat_rooms:app", "tests.bench.bare_app:app"
SENTENCE = "are we still meeting at the station later or should I bring the notes tomorrow "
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


def timed(work, *arguments):
    started = time.perf_counter()
    result = work(*arguments)
    return (time.perf_counter() - started) * 1000, result


def workload(chat, runs):
    ryo, alice = chat.users("ryo", "alice")
    public = [chat.public(ryo, f"room {n}") for n in range(10)]
    private, group, (ephemeral, seat, _) = (
        chat.private(alice, "ryo"),
        chat.group(alice, ryo),
        chat.ephemeral(),
    )
    spare = [chat.calm() or chat.device(alice) for _ in range(runs + 1)]
    return {
        "sendMessage, public": lambda n: chat.say(alice, public[0], f"{SENTENCE}{n}"),
        "sendMessage, private": lambda n: chat.say(alice, private, f"{SENTENCE * 12}{n}"),
        "sendMessage, group": lambda n: chat.say(alice, group, f"{SENTENCE}{n}"),
        "sendEphemeralMessage": lambda n: chat.sendEphemeralMessage(seat, roomId=ephemeral, content=SENTENCE),
        "getMessages": lambda n: chat.getMessages(roomId=private),
        "getBulkMessages, 10 rooms": lambda n: chat.getBulkMessages(roomIds=",".join(public)),
        "getRooms, 11 rooms": lambda n: chat.getRooms(username="alice"),
        "switchRoom": lambda n: chat.switchRoom(
            username="alice", previousRoomId=public[n % 2], nextRoomId=public[1 - n % 2]
        ),
        "getUsers": lambda n: chat.getUsers(search="lic"),
        "logoutCurrent": lambda n: chat.logoutCurrent(spare[n]),
    }


def measure(chat, bare, call, runs):
    """Ours and the baseline take turns, so that both meet the same noise. The first turn warms them up."""
    ours, baseline, billed = [], [], []
    counters = []
    for n in range(runs + 1):
        for key in counters:
            chat.db.delete(key)
        before = chat.stack.commands_run()
        ms, answer = timed(call, n)
        assert answer.status < 300, answer
        billed.append((chat.stack.commands_run() - before).total() - 1)  # less the INFO that counted them
        ours.append(ms)
        counters = counters if n else chat.db.keys("rl:chat:*")
        calls = {"redis": answer.calls["redis"], "pusher": answer.calls["pusher"]}
        baseline.append(timed(bare.request, "GET", calls)[0])
    return calls, median(billed[1:]), median(ours[1:]), median(baseline[1:])


def megabytes(process):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process.pid)])) * 1024 / 1e6


def run_size(stack, environ, users, delay, runs):
    stack.reset()
    syaos.populate(stack.db, users)
    with (
        uvicorn_process(environ, OURS) as (process, url),
        uvicorn_process(environ, BARE) as (_, bare_url),
        httpx.Client(base_url=url, timeout=20) as http,
        httpx.Client(base_url=bare_url) as bare_http,
    ):
        chat, bare = Chat(http, stack), Chat(bare_http, stack)
        actions = workload(chat, runs)
        stack.delay = delay
        print(f"\n{users:,} users")
        for name in ("getRooms, 11 rooms", "getUsers"):
            ms, answer = timed(actions[name], 0)
            result = f"{answer.status} in {ms:,.0f} ms, {answer.calls['redis']} calls"
            print(f"  first {name.partition(',')[0]} builds its index: {result}")
        print(f"  largest Redis request or reply: {stack.largest_transfer / 1e6:.2f} MB")
        print(f"  {'':<27}Redis Pusher billed     ms   bare  ratio")
        for name, call in actions.items():
            chat.calm()
            calls, billed, ours, baseline = measure(chat, bare, call, runs)
            counts = f"{calls['redis']:>5}{calls['pusher']:>7}{billed:>7.0f}"
            print(f"  {name:<27}{counts}{ours:>7.1f}{baseline:>7.1f}{ours / baseline:>7.2f}")
        warm, asker = megabytes(process), chat.user("asker")
        assert chat.generateRyoReply(asker, roomId=chat.room_ids()[0], prompt="hi").status == 201
        print(f"  memory: {warm:.0f} MB, and {megabytes(process):.0f} MB once Ryo has answered")


def cold_start(environ, app, http):
    started = time.perf_counter()
    with uvicorn_process(environ, app) as (_, url):
        http.get(f"{url}/api/chat-rooms?action=getRooms").raise_for_status()
        return (time.perf_counter() - started) * 1000


def slowest_filtering():
    messages = [(part * 1000)[:1000] for part in HARD_TO_FILTER]
    return max(median(timed(filter_for().mask, message)[0] for _ in range(21)) for message in messages)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, nargs="+", default=[100, 10_000, 100_000])
    parser.add_argument("--delay-ms", type=float, default=5, help="added to each service call")
    parser.add_argument("--runs", type=int, default=51)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        running_stack(Path(folder)) as stack,
        httpx.Client() as http,
    ):
        environ = stack.environ() | {"CHAT_ADMIN_PASSWORD": PASSWORD}
        starts = [[cold_start(environ, app, http) for app in (OURS, BARE)] for _ in range(11)]
        ours, baseline = map(median, zip(*starts, strict=True))
        print(f"cold start: {ours:.0f} ms, bare {baseline:.0f} ms, ratio {ours / baseline:.2f}")
        print(f"filtering the hardest 1,000 characters: {slowest_filtering():.2f} ms")
        for users in options.users:
            run_size(stack, environ, users, options.delay_ms / 1000, options.runs)


if __name__ == "__main__":
    main()
