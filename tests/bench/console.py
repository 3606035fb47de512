"""How long the console takes to show each screen and to search, with many people and rooms."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from playwright.sync_api import sync_playwright

from tests.bench.measuring import timed
from tests.bench.serving import served_chat
from tests.support.client import KEY

RUNS = 5
SHOW = """async ([address, selector]) => {
  document.querySelector("main").replaceChildren();
  location.hash = `#/${address}`;
  while (!document.querySelector(selector)) await new Promise(requestAnimationFrame);
}"""


def populate(chat, count):
    def add_hundred(start):
        numbers = range(start, min(start + 100, count))
        chat.putUsers(KEY, users=[{"id": f"pupil-{n}", "name": f"Zoë Müller {n}."} for n in numbers])
        for n in numbers:
            chat.managed(f"pupil-{n}", f"pupil-{start}", room=f"lesson-{n}", name=f"Geometry {n}.")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(add_hundred, range(0, count, 100)))


def run(stack, environ, options):
    count = options.users[-1]
    waits = {
        "The overview": ("overview", ".figures"),
        "The first people": ("people", ".item"),
        "The first rooms": ("rooms", ".item"),
        "One room": ("rooms/lesson-7", ".members .item"),
        "A common name": ("people?q=muller", ".item"),
        "A person by id": ("people?q=pupil-7", ".item"),
        "A room by id": ("rooms?q=lesson-7", ".item"),
        "A name that one person has": (f"people?q=muller+{count // 2}.", ".item"),
        "To the end of the people": ("people?q=nobody", ".list-end .hint"),
        "To the end of the rooms": ("rooms?q=nowhere", ".list-end .hint"),
    }
    with served_chat() as served, sync_playwright() as playwright:
        populate(served.chat, count)
        path = shutil.which("google-chrome") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.goto(f"{served.url}/console#{served.chat.operator()}")

        def time_to_show(address, selector):
            page.goto(f"{served.url}/console#/reports")
            page.get_by_text("There are no open reports.").wait_for()
            return timed(page.evaluate, SHOW, [address, selector])[0]

        print(f"\n| With {count:,} people and rooms | ms |")
        for name, wait in waits.items():
            print(f"| {name} | {median(time_to_show(*wait) for _ in range(RUNS)):.0f} |", flush=True)
