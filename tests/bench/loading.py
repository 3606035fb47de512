"""A first visit to a room, until its messages show. `--against FOLDER` adds another checkout's page."""

import json
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

from playwright.sync_api import sync_playwright

from tests.bench.actions import SENTENCE
from tests.bench.apps import APP
from tests.bench.measuring import serving, serving_checkout
from tests.support.client import As
from tests.support.processes import ROOT
from tests.support.stack import running_stack

SLOW_NETWORK = {"offline": False, "latency": 100, "downloadThroughput": -1, "uploadThroughput": -1}
MESSAGES = 20
# Gives the time of the first frame that has a message.
WATCH = """window.firstMessage = new Promise(function look(resolve, reject) {
  const isThere = document.querySelector("chat-room")?.shadowRoot?.querySelector(".message");
  if (isThere) resolve(performance.now());
  else if (performance.now() > 30_000) reject(new Error("No message showed"));
  else requestAnimationFrame(() => look(resolve, reject));
});"""


def run(stack, environ, options):
    with ExitStack() as cleanup:

        def start(serve, which):
            data = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            own = cleanup.enter_context(running_stack(data))
            settings = environ | own.environ() | APP | {"CHAT_SIGN_UP": "open"}
            return cleanup.enter_context(serve(own, settings, which))[0]

        visits = {
            "One tag": _tag(start(serving, "tests.bench.tagged_app:app")),
            "The chat page": _page(start(serving_checkout, ROOT)),
        }
        if options.against:
            visits["The other checkout's chat page"] = _page(start(serving_checkout, options.against))
        browser = cleanup.enter_context(sync_playwright()).chromium.launch(
            executable_path=shutil.which("google-chrome") or shutil.which("chromium")
        )
        turns = [[_visit(browser, *visit) for visit in visits.values()] for _ in range(options.runs + 1)]
    print("\n| First visit | Requests | KB | ms to the first message |")
    for name, results in zip(visits, zip(*turns[1:], strict=True), strict=True):
        requests, size, ms = map(median, zip(*results, strict=True))
        print(f"| {name} | {requests:.0f} | {size / 1000:.0f} | {ms:.0f} |")


def _room(chat, *members):
    room = chat.managed("zoe", "sam", *members)
    for _ in range(MESSAGES):
        chat.sendMessage(As("sam"), roomId=room, content=SENTENCE)
    return room


def _page(chat):
    alice, url = chat.user("alice"), str(chat.http.base_url).rstrip("/")
    session = json.dumps({"username": alice.name, "token": alice.token})
    stored = {"origin": url, "localStorage": [{"name": "chat-rooms:session", "value": session}]}
    return f"{url}/#room/{_room(chat, {'username': alice.name})}", [stored]


def _tag(chat):
    """On the app's own origin. From another there are preflights, which Chromium's latency leaves out."""
    query = urlencode({"body": f'<chat-room room-id="{_room(chat)}"></chat-room>'})
    return str(chat.http.base_url.join(f"/?{query}")), []


def _visit(browser, url, stored):
    with browser.new_context(storage_state={"origins": stored}) as context:
        page, sent, finished = context.new_page(), [], []
        page.add_init_script(WATCH)
        network = context.new_cdp_session(page)
        network.on("Network.requestWillBeSent", lambda event: sent.append(event))
        network.on("Network.loadingFinished", lambda event: finished.append(event))
        network.send("Network.enable")
        network.send("Network.emulateNetworkConditions", SLOW_NETWORK)
        page.wait_for_timeout(500)  # the last visit's processes are ending, and this one's starting
        page.goto(url, wait_until="commit")
        ms = page.evaluate("firstMessage")
    sizes = [
        each["encodedDataLength"]
        for each in finished
        if each["timestamp"] <= sent[0]["timestamp"] + ms / 1000
    ]
    return len(sizes), sum(sizes), ms
