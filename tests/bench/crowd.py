"""Many people at one `chat-rooms serve`."""

import asyncio
import itertools
import json
import re
import time
from contextlib import ExitStack, suppress
from statistics import quantiles

from websockets.frames import Frame, Opcode

from tests.bench.actions import SENTENCE
from tests.support import jwts
from tests.support.client import KEY

SENDING_AT_ONCE, CONNECTING_AT_ONCE = 32, 250


class Refused(Exception):
    pass


class BareHttp:
    """A client library would take more of the two cores than the server does."""

    def __init__(self, port):
        self._port, self._idle = port, []

    async def post(self, action, token, fields, name=""):
        reader, writer = await self._connection()
        body = json.dumps(fields)
        lines = [f"POST /api/chat-rooms/{action} HTTP/1.1", "Host: chat", f"Content-Length: {len(body)}"]
        lines += [f"Authorization: Bearer {token}", *([f"X-Username: {name}"] if name else [])]
        writer.write("\r\n".join([*lines, "", body]).encode())
        head = await reader.readuntil(b"\r\n\r\n")
        answer = await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
        self._idle.append((reader, writer))
        if not head.startswith(b"HTTP/1.1 2"):
            raise Refused(answer)
        return json.loads(answer)

    async def _connection(self):
        while self._idle and self._idle[-1][0].at_eof():
            self._idle.pop()[1].close()
        return self._idle.pop() if self._idle else await asyncio.open_connection("127.0.0.1", self._port)


class BareSocket:
    """As much of a WebSocket client as a listener needs, for the same reason."""

    def __init__(self, reader, writer):
        self._reader, self._writer = reader, writer

    async def open(self, path):
        lines = [f"GET {path} HTTP/1.1", "Host: chat", "Connection: Upgrade", "Upgrade: websocket"]
        lines += ["Sec-WebSocket-Version: 13", f"Sec-WebSocket-Key: {'A' * 22}=="]
        self._writer.write("\r\n".join([*lines, "", ""]).encode())
        if not (head := await self._reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 101"):
            raise Refused(head)

    def send(self, event):
        self._write(Opcode.TEXT, json.dumps(event).encode())

    async def receive(self):
        while True:
            kind, size = await self._reader.readexactly(2)
            if size == 126:  # the size is in the next two bytes
                size = int.from_bytes(await self._reader.readexactly(2))
            data, opcode = await self._reader.readexactly(size), kind & 0x0F
            if opcode == Opcode.TEXT:
                return json.loads(data)
            if opcode == Opcode.CLOSE:
                raise EOFError
            self._write(Opcode.PONG, data)

    def close(self):
        self._writer.close()

    def _write(self, opcode, data):
        self._writer.write(Frame(opcode, data).serialize(mask=True))


class Crowd:
    """People who each hold a socket, and connect again when it closes."""

    def __init__(self, served, count):
        self.served, self.delays, self.listening = served, [], 0
        options = served.chat.getConfig()["pusher"]
        self._port, self._path = options["wsPort"], f"/app/{options['key']}?protocol=7"
        batches = ([{"id": n} for n in range(at, min(at + 100, count))] for at in range(0, count, 100))
        self.names = [
            each["username"]
            for users in batches
            for each in served.chat.putUsers(KEY, users=users)["profiles"]
        ]
        self.http, self._connecting = BareHttp(served.port), asyncio.Semaphore(CONNECTING_AT_ONCE)
        self._jwts = [jwts.signed(KEY, iss="chat-rooms", sub=str(n)) for n in range(count)]

    async def listen(self, number, channel=None):
        while True:
            with suppress(OSError, EOFError, Refused), ExitStack() as at_end:
                async with self._connecting:
                    link = BareSocket(*await asyncio.open_connection("127.0.0.1", self._port))
                    at_end.callback(link.close)
                    await link.open(self._path)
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
            sending.add(task := asyncio.create_task(self.http.post(f"sendMessage{as_user}", KEY, fields)))
            task.add_done_callback(sending.discard)
        await asyncio.gather(*sending)
        await asyncio.sleep(2)
        percentiles, count = quantiles(self.delays, n=100), len(self.delays)
        middle, slow = percentiles[49] * 1000, percentiles[98] * 1000
        self.delays.clear()
        return f"{count:,} deliveries, median {middle:.0f} ms, 99th percentile {slow:.0f} ms"

    async def talk_flat_out(self, rooms, seconds):
        """Everyone in turn, as fast as they are answered. Returns how many were sent."""
        first = len(self.delays) // 2  # so that a second call repeats no clientId
        turns, ends, people = itertools.count(first), time.time() + seconds, len(self.names)

        async def send():
            while time.time() < ends:
                who = (n := next(turns)) * 7 % people
                fields = {"roomId": rooms[who // 2], "content": SENTENCE, "clientId": f"c{n}"}
                fields["data"] = {"at": time.time()}
                await self.http.post("sendMessage?api=2", self._jwts[who], fields, self.names[who])

        await asyncio.gather(*(send() for _ in range(SENDING_AT_ONCE)))
        sent = next(turns)
        while len(self.delays) < 2 * sent and time.time() < ends + 5:
            await asyncio.sleep(0.01)
        assert len(self.delays) == 2 * sent
        return sent - first

    def pairs(self, count):
        return [self.served.chat.managed(n, n + 1, room=f"pair-{n}") for n in range(0, 2 * count, 2)]

    async def _subscribe(self, link, number, channel):
        socket_id, auth = json.loads((await link.receive())["data"])["socket_id"], {}
        if not channel:
            channel = f"private-chats-{self.names[number]}"
            fields = {"socket_id": socket_id, "channel_name": channel}
            auth = await self.http.post("pusherAuth", self._jwts[number], fields, self.names[number])
        link.send({"event": "pusher:subscribe", "data": {"channel": channel, **auth}})
        assert "succeeded" in (await link.receive())["event"]

    async def _hear(self, link):
        self.listening += 1
        try:
            while True:
                if (event := await link.receive())["event"] == "room-message":
                    self.delays.append(time.time() - json.loads(event["data"])["message"]["data"]["at"])
        finally:
            self.listening -= 1
