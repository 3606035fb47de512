"""`chat-rooms serve` with many sockets, and for a long time."""

import asyncio
import gc
import os
import resource
import subprocess
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

import uvloop

from tests.bench.actions import SENTENCE
from tests.bench.crowd import Crowd
from tests.support.client import KEY
from tests.support.served import Served
from tests.support.soketi import running_soketi
from tests.support.stack import PUSHER_KEY, PUSHER_SECRET

SOCKETS, LISTENERS, RATE = 10_000, 5000, 100
ONE_WORKER = ("--workers", "1")


def megabytes(pids):
    return (
        sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in pids)
        * resource.getpagesize()
        / 2**20
    )


@contextmanager
def served_chat(*flags, **settings):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with tempfile.TemporaryDirectory() as folder, Served(Path(folder), *flags, **settings) as served:
        served.chat.is_checked = False
        yield served


async def many_sockets(label, served, pids, restarts=False):
    crowd = Crowd(served, SOCKETS)
    rooms, before = crowd.pairs(500), megabytes(pids)
    tasks = [asyncio.create_task(crowd.listen(n)) for n in range(SOCKETS)]
    await crowd.all_listening(SOCKETS)
    after = megabytes(pids)
    print(
        f"{label}: {after:.0f} MB with {SOCKETS:,} sockets, {(after - before) * 1024 / SOCKETS:.1f} KB each"
    )
    print(f"{label}: at {RATE} messages a second, {await crowd.talk(rooms, RATE, 10)}")
    if restarts:
        started = time.time()
        await asyncio.to_thread(served.stop)
        await asyncio.to_thread(served.start)
        await crowd.all_listening(SOCKETS)
        print(f"{label}: all were back {time.time() - started:.1f} s after the restart began")
    for task in tasks:
        task.cancel()


async def public_room(served):
    crowd, room = Crowd(served, 1), served.chat.public(KEY)
    tasks = [asyncio.create_task(crowd.listen(0, f"room-{room}")) for _ in range(LISTENERS)]
    await crowd.all_listening(LISTENERS)
    print(f"a public room of {LISTENERS:,}, one message a second: {await crowd.talk([room], 1, 10, '?as=0')}")
    for task in tasks:
        task.cancel()


def sockets(stack, environ, options):
    gc.set_threshold(50_000)  # or this process spends the server's cores on going through its own sockets
    with served_chat() as served:
        uvloop.run(many_sockets("serve", served, served.pids("lib.server.worker"), restarts=True))
    with running_soketi(stdout=subprocess.DEVNULL) as (process, url):
        settings = {
            "PUSHER_URL": url,
            "PUSHER_APP_ID": "1",
            "PUSHER_KEY": PUSHER_KEY,
            "PUSHER_SECRET": PUSHER_SECRET,
        }
        with served_chat(**settings) as served:
            uvloop.run(many_sockets("soketi", served, [process.pid]))
    with served_chat() as served:
        uvloop.run(public_room(served))


def cpu_seconds(pids):
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


async def flat_out(served, seconds, other_pids=()):
    """Messages a second, and the milliseconds of CPU for each."""
    crowd, pids = Crowd(served, 1000), [*served.pids(), *other_pids]
    rooms, tasks = crowd.pairs(500), [asyncio.create_task(crowd.listen(n)) for n in range(1000)]
    await crowd.all_listening(1000)
    before = cpu_seconds(pids)
    sent = await crowd.talk_flat_out(rooms, seconds)
    for task in tasks:
        task.cancel()
    return sent / seconds, (cpu_seconds(pids) - before) * 1000 / sent


def rate(stack, environ, options):
    """The servers take turns, so that all meet the same noise."""
    servers = {"serve": (), "one worker": ONE_WORKER}
    turns = {label: [] for label in servers}
    for _ in range(5):
        for label, flags in servers.items():
            with served_chat(*flags) as served:
                turns[label].append(uvloop.run(flat_out(served, options.seconds / 2)))
    for label, figures in turns.items():
        sent, cpu_ms = map(median, zip(*figures, strict=True))
        print(f"{label}: {sent:.0f} messages a second, {cpu_ms:.2f} ms of CPU for each")


async def in_short_turns(servers):
    """Returns, for each turn and each server, the messages that it took and its CPU time for each."""
    crowds = [Crowd(served, 1000) for served in servers]
    talks = [partial(crowd.talk_flat_out, crowd.pairs(500), 0.6) for crowd in crowds]
    tasks = [asyncio.create_task(crowd.listen(n)) for crowd in crowds for n in range(1000)]
    for crowd in crowds:
        await crowd.all_listening(1000)

    async def turn(talk, pids):
        before, sent = cpu_seconds(pids), await talk()
        return sent, (cpu_seconds(pids) - before) / sent

    families = [served.pids() for served in servers]
    turns = [[await turn(*side) for side in zip(talks, families, strict=True)] for _ in range(30)]
    for task in tasks:
        task.cancel()
    return turns


def rate_beside_another(stack, environ, options):
    """With one worker each, since chance decides how evenly several share 32 connections."""
    if not options.against:
        return
    other = options.against / ".venv/bin/chat-rooms"
    with served_chat(*ONE_WORKER) as ours, served_chat(*ONE_WORKER, program=other) as theirs:
        turns = uvloop.run(in_short_turns([ours, theirs]))
    sent, cpu = (median(here[column] / there[column] for here, there in turns) for column in (0, 1))
    print(f"serve carries {sent:.2f} times the other's messages, with {cpu:.2f} times its CPU for each")


def stored_bytes(stack, environ, options):
    with served_chat() as served:
        chat, count = served.chat, 5000
        chat.managed("zoe")
        before = chat.health(KEY)["memory"]["used"]
        for _ in range(count):
            chat.call("sendMessage", KEY, {"roomId": "order-1", "content": SENTENCE}, query={"as": "zoe"})
        time.sleep(35)  # until the receipts of those writes have expired
        size = (chat.health(KEY)["memory"]["used"] - before) / count
    print(f"a stored message of {len(SENTENCE)} characters takes {size:.0f} bytes")


async def soaking(served, seconds):
    crowd, workers = Crowd(served, 1000), served.pids("lib.server.worker")
    rooms, tasks = crowd.pairs(500), [asyncio.create_task(crowd.listen(n)) for n in range(1000)]
    await crowd.all_listening(1000)
    for step in range(1, 6):
        heard = await crowd.talk(rooms, RATE, seconds / 5)
        files = sum(len(list(Path(f"/proc/{pid}/fd").iterdir())) for pid in workers)
        print(
            f"after {step * seconds // 5} s: {megabytes(workers):.0f} MB, {files:,} open files, {heard}",
            flush=True,
        )
    for task in tasks:
        task.cancel()


def soak(stack, environ, options):
    with served_chat() as served:
        uvloop.run(soaking(served, options.soak_seconds))
