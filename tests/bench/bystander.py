"""Someone who keeps making a small read while something else goes on, in a process of their own."""

import http.client
import multiprocessing
import time
from contextlib import contextmanager
from statistics import quantiles

from tests.support.client import KEY

ROOM, PAUSE_SECONDS = "bystander", 0.005


class Waits(list):
    def __str__(self):
        slow = quantiles(self, n=100, method="inclusive")[98]
        return f"{slow:.0f} ms at the 99th percentile of {len(self):,}, and {max(self):.0f} ms at the most"


@contextmanager
def bystander(served):
    """Yields the milliseconds that each read took, which are filled in at the end."""
    served.chat.managed(room=ROOM, retentionDays=0)
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(
        target=_read, args=(served.port, theirs), daemon=True
    )
    process.start()
    theirs.close()
    ours.recv()
    waits = Waits()
    try:
        yield waits
    finally:
        ours.send("stop")
        waits += ours.recv()
        process.join()


def _read(port, pipe):
    connection, waits = http.client.HTTPConnection("127.0.0.1", port), []

    def read():
        started, path = time.perf_counter(), f"/api/chat-rooms/getMessages?api=2&roomId={ROOM}"
        connection.request("GET", path, headers={"Authorization": f"Bearer {KEY}"})
        answer = connection.getresponse()
        assert answer.read() and answer.status == 200
        return (time.perf_counter() - started) * 1000

    pipe.send(read())
    while not pipe.poll(PAUSE_SECONDS):
        waits.append(read())
    pipe.send(waits)
