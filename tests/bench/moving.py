"""Import, export, backup and restore, with each command's time and peak memory."""

import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from tests.bench.actions import SENTENCE
from tests.bench.measuring import timed
from tests.bench.serving import served_chat
from tests.support.client import KEY
from tests.support.processes import COMMAND, clean_environ

PER_ROOM = 100


def write_sample(path, count):
    def lines():
        rooms = count // PER_ROOM
        for n in range(rooms):
            yield "user", {"id": f"user-{n}", "name": f"Person {n}"}
            yield "channel", {"type": "messaging", "id": f"room-{n}"}
            for user in (n, (n + 1) % rooms):
                yield (
                    "member",
                    {"channel_type": "messaging", "channel_id": f"room-{n}", "user_id": f"user-{user}"},
                )
        for n in range(count):
            place = {
                "channel_type": "messaging",
                "channel_id": f"room-{n % rooms}",
                "user": f"user-{n % rooms}",
            }
            yield "message", place | {"id": f"m{n}", "text": SENTENCE, "created_at": "2024-05-01T10:00:00Z"}

    with path.open("w") as file:
        file.writelines(json.dumps({"type": kind, "data": data}) + "\n" for kind, data in lines())


def measured(served, *words):
    """The peak is that of the command's own process, and not of a Valkey that it starts."""
    started, peak, environ = time.time(), 0, clean_environ(**served.settings)
    process = subprocess.Popen([COMMAND, *words], cwd=served.folder, env=environ, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with Path(f"/proc/{process.pid}/status").open() as status:
            peak = max([peak, *(int(line.split()[1]) for line in status if line.startswith("VmHWM"))])
        time.sleep(0.05)
    assert process.returncode == 0
    return f"{time.time() - started:.0f} s, {peak / 1024:.0f} MB"


def run(stack, environ, options):
    print("\n| Messages | `import` | `export` | `backup` | `restore` |")
    for count in options.messages:
        with served_chat() as served:
            write_sample(served.folder / "in.jsonl", count)
            cells = [
                measured(served, "import", "in.jsonl", "--url", served.url),
                measured(served, "export", "out", "--url", served.url),
                measured(served, "backup", "backup", "--data", served.data),
                measured(served, "restore", "backup", "--data", "restored"),
            ]
            print(f"| {count:,} | {' | '.join(cells)} |", flush=True)


def listing(stack, environ, options):
    with served_chat() as served:
        made = 0
        for count in (1000, 100_000):
            with ThreadPoolExecutor(8) as pool:
                list(pool.map(lambda n: served.chat.managed(room=f"ticket-{n}"), range(made, count)))
            made, cursor = count, served.chat.listRooms(KEY)["cursor"]
            ms = median(
                timed(lambda cursor=cursor: served.chat.listRooms(KEY, cursor=cursor))[0] for _ in range(21)
            )
            print(f"a page of listRooms at {count:,} rooms: {ms:.1f} ms", flush=True)
