"""`chat-rooms serve` with many sockets, and for a long time."""

import asyncio
import json
import resource
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import quantiles

import httpx
from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

from tests.bench.actions import SENTENCE
from tests.support import jwts
from tests.support.client import KEY
from tests.support.served import Served
from tests.support.soketi import running_soketi
from tests.support.stack import PUSHER_KEY, PUSHER_SECRET

SOCKETS, LISTENERS, RATE = 10_000, 5000, 100


def megabytes(pids):
    return (
        sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in pids)
        * resource.getpagesize()
        / 2**20
    )


@contextmanager
def served_chat(**settings):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with tempfile.TemporaryDirectory() as folder, Served(Path(folder), **settings) as served:
        served.chat.is_checked = False
        yield served


class Crowd:
    """People who each hold a socket, and connect again when it closes."""

    def __init__(self, served, count):
        self.served, self.delays, self.listening = served, [], 0
        options = served.chat.getConfig()["pusher"]
        self._url = f"ws://127.0.0.1:{options['wsPort']}/app/{options['key']}?protocol=7"
        batches = ([{"id": n} for n in range(at, min(at + 100, count))] for at in range(0, count, 100))
        self.names = [
            each["username"]
            for users in batches
            for each in served.chat.putUsers(KEY, users=users)["profiles"]
        ]
        self._connecting, self._clients = asyncio.Semaphore(32), []

    async def call(self, action, headers=None, /, **fields):
        http = (
            self._clients.pop() if self._clients else httpx.AsyncClient(base_url=self.served.url, timeout=20)
        )
        try:
            sent = await http.post(
                f"/api/chat-rooms/{action}",
                json=fields,
                headers=headers or {"authorization": f"Bearer {KEY}"},
            )
            return sent.raise_for_status().json()
        finally:
            self._clients.append(http)

    async def listen(self, number, channel=None):
        while True:
            with suppress(OSError, WebSocketException, httpx.HTTPError):
                async with self._connecting:
                    link = await connect(self._url, ping_interval=None, compression=None, proxy=None)
                    await self._subscribe(link, number, channel)
                await self._hear(link)
            await asyncio.sleep(1)

    async def all_listening(self, count):
        async with asyncio.timeout(300):
            while self.listening < count:
                await asyncio.sleep(0.05)

    async def talk(self, rooms, rate, seconds, as_user=""):
        start, sending = time.time(), set()
        for n in range(int(rate * seconds)):
            await asyncio.sleep(start + n / rate - time.time())
            fields = {"roomId": rooms[n % len(rooms)], "content": SENTENCE, "data": {"at": time.time()}}
            sending.add(task := asyncio.create_task(self.call(f"sendMessage{as_user}", **fields)))
            task.add_done_callback(sending.discard)
        await asyncio.gather(*sending)
        await asyncio.sleep(2)
        percentiles, count = quantiles(self.delays, n=100), len(self.delays)
        middle, slow = percentiles[49] * 1000, percentiles[98] * 1000
        self.delays.clear()
        return f"{count:,} deliveries, median {middle:.0f} ms, 99th percentile {slow:.0f} ms"

    def pairs(self, count):
        return [self.served.chat.managed(n, n + 1, room=f"pair-{n}") for n in range(0, 2 * count, 2)]

    async def _subscribe(self, link, number, channel):
        socket_id, auth = json.loads(json.loads(await link.recv())["data"])["socket_id"], {}
        if not channel:
            name, token = self.names[number], jwts.signed(KEY, iss="chat-rooms", sub=str(number))
            channel, headers = (
                f"private-chats-{name}",
                {"authorization": f"Bearer {token}", "x-username": name},
            )
            auth = await self.call("pusherAuth", headers, socket_id=socket_id, channel_name=channel)
        await link.send(json.dumps({"event": "pusher:subscribe", "data": {"channel": channel, **auth}}))
        assert "succeeded" in await link.recv()

    async def _hear(self, link):
        self.listening += 1
        try:
            async for frame in link:
                if (event := json.loads(frame))["event"] == "room-message":
                    self.delays.append(time.time() - json.loads(event["data"])["message"]["data"]["at"])
        finally:
            self.listening -= 1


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
        print(f"{label}: all were back {time.time() - started:.0f} s after the restart began")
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
    with served_chat() as served:
        asyncio.run(many_sockets("serve", served, served.pids("lib.server.worker"), restarts=True))
    with running_soketi(stdout=subprocess.DEVNULL) as (process, url):
        settings = {
            "PUSHER_URL": url,
            "PUSHER_APP_ID": "1",
            "PUSHER_KEY": PUSHER_KEY,
            "PUSHER_SECRET": PUSHER_SECRET,
        }
        with served_chat(**settings) as served:
            asyncio.run(many_sockets("soketi", served, [process.pid]))
    with served_chat() as served:
        asyncio.run(public_room(served))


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
        asyncio.run(soaking(served, options.soak_seconds))
