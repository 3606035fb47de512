"""Long histories, long inboxes, and many people sending at once."""

import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from statistics import quantiles

from tests.bench.actions import SENTENCE
from tests.bench.measuring import BARE, measure, serving, timed
from tests.support import syaos

SENDERS = 32


def in_a_room_of(size, chat, bare, alice, runs):
    room, middle = chat.private(alice, "bob"), f"m{size // 2}"
    syaos.fill(chat.db, room, size)
    indexing, _ = timed(lambda: chat.getMessages(roomId=room, before=middle))
    print(f"the first page of {size:,} messages from another writer, which indexes them: {indexing:.0f} ms")
    calls = {
        "An edit in the middle": lambda n: chat.editMessage(
            alice, roomId=room, messageId=middle, content=str(n)
        ),
        "A page from the middle": lambda n: chat.getMessages(roomId=room, before=middle, api=2),
        "A sync after that edit": lambda n: chat.syncRoom(roomId=room, since=runs),
    }
    return {name: measure(chat, bare, call, runs) for name, call in calls.items()}


def history(stack, environ, options):
    stack.reset()
    with (
        serving(stack, environ | {"CHAT_HISTORY_LIMIT": "100000"}) as (chat, _),
        serving(stack, environ, BARE) as (bare, _),
    ):
        alice, stack.delay = chat.user("alice"), options.delay_ms / 1000
        print()
        small, large = (in_a_room_of(size, chat, bare, alice, options.runs) for size in (100, 100_000))
    print("| Request | ms, 100 messages | 100,000 | Growth |")
    for name in small:
        few, many = small[name].ms, large[name].ms
        print(f"| {name} | {few:.1f} | {many:.1f} | {many / few:.2f} |")


def inbox(stack, environ, options):
    print("\n| Rooms | Redis + Pusher calls | Billed | ms |")
    for rooms in (10, 100, 1000):
        stack.reset()
        with serving(stack, environ) as (chat, _), serving(stack, environ, BARE) as (bare, _):
            alice = chat.user("alice")
            for room in map(str, range(rooms)):
                syaos.add_room(chat.db, room, ["alice", "bob"])
                unread = (syaos.message(room, f"m{n}", SENTENCE, seq=n, version=n) for n in range(1, 6))
                chat.db.lpush(f"chat:messages:{room}", *map(json.dumps, unread))
                chat.db.set(f"chat:version:{room}", "5 0")
            stack.delay = options.delay_ms / 1000
            result = measure(chat, bare, lambda n, alice=alice: chat.getInbox(alice), options.runs)
            print(f"| {rooms:,} | {result.counts} | {result} |")


def send_until(end, url, login, room):
    """With the standard library's client, which takes the least from the cores that the server needs."""
    link, times = HTTPConnection(url.host, url.port), []
    headers = {"X-Username": login.name, "Authorization": f"Bearer {login.token}"}
    while (started := time.perf_counter()) < end:
        fields = {"roomId": room, "username": login.name, "content": SENTENCE, "clientId": str(len(times))}
        link.request("POST", "/api/chat-rooms/sendMessage?api=2", json.dumps(fields).encode(), headers)
        response = link.getresponse()
        assert (response.status, bool(response.read())) == (201, True)
        times.append((time.perf_counter() - started) * 1000)
    link.close()
    return times


def cpu_seconds(process):
    clock = subprocess.check_output(["ps", "-o", "time=", "-p", str(process.pid)], text=True)
    return sum(float(part) * 60**n for n, part in enumerate(reversed(clock.split(":"))))


def sustained(stack, environ, options):
    print("\n| 32 senders in | Messages a second | Median ms | 99th percentile | CPU ms each |")
    for where in ("One room", "32 rooms"):
        stack.reset()
        with serving(stack, environ) as (chat, process), ThreadPoolExecutor(SENDERS) as pool:
            logins = chat.users(*(f"user{n}" for n in range(SENDERS)))
            everyone = chat.private(logins[0], *(login.name for login in logins))
            rooms = [everyone if where == "One room" else chat.private(login, "bob") for login in logins]
            chat.say(logins[0], everyone, "warms the process up")
            stack.delay, spent = options.delay_ms / 1000, cpu_seconds(process)
            end = time.perf_counter() + options.seconds
            each = pool.map(send_until, [end] * SENDERS, [chat.http.base_url] * SENDERS, logins, rooms)
            times = [ms for its_times in each for ms in its_times]
            cpu_ms = (cpu_seconds(process) - spent) * 1000 / len(times)
        cuts = quantiles(times, n=100)
        rate = len(times) / options.seconds
        print(f"| {where} | {rate:.0f} | {cuts[49]:.0f} | {cuts[98]:.0f} | {cpu_ms:.1f} |")
