"""What a small read waits beside each kind of request that could hold up a worker."""

import socket
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial

from tests.bench.bystander import bystander
from tests.bench.serving import megabytes, served_chat
from tests.support import buckets
from tests.support.client import KEY, PASSWORD, Login

PERSIAN = "فردا صبح در ایستگاه قطار همدیگر را می\u200cبینیم. " * 11
# It takes bodies of 4 MB. Most actions refuse those by their length, before reading any of them.
RYO = "/api/chat-rooms/generateRyoReply?api=2"
STRANGER = {"Authorization": "Bearer x", "X-Username": "nobody"}


def nothing(served):
    return lambda: time.sleep(3)


def posting(body, times):
    def prepare(served):
        post = partial(served.chat.http.post, RYO, content=body, headers=STRANGER)
        return lambda: Counter(post().status_code for _ in range(times))

    return prepare


def unfinished_bodies(served):
    head = f"POST {RYO} HTTP/1.1\r\nHost: chat\r\nAuthorization: Bearer x\r\nContent-Length: 4000000\r\n\r\n"

    def hold():
        with ExitStack() as cleanup:
            for _ in range(60):
                link = cleanup.enter_context(socket.create_connection(("127.0.0.1", served.port)))
                link.settimeout(5)
                with suppress(OSError):  # the server may refuse the rest
                    link.sendall(head.encode() + bytes(3_999_000))
            time.sleep(3)
            return f"{megabytes(served.pids('lib.server.worker')):.0f} MB while they are held"

    return hold


def signing_up(served):
    def sign_up(n):
        fields, address = {"username": f"person{n}", "password": PASSWORD}, f"10.0.0.{n}"
        return served.chat.call("createUser", None, fields, {"x-forwarded-for": address}).status

    def crowd():
        with ThreadPoolExecutor(150) as pool:
            return Counter(pool.map(sign_up, range(150)))

    return crowd


def persian_search(served):
    chat, room = served.chat, served.chat.managed()
    for turn in range(20):
        batch = [{"key": f"{turn}-{n}", "content": PERSIAN, "timestamp": 10**12} for n in range(100)]
        chat.importMessages(KEY, roomId=room, messages=batch)
    return lambda: Counter(chat.searchMessages(KEY, roomId=room, q="کتاب").status for _ in range(60))


def first_upload(served):
    room = served.chat.managed()
    return lambda: buckets.send_file(served.chat, KEY, room) and time.sleep(1)


def listing_tokens(served):
    chat, zoe = served.chat, served.chat.createUser(username="zoe", password=PASSWORD)["token"]
    for first in range(0, 20_000, 100):
        chat.putUsers(KEY, users=[{"id": n} for n in range(first, first + 100)])
    return lambda: Counter(chat.listTokens(Login("zoe", zoe)).status for _ in range(200))


BESIDE = {
    "nothing": nothing,
    "200 refused requests of 1 MB": posting(b'{"content":"' + b"x" * 10**6 + b'"}', 200),
    "a stranger's 4 MB of numbers, 200 times": posting(b'{"a":[' + b"1," * 2 * 10**6 + b"1]}", 200),
    "60 unfinished bodies of 4 MB": unfinished_bodies,
    "150 sign-ups at once": signing_up,
    "60 searches of 2 MB of Persian": persian_search,
    "the first upload": first_upload,
    "200 `listTokens` among 20,000 users": listing_tokens,
}


def run(stack, environ, options):
    for label, prepare in BESIDE.items():
        with served_chat("--workers", "1", CHAT_SIGN_UP="open", CHAT_MANAGED="off") as served:
            work = prepare(served)
            with bystander(served) as waits:
                outcome = work()
            size = megabytes(served.pids("lib.server.worker"))
            print(f"beside {label}: {waits}. The worker has {size:.0f} MB. {outcome or ''}", flush=True)
