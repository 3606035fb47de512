"""How long <chat-room> takes to draw a new message, with 5,000 loaded."""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from tests.bench.actions import SENTENCE
from tests.bench.apps import APP
from tests.bench.measuring import serving
from tests.e2e.plain_site import plain_site
from tests.support import syaos
from tests.support.client import As

LOADED = 5000
# From the socket's event to the end of the next frame.
TIME_EVENTS = """
window.times = [];
const Socket = WebSocket;
window.WebSocket = class extends Socket {
  constructor(url) {
    super(url);
    this.addEventListener("message", ({ data }) => {
      const started = performance.now();
      const note = () => times.push(performance.now() - started);
      if (data.includes('"room-message"')) requestAnimationFrame(() => setTimeout(note));
    });
  }
};
"""


def run(stack, environ, options):
    stack.reset()
    with (
        serving(stack, environ | APP) as (chat, _),
        tempfile.TemporaryDirectory() as folder,
        plain_site(Path(folder, "site")) as address,
        sync_playwright() as playwright,
    ):
        zoe, sam, room = chat.own("zoe"), chat.own("sam"), chat.managed("zoe", "sam")
        syaos.fill_numbered(chat.db, room, sam.name, LOADED, SENTENCE)
        chat.markRead(zoe, roomId=room, seq=LOADED)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("google-chrome") or shutil.which("chromium")
        )
        page = browser.new_page(bypass_csp=True)
        page.add_init_script(TIME_EVENTS)
        page.goto(address(chat, zoe, room))
        page.locator(".message").first.wait_for()
        assert page.evaluate("chat.room(element.roomId).loadUntil('m1')")
        for _ in range(options.runs):
            page.wait_for_timeout(500)
            chat.sendMessage(As("sam"), roomId=room, content=SENTENCE)
        page.wait_for_timeout(500)
        times = page.evaluate("times")
    print(f"a new message with {LOADED:,} loaded: median {median(times):.0f} ms, slowest {max(times):.0f} ms")
