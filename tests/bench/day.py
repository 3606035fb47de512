"""One person's day, played by the real JavaScript client on a fast clock."""

import json
import subprocess
from pathlib import Path

from tests.bench.measuring import on_a_fast_clock

PEOPLE = 2  # who talk to each other, so that each one's day is half of the whole


def play(stack, environ):
    """Returns one person's requests, billed commands, bytes to and from Redis, and Pusher deliveries."""
    stack.reset()
    with on_a_fast_clock(stack, environ | {"CHAT_ACCESS": "strict"}) as chat:
        ryo, *people = chat.users("ryo", "alice", "bob")
        rooms = [chat.private(people[0], "bob") for _ in range(3)]
        for room in [*rooms, *(chat.private(ryo, "alice", "bob") for _ in range(9))]:
            chat.say(people[0], room, "yesterday")
            chat.markRead(people[1], roomId=room, seq=1)
        plan = json.dumps(
            {"url": str(chat.http.base_url.join("/api/chat-rooms")), "logins": people, "rooms": rooms}
        )
        command = ["node", Path(__file__).with_suffix(".js"), plan]
        stack.events.clear()
        billed, stack.redis_bytes, before = 0, 0, stack.commands_run()
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
            for line in client.stdout:
                billed += (stack.commands_run() - before).total() - 1  # less the INFO that counted them
                if "requests" in line:
                    totals = int(line.split()[0]), billed, stack.redis_bytes, len(stack.events)
                    return [total / PEOPLE for total in totals]
                chat.wait(int(line))
                before = stack.commands_run()
                print(file=client.stdin, flush=True)
    raise AssertionError("the client stopped early")


def run(stack, environ, options):
    requests, billed, moved, events = play(stack, environ)
    print(
        f"one day: {requests:.0f} requests, {billed:.0f} billed, {moved / 1000:.0f} KB, {events:.0f} events"
    )
