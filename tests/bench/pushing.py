"""What push costs a send, and how soon it follows one under `serve`."""

import time
from statistics import median

from tests.bench.apps import sends_with
from tests.bench.serving import served_chat
from tests.support.client import KEY
from tests.support.processes import until
from tests.support.push_service import running_push_service

CROWD, MOST_MENTIONS = 500, 25


def run(stack, environ, options):
    with running_push_service() as service:
        sends_with({"push off": {}, "push on": service.settings}, stack, environ, options)
        with served_chat(**service.settings) as served:
            _time_to_push(served.chat, service)


def _time_to_push(chat, service):
    """With the default wait of 5 seconds. A message can mention 25, so the crowd takes 20 messages."""
    people = [chat.own(str(n)) for n in range(CROWD)]
    for login in people:
        chat.putPushSubscription(login, **service.subscription(login.name))
    pair, crowd = chat.managed("0", "sam", room="pair"), chat.managed(*range(CROWD), room="crowd")
    delays = []
    for _ in range(5):
        service.take()
        sent_at = time.time()
        seq = chat.sendMessage(KEY, roomId=pair, content="hello")["message"]["seq"]
        delays.append(until(lambda: service.pushes)[0]["at"] - sent_at)
        chat.markRead(people[0], roomId=pair, seq=seq)
    print(f"a room of 2: the push comes {median(delays):.2f} s after the send")
    for login in people:
        chat.setNotify(login, roomId=crowd, level="mentions")
    service.take()
    sent_at = time.time()
    for first in range(0, CROWD, MOST_MENTIONS):
        names = [login.name for login in people[first : first + MOST_MENTIONS]]
        chat.sendMessage(KEY, roomId=crowd, content="hello", mentions=names)
    until(lambda: len(service.pushes) >= CROWD, 120)
    first, *_, last = sorted(push["at"] - sent_at for push in service.pushes)
    print(
        f"{CROWD} mentioned people: the first push comes after {first:.2f} s, and the last after {last:.2f} s"
    )
