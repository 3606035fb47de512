"""A large history: deleting it by age, and keeping it on disk."""

import asyncio
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.bench.actions import SENTENCE
from tests.bench.bystander import bystander
from tests.bench.crowd import BareHttp
from tests.bench.measuring import on_a_fast_clock, timed
from tests.bench.serving import flat_out, megabytes, served_chat
from tests.support import syaos
from tests.support.client import KEY
from tests.support.kvrocks import Kvrocks
from tests.support.processes import until

BATCH = 100


def fill(served, rooms, each, first=0):
    """Rooms of zoe's, whose messages are from long ago."""
    numbers = iter(range(first, first + rooms))

    async def fill_rooms(http):
        for number in numbers:
            room = f"room-{number}"
            await http.post("putRoom", KEY, {"roomId": room, "members": [{"id": "zoe"}]})
            for at in range(0, each, BATCH):
                old = {"userId": "zoe", "content": SENTENCE, "timestamp": 10**12}
                messages = [old | {"key": str(n)} for n in range(at, at + BATCH)]
                await http.post("importMessages", KEY, {"roomId": room, "messages": messages})

    async def in_parallel():
        await asyncio.gather(*(fill_rooms(BareHttp(served.port)) for _ in range(4)))

    asyncio.run(in_parallel())


def used_mb(served):
    return served.chat.health(KEY)["memory"]["used"] / 2**20


def retention(stack, environ, options):
    rooms = 10_000
    with served_chat(CHAT_MEMORY_MB="2000") as served:
        fill(served, rooms, 100)
        before = used_mb(served)
        served.stop()
        served.settings["CHAT_RETENTION_DAYS"] = "30"
        served.start()
        started = time.time()
        with bystander(served) as waits:
            for room in (f"room-{n}" for n in range(0, rooms, 10)):
                until(
                    lambda room=room: not served.chat.getMessages(KEY, roomId=room, limit=1)["messages"], 900
                )
        print(
            f"a million old messages in {rooms:,} rooms went in {time.time() - started:.0f} s, "
            f"from {before:.0f} MB to {used_mb(served):.0f} MB. Others waited {waits}"
        )


def idle_day(stack, environ, options):
    """What the function's tick bills, once a minute for a day in which no message becomes too old."""
    for rooms, days in ((1000, ""), (1000, "30"), (100_000, "30")):
        stack.reset()
        with stack.db.pipeline(transaction=False) as db:
            for room in (f"room{n}" for n in range(rooms)):
                syaos.add_room(db, room)
                syaos.fill_numbered(db, room, "alice", 1)
            db.execute()
        with on_a_fast_clock(stack, environ | {"CHAT_SERVER_KEY": KEY, "CHAT_RETENTION_DAYS": days}) as chat:
            before = stack.commands_run()
            for _ in range(2):  # the first of which builds the list of rooms, and looks at each
                while chat.tick(KEY)["hasMore"]:
                    pass
            first, before = (stack.commands_run() - before).total(), stack.commands_run()
            for _ in range(24 * 60):
                chat.ahead += 60
                chat.tick(KEY)
            billed = (stack.commands_run() - before).total()
        print(f"{rooms:,} rooms, retention {days or 'off'}: {first:,} commands at first, {billed:,} a day")


def on_disk(stack, environ, options):
    with tempfile.TemporaryDirectory() as folder, Kvrocks(Path(folder)) as kvrocks:
        pid, rates = kvrocks.process.pid, {"Valkey": [], "Kvrocks": []}
        for _ in range(3):
            with served_chat() as served:
                rates["Valkey"].append(asyncio.run(flat_out(served, options.seconds / 2))[0])
            with served_chat(REDIS_URL=kvrocks.url) as served:
                rates["Kvrocks"].append(asyncio.run(flat_out(served, options.seconds / 2))[0])
            kvrocks.db.flushall()
        print(", ".join(f"{name}: {median(each):.0f} messages a second" for name, each in rates.items()))
        with served_chat(REDIS_URL=kvrocks.url) as served:
            fill(served, 1, 100_000)
            print(f"in a room of 100,000: {_pages(served.chat, 'room-0')}")
            for first, rooms in ((100, 900), (1000, 4000)):
                fill(served, rooms, 1000, first)
                disk = sum(path.stat().st_size for path in Path(folder).rglob("*")) / 2**20
                print(
                    f"{first + rooms:,},000 messages: {megabytes([pid]):.0f} MB, and {disk:.0f} MB of disk",
                    flush=True,
                )


def _pages(chat, room):
    middle = ""
    for _ in range(100):
        middle = chat.getMessages(KEY, roomId=room, limit=500, before=middle or None)["messages"][-1]["id"]
    newest, deep = (
        median(timed(lambda at=at: chat.getMessages(KEY, roomId=room, limit=50, **at))[0] for _ in range(21))
        for at in ({}, {"before": middle})
    )
    return f"the newest page takes {newest:.1f} ms, and one from the middle {deep:.1f} ms"
