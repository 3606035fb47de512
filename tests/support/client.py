"""Calls the API over HTTP, the way a frontend does."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import jwt

from api.chat_rooms import ACTIONS
from tests.support import contract, jwts

PASSWORD = "correct horse"
KEY = "the-backends-key-of-32-bytes-or-more"
DAY = 86_400


class Login(NamedTuple):
    name: str
    token: str


class Operator(str):
    """An operator's JWT."""


@dataclass(frozen=True)
class As:
    """The backend, acting as the user who has this id."""

    id: str


@dataclass
class Answer:
    status: int
    body: dict
    headers: dict
    events: list
    calls: dict
    notices: tuple = ()

    def __getitem__(self, key):
        assert key in self.body, f"no {key} in {self.status} {self.body}"
        return self.body[key]

    @property
    def refusal(self):
        assert "error" in self.body, f"not refused: {self.status} {self.body}"
        return self.status, self.body["error"]

    @property
    def code(self):
        return self.status, self["code"]

    @property
    def sent(self):
        return sorted((channel, name) for channel, name, _ in self.events)


class Chat:
    """`chat.sendMessage(login, roomId=...)` calls that action. A `login` that is a string is a seat token."""

    def __init__(self, http, stack=None, is_checked=True):
        self.is_checked = is_checked  # against openapi.json
        self.http, self.stack, self.db = http, stack, stack and stack.db
        self.ahead, self.stopped_at = 0, None
        self.is_strict = False  # where events always have the fields of api=2
        self.always = {}  # added to every query

    def __getattr__(self, action):
        if action not in ACTIONS:
            raise AttributeError(action)
        return lambda login=None, /, **fields: self.call(action, login, fields)

    def call(self, action, login, fields, headers=None, query=None):
        method, query = ACTIONS[action].method, {"action": action, **(query or {})}
        if method == "POST":
            return self.request(method, query, login, json.dumps(fields), headers)
        return self.request(method, query | fields, login, None, headers)

    def request(self, method, query, login=None, body=None, headers=None):
        if isinstance(login, As):
            login, query = KEY, query | {"as": login.id}
        if isinstance(login, str):
            headers = {"Authorization": f"Bearer {login}", **(headers or {})}
        elif login:
            headers = {"X-Username": login[0], "Authorization": f"Bearer {login[1]}", **(headers or {})}
        noticed = len(self.stack.notices) if self.stack else 0
        seen, calls = (len(self.stack.events), self.stack.calls.copy()) if self.stack else (0, None)
        # An empty Cookie header keeps the client's jar out of it, so that one client can play several people.
        headers = {"Cookie": "", **(headers or {})}
        response = self.http.request(
            method, "/api/chat-rooms", params=query | self.always, content=body, headers=headers
        )
        events, calls = (self.stack.events[seen:], self.stack.calls - calls) if self.stack else ([], None)
        is_text = response.headers.get("content-type", "").startswith("text/plain")
        body = response.text if is_text else response.json() if response.content else {}
        answer = Answer(response.status_code, body, response.headers, events, calls)
        answer.notices = self.stack.notices[noticed:] if self.stack else []
        if not self.is_checked:
            return answer
        is_backend = login == KEY or isinstance(login, Operator)
        query = query | self.always | ({"api": 2} if is_backend else {})
        if method != "OPTIONS" and not is_text:
            body = {name: part for name, part in body.items() if not (is_backend and name == "ignoredFields")}
            contract.check_answer(query.get("action"), method, query, answer.status, body)
        for notice in answer.notices:
            contract.check_notice(notice)
        for _, name, data in events:
            contract.check_event(name, data, self.is_strict or contract.is_v2(query.get("action"), query))
        return answer

    def clock(self):
        return (self.stopped_at or time.time()) + self.ahead

    def stop_clock(self):
        """From here on, the app's time moves only when the test moves it."""
        self.stopped_at = int(time.time()) + 1

    def wait(self, seconds):
        """Move the app's clock on, and age every expiring key to match."""
        self.ahead += seconds
        for key in self.db.keys("*"):
            if (left := self.db.pttl(key)) > 0:
                self.db.pexpire(key, left - int(seconds * 1000))

    def tick_after(self, seconds):
        self.wait(seconds)
        return self.tick(KEY)

    def snapshot(self):
        return [(key, max(self.db.pttl(key), 0), self.db.dump(key)) for key in self.db.keys("chat:*")]

    def restore(self, snapshot):
        self.stack.reset()
        pipeline = self.db.pipeline()
        for entry in snapshot:
            pipeline.restore(*entry)
        pipeline.execute()

    def keys_holding(self, needle):
        """Every key whose name or value has this text."""
        readers = {"string": self.db.get, "set": self.db.smembers, "hash": self.db.hgetall}
        readers |= {
            "list": lambda key: self.db.lrange(key, 0, -1),
            "zset": lambda key: self.db.zrange(key, 0, -1),
        }
        values = {key: readers.get(self.db.type(key), str)(key) for key in self.db.keys("*")}
        return sorted(key for key, value in values.items() if needle in f"{key} {value}")

    def calm(self):
        for key in self.db.keys("rl:*"):
            self.db.delete(key)

    def user(self, name):
        self.calm()
        return Login(name, self.createUser(username=name, password=PASSWORD)["token"])

    def users(self, *names):
        return [self.user(name) for name in names]

    def invited(self, admin, *names):
        """Has each of these people join by a link."""
        code = self.createInvite(admin)["code"]
        return [Login(n, self.acceptInvite(code=code, username=n, password=PASSWORD)["token"]) for n in names]

    def channel(self, creator, *others, name="plans", **fields):
        members = [login.name for login in others]
        return self.createChannel(creator, name=name, members=members, **fields)["room"]["id"]

    def own(self, user_id, **claims):
        """Signs in one of the app's own users, with a JWT that the backend signed."""
        token = jwts.signed(KEY, iss="chat-rooms", sub=user_id, **claims)
        return Login(self.signInWithJwt(token)["user"]["username"], token)

    def operator(self, name="Dana", key=KEY, seconds=3600):
        claims = {"iss": "chat-rooms-operator", "sub": name, "exp": int(self.clock()) + seconds}
        return Operator(jwt.encode(claims, key))

    def managed(self, *ids, room="order-1", **fields):
        members = [each if isinstance(each, dict) else {"id": each} for each in ids]
        return self.putRoom(KEY, roomId=room, members=members, **fields)["room"]["id"]

    def device(self, login):
        return Login(login.name, self.generateToken(login, username=login.name)["token"])

    def public(self, admin, name="general"):
        return self.createRoom(admin, name=name)["room"]["id"]

    def private(self, owner, *others):
        return self.createRoom(owner, type="private", members=list(others))["room"]["id"]

    def group(self, creator, *others, name="Team", **fields):
        room = self.createGroup(creator, name=name, **fields)["room"]["id"]
        for login in others:
            assert self.joinGroup(login, name=name, **fields).status == 200
        return room

    def ephemeral(self):
        room = self.createEphemeralRoom()["roomId"]
        return room, *(self.joinEphemeralRoom(roomId=room)["token"] for _ in range(2))

    def say(self, login, room, content, **fields):
        return self.sendMessage(login, roomId=room, username=login.name, content=content, **fields)

    def contents(self, room, login=None):
        return [message["content"] for message in self.getMessages(login, roomId=room, limit=500)["messages"]]

    def room_ids(self, login=None, **query):
        return [room["id"] for room in self.getRooms(login, **query)["rooms"]]

    def at_once(self, work, items):
        """Run `work` on every item at the same time, with enough delay that their calls interleave."""
        items, self.stack.delay = list(items), 0.005
        with ThreadPoolExecutor(len(items)) as pool:
            return list(pool.map(work, items))
