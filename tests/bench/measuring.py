"""Timing one kind of request beside the bare app."""

import time
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from statistics import median
from typing import NamedTuple

import httpx

from api.chat_rooms import build_app
from tests.support.client import Chat
from tests.support.processes import ROOT, uvicorn_process
from tests.support.stack import serving as serving_app

OURS, BARE = "api.chat_rooms:app", "tests.bench.bare_app:app"


class Result(NamedTuple):
    redis: int
    pusher: int
    billed: float
    ms: float
    bare_ms: float

    @property
    def counts(self):
        return f"{self.redis} + {self.pusher} | {self.billed:.0f}"

    def __str__(self):
        return f"{self.ms:.1f} ({self.ms / self.bare_ms:.2f})"


def timed(work, *arguments):
    started = time.perf_counter()
    result = work(*arguments)
    return (time.perf_counter() - started) * 1000, result


@contextmanager
def serving(stack, environ, app=OURS, folder=ROOT):
    """Yields a client of a new server process, and the process."""
    with (
        uvicorn_process(environ, app, folder) as (process, url),
        httpx.Client(base_url=url, timeout=20) as http,
    ):
        yield Chat(http, stack, is_checked=False), process


def checkout(environ, folder):
    """How to start its app. An older `api` has no __init__.py, so that name would find this one's."""
    return environ | {"PYTHONPATH": str(folder.resolve() / "api")}, "chat_rooms:app", folder


def serving_checkout(stack, environ, folder):
    return serving(stack, *checkout(environ, folder))


@contextmanager
def on_a_fast_clock(stack, environ):
    """Yields a client of an app in this process, whose time the client can move."""
    chat = Chat(None, stack, is_checked=False)
    app = build_app(environ, chat.clock)
    with (
        redirect_stdout(StringIO()),
        serving_app(app) as url,
        httpx.Client(base_url=url, timeout=20) as chat.http,
    ):
        yield chat


def measure(chat, bare, call, runs, undo=None):
    """Ours and the baseline take turns, so that both meet the same noise. The first turn warms them up."""
    turns, counters = [], []
    for n in range(runs + 1):
        for key in counters:
            chat.db.delete(key)
        before = chat.stack.commands_run()
        ms, answer = timed(call, n)
        assert answer.status < 300, answer
        billed = (chat.stack.commands_run() - before).total() - 1  # less the INFO that counted them
        counters = counters if n else [key for key in chat.db.keys("rl:*") if not key.startswith("rl:once:")]
        calls = {"redis": answer.calls["redis"], "pusher": answer.calls["pusher"]}
        turns.append((*calls.values(), billed, ms, timed(bare.request, "GET", calls)[0]))
        if undo:
            undo(n)
    return Result(*(median(column) for column in zip(*turns[1:], strict=True)))
