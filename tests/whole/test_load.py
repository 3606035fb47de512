"""Two server processes on one database, 32 clients and a listener, and one process killed midway.

LOAD_REQUESTS=10000 is the full run.
"""

import itertools
import json
import os
import random
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.client import KEY, Chat
from tests.support.follower import CHANGES, Follower
from tests.support.invariants import check_database
from tests.support.processes import until, uvicorn_process

REQUESTS = int(os.environ.get("LOAD_REQUESTS", "800"))
CLIENTS, HISTORY = 32, 100_000
SETTINGS = {"CHAT_HISTORY_LIMIT": str(HISTORY), "CHAT_PACE": "relaxed", "CHAT_SERVER_KEY": KEY}


class Crowd:
    """Every change that it asks for is one of a kind and safe to repeat, so the changes can be counted."""

    def __init__(self, chat):
        self.admin, self.logins = chat.user("ryo"), chat.users(*(f"user{n}" for n in range(CLIENTS)))
        names = [login.name for login in self.logins]
        self.shared = [
            chat.public(self.admin),
            chat.group(self.admin, *self.logins),
            chat.private(self.admin, *names),
            chat.managed(*({"username": name} for name in ["ryo", *names])),
        ]
        self.own = {login: chat.private(login, "ryo") for login in self.logins}
        self.ephemeral, *self.seats = chat.ephemeral()
        self.sent, self.changes, self.marks, self.statuses = defaultdict(list), [], {}, []
        self.numbers, self.reacted = itertools.count(), set()

    def pick(self, rng, login, number):
        room, other = rng.choice([*self.shared, self.own[login]]), rng.choice(self.logins).name
        text = {"content": f"number {number}", "clientId": str(number)}
        options = [
            *[("sendMessage", {"roomId": room, **text})] * 6,
            ("sendEphemeralMessage", {"roomId": self.ephemeral, **text}),
            ("markRead", {"roomId": room, "seq": rng.randrange(number + 1)}),
            (rng.choice(["getMessages", "getRooms", "getInbox"]), {"roomId": room}),
            ("switchRoom", {"previousRoomId": self.shared[0], "nextRoomId": room}),
            ("createRoom", {"type": "private", "members": [other, "ryo"]}),
            (rng.choice(["createGroup", "joinGroup"]), {"name": rng.choice("abcdef")}),
            ("getUserRooms", {}),
            ("putRoom", {"roomId": self.shared[-1], rng.choice(["members", "remove"]): [{"id": number % 5}]}),
        ]
        for message in self.sent[room][-2:]:
            if (login, message["id"]) not in self.reacted:
                options.append(
                    ("setReaction", {"roomId": room, "messageId": message["id"], "emoji": "👍", "on": True})
                )
        for message in [message for message in self.sent[room] if message["username"] == login.name][-2:]:
            options.append(("editMessage", {"roomId": room, "messageId": message["id"], **text}))
        return rng.choice(options)

    def take_part(self, login, servers, doomed):
        rng = random.Random(login.name)

        def call(action, fields):
            who = self.seats[len(login.name) % 2] if "Ephemeral" in action else login
            who = KEY if action == "putRoom" else who
            fields |= {} if who == KEY else {"username": login.name}
            try:
                answer = rng.choice(servers).call(action, who, fields)
            except httpx.TransportError:
                answer = servers[1].call(action, who, fields)
            self.statuses.append(answer.status)
            return answer

        while (number := next(self.numbers)) < REQUESTS:
            if number == REQUESTS // 2:
                doomed.kill()
            action, fields = self.pick(rng, login, number)
            answer = call(action, fields)
            if answer.status < 300:
                self.note(login, action, fields, answer)
            if action == "getUserRooms":
                passing = [
                    room["id"]
                    for room in answer["rooms"]
                    if room["id"] not in (*self.shared, self.own[login])
                ]
                if passing:
                    call(rng.choice(["leaveRoom", "deleteRoom"]), {"roomId": rng.choice(passing)})

    def note(self, login, action, fields, answer):
        if action.startswith("send"):
            self.sent[fields["roomId"]].append(answer["message"])
        if action == "setReaction":
            self.reacted.add((login, fields["messageId"]))
        if action in ("sendMessage", "editMessage", "setReaction"):
            self.changes.append(fields["roomId"])
        if action in ("sendMessage", "markRead"):
            mark = answer["readSeq"] if action == "markRead" else answer["message"]["seq"]
            assert mark >= self.marks.get((fields["roomId"], login.name), 0)
            self.marks[fields["roomId"], login.name] = mark


def listen(crowd, server, events, clients):
    """Follows the shared rooms by their events until the clients are done, and then syncs once."""
    followers = {
        room: Follower(lambda query, room=room: server.syncRoom(crowd.admin, roomId=room, **query), HISTORY)
        for room in crowd.shared
    }
    for position in itertools.count():
        until(lambda position=position: position < len(events) or all(client.done() for client in clients))
        if position == len(events):
            break
        _, name, data = events[position]
        if name in CHANGES and data["roomId"] in followers:
            followers[data["roomId"]].hear(name, data)
    for follower in followers.values():
        follower.sync()
    return followers


@pytest.mark.slow
def test_every_acknowledged_change_is_stored_once_and_heard(start, stack):
    crowd = Crowd(start(CHAT_SERVER_KEY=KEY))
    with (
        uvicorn_process(stack.environ() | SETTINGS) as (doomed, one),
        uvicorn_process(stack.environ() | SETTINGS) as (_, two),
        httpx.Client(base_url=one, timeout=20, limits=httpx.Limits(max_keepalive_connections=0)) as first,
        httpx.Client(base_url=two, timeout=20, limits=httpx.Limits(max_keepalive_connections=0)) as second,
        ThreadPoolExecutor(CLIENTS) as pool,
    ):
        servers = [Chat(first), Chat(second)]
        servers[0].always = servers[1].always = {"api": 2}
        clients = [pool.submit(crowd.take_part, login, servers, doomed) for login in crowd.logins]
        followers = listen(crowd, servers[1], stack.events, clients)
        for client in clients:
            client.result()

    assert max(crowd.statuses) < 500, Counter(crowd.statuses)
    stored = {
        room: list(map(json.loads, stack.db.lrange(f"chat:messages:{room}", 0, -1))) for room in crowd.sent
    }
    for room, messages in crowd.sent.items():
        assert sorted(message["id"] for message in stored[room]) == sorted(
            message["id"] for message in messages
        )
    for (room, name), mark in crowd.marks.items():
        assert int(stack.db.hget(f"chat:reads:{room}", name)) == mark
    for room, follower in followers.items():
        assert follower.version == crowd.changes.count(room) > len(stored[room])  # so no hole
        heard = [
            (channel, data["version"])
            for channel, name, data in stack.events
            if name in CHANGES and data["roomId"] == room
        ]
        assert len(heard) == len(set(heard))  # and no repeat
        assert follower.messages == stored[room][: len(follower.messages)] != []
    check_database(stack.db)
