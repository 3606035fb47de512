"""Measures the time and the peak memory of import, export, backup and restore."""

import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from tests.bench.actions import SENTENCE
from tests.bench.measuring import timed
from tests.bench.serving import served_chat
from tests.support import slack
from tests.support.client import KEY
from tests.support.processes import COMMAND, clean_environ

PER_ROOM = 100
PEOPLE, CHANNELS, MEMBERS, PER_DAY = 500, 200, 50, 15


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


def slacks_files(count):
    """Yields a team's files, where one message in ten has a mention, one a reaction and one a parent."""
    people = [slack.person(f"person{n}") for n in range(PEOPLE)]
    ids, length = [each["id"] for each in people], count // CHANNELS
    channels = [
        slack.channel(f"room{n}", (ids * 2)[2 * n :][: MEMBERS if n else PEOPLE]) for n in range(CHANNELS)
    ]
    yield from {"users.json": people, "channels.json": channels}.items()

    def message(members, n):
        step, author, other = 86_400 / PER_DAY, members[n % len(members)], members[n * 7 % len(members)]
        words = [{"type": "rich_text_section", "elements": [{"type": "text", "text": SENTENCE}]}]
        extras = {
            1: {"text": f"<@{other}> *{SENTENCE.strip()}* :tada:"},
            2: {"reactions": [{"name": "+1", "users": [other], "count": 1}]},
            3: {"thread_ts": slack.ts((n - 3) * step)},
        }
        repeated = {
            "blocks": [{"type": "rich_text", "elements": words}],
            "user_profile": people[0]["profile"],
        }
        return slack.post(n * step, SENTENCE, author, **repeated) | extras.get(n % 10, {})

    for channel in channels:
        yield from slack.days(
            channel["name"], (message(channel["members"], n) for n in range(length))
        ).items()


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
    from_slack(options)


def from_slack(options):
    print("\n| Messages | From Slack | The same chat in Stream's format |")
    for count in options.messages:
        with served_chat(CHAT_PRESET="team") as first, served_chat(CHAT_PRESET="team") as second:
            slack.write_zip(first.folder / "slack.zip", slacks_files(count))
            slacks = measured(first, "import", "slack.zip", "--data", first.data)
            measured(first, "export", second.folder / "out", "--data", first.data)
            streams = measured(second, "import", "out", "--data", second.data)
            print(f"| {count:,} | {slacks} | {streams} |", flush=True)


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
