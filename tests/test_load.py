"""Two server processes on one database, 32 clients, and one process killed midway.

LOAD_REQUESTS=10000 is the full run.
"""

import itertools
import json
import os
import random
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.support.client import Chat
from tests.support.invariants import check_database
from tests.support.processes import uvicorn_process

REQUESTS = int(os.environ.get("LOAD_REQUESTS", "800"))
CLIENTS, HISTORY = 32, 100


def test_every_acknowledged_message_is_stored_once(chat, stack):
    ryo, logins = chat.user("ryo"), chat.users(*(f"user{n}" for n in range(CLIENTS)))
    lasting = [
        chat.public(ryo),
        chat.group(ryo, *logins),
        chat.private(ryo, *(login.name for login in logins)),
    ]
    own = {login: chat.private(login, "ryo") for login in logins}
    ephemeral, *seats = chat.ephemeral()
    acknowledged, statuses, numbers = defaultdict(list), [], itertools.count()

    def pick(rng, login, number):
        room, other = rng.choice([*lasting, own[login]]), rng.choice(logins).name
        message = {"content": f"number {number}", "clientId": str(number)}
        options = [
            *[("sendMessage", login, {"roomId": room, **message})] * 5,
            ("sendEphemeralMessage", rng.choice(seats), {"roomId": ephemeral, **message}),
            ("getMessages", login, {"roomId": room}),
            ("getRooms", login, {}),
            ("switchRoom", login, {"previousRoomId": lasting[0], "nextRoomId": room}),
            ("createRoom", login, {"type": "private", "members": [other, "ryo"]}),
            (rng.choice(["createGroup", "joinGroup"]), login, {"name": rng.choice("abcdef")}),
            ("getUserRooms", login, {}),
        ]
        return rng.choice(options)

    def client(login):
        rng = random.Random(login.name)

        def call(action, who, fields):
            fields |= {"username": login.name}
            try:
                answer = rng.choice(servers).call(action, who, fields)
            except httpx.TransportError:
                answer = servers[1].call(action, who, fields)
            statuses.append(answer.status)
            return answer

        while (number := next(numbers)) < REQUESTS:
            if number == REQUESTS // 2:
                doomed.kill()
            action, who, fields = pick(rng, login, number)
            answer = call(action, who, fields)
            if "message" in answer.body:
                acknowledged[fields["roomId"]].append(answer["message"])
            if action == "getUserRooms":
                passing = [room["id"] for room in answer["rooms"] if room["id"] not in (*lasting, own[login])]
                if passing:
                    call(rng.choice(["leaveRoom", "deleteRoom"]), login, {"roomId": rng.choice(passing)})

    with (
        uvicorn_process(stack.environ()) as (doomed, one),
        uvicorn_process(stack.environ()) as (_, two),
        httpx.Client(base_url=one, timeout=20) as first,
        httpx.Client(base_url=two, timeout=20) as second,
        ThreadPoolExecutor(CLIENTS) as pool,
    ):
        servers = [Chat(first), Chat(second)]
        list(pool.map(client, logins))

    assert max(statuses) < 500, Counter(statuses)
    assert set(acknowledged) >= {*lasting, ephemeral}
    for room, messages in acknowledged.items():
        stored = [json.loads(entry) for entry in stack.db.lrange(f"chat:messages:{room}", 0, -1)]
        assert len({message["clientId"] for message in stored}) == len(stored) == min(len(messages), HISTORY)
        assert {message["id"] for message in stored} <= {message["id"] for message in messages}
    check_database(stack.db)
