"""Steps in a browser. Each names its scope and lets its locator wait, so none looks before it acts."""

import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect
from starlette.staticfiles import StaticFiles

from tests.support.stack import serving

WAIT_MS = int(os.environ.get("E2E_WAIT_MS", 30_000))
PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True, "is_mobile": True}
BIN = Path(__file__).with_name("node_modules") / ".bin"
AXE = Path(__file__).with_name("node_modules") / "axe-core/axe.min.js"
STRICT_POLICY = (
    "default-src 'self'; connect-src http://127.0.0.1:* ws://127.0.0.1:*; img-src http://127.0.0.1:* blob:;"
    " require-trusted-types-for 'script'"
)

ROWS = r"""(rows) => rows.filter((row) => row.checkVisibility()).map((row) => {
  const state = ["pending", "failed", "streaming", "silent"].find((name) => row.classList.contains(name));
  const text = row.querySelector(".bubble, .hidden-message").innerText.replace(/\s+/g, " ").trim();
  return state ? `[${state}] ${text}` : text;
})"""
TEXTS = r"""(all) => all
  .filter((each) => each.checkVisibility())
  .map((each) => each.innerText.replace(/\s+/g, " ").trim())"""
KEPT_FILES = """async () => (await Promise.all(
  (await caches.keys()).map(async (name) => (await caches.open(name)).keys()))).flat().length"""
OVERFLOWING = """(all) => all.filter((each) => {
  const { left, right } = each.getBoundingClientRect();
  return left < 0 || right > innerWidth || each.scrollWidth > each.clientWidth + 1;
}).map((each) => each.outerHTML)"""


class Console:
    """The errors of a test's pages. A browser logs each failed request, so a test allows those it causes."""

    def __init__(self):
        self._errors, self._allowed = [], []

    def watch(self, context):
        context.on("weberror", lambda thrown: self._errors.append(f"{thrown.error}"))
        context.on("console", self._note)

    def allow(self, *patterns):
        self._allowed += patterns

    def allow_outage(self):
        self.allow("net::ERR_", "WebSocket connection to", r"status of 50\d")

    def unexpected(self):
        return [error for error in self._errors if not any(re.search(each, error) for each in self._allowed)]

    def _note(self, line):
        if line.type == "error":
            self._errors.append(f"{line.text} {line.location['url']}")


def needed(program):
    return shutil.which(program) or pytest.fail(f"{program} is needed on PATH")


def run(folder, *command, **options):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=90, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@contextmanager
def hosting(folder):
    """Another site, with a strict Content-Security-Policy. Yields its URL."""

    class Site(StaticFiles):
        def file_response(self, *arguments, **options):
            response = super().file_response(*arguments, **options)
            response.headers["content-security-policy"] = STRICT_POLICY
            return response

    (folder / "favicon.ico").touch()
    with serving(Site(directory=folder, html=True, follow_symlink=True)) as url:
        yield url


def uncovered(page):
    return page.locator("body:not(:has(dialog[open]))")


def click(page, name):
    uncovered(page).get_by_role("button", name=name, exact=True).click()


def choose(page, name):
    page.locator("dialog[open]").get_by_role("button", name=name, exact=True).click()


def fill(page, label, value):
    page.locator("dialog[open]").get_by_label(label).fill(value)


def new(page, kind):
    click(page, "New")
    click(page, kind)


def draft(page):
    return uncovered(page).get_by_role("textbox", name="Message")


def say(page, text):
    draft(page).fill(text)
    draft(page).press("Control+Enter" if page.evaluate("navigator.maxTouchPoints") else "Enter")


def attach(page, name, content, kind):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": kind, "buffer": content})


def settles(page, read, wanted=True):
    """The browser makes progress only while Playwright waits."""
    deadline = time.monotonic() + WAIT_MS / 1000
    while (found := read()) != wanted and time.monotonic() < deadline:
        page.wait_for_timeout(20)
    assert found == wanted, f"wanted {wanted!r}, found {found!r}"


def reads(scope, selector, *texts):
    """All that is visible in each of these elements."""
    found = scope.locator(selector)
    settles(found.page, lambda: found.evaluate_all(TEXTS), [*texts])


def shown(page):
    """All that each bubble in the list says. One that is not a stored message starts with its state."""
    return page.locator(".message").evaluate_all(ROWS)


def shows(page, *bubbles):
    settles(page, lambda: shown(page), [*bubbles])


def row(page, text):
    return page.locator(".message.sent", has=page.locator(".text", has_text=text))


def act(page, text, action):
    row(page, text).hover()
    row(page, text).get_by_role("toolbar").get_by_role("button", name=action, exact=True).click()


def long_press(page, text):
    box = row(page, text).locator(".text").bounding_box()
    touch = page.context.new_cdp_session(page)
    point = {"x": box["x"] + 5, "y": box["y"] + 5}
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [point]})
    expect(page.locator(".sheet")).to_be_visible()
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def title(page):
    return page.locator("chat-room .header .title")


def listed(page, name):
    return page.locator("chat-inbox .room", has=page.locator(".title", has_text=name))


def enter(page, name):
    listed(page, name).click()
    expect(title(page)).to_have_text(name)


def sign_in(page, name, password, button="Sign in"):
    page.locator("#sign-in").click()
    fill(page, "Username", name)
    fill(page, "Password", password)
    choose(page, button)


def violations(page):
    """What axe-core finds. The page's context must bypass its Content-Security-Policy."""
    page.add_script_tag(path=AXE)
    found = page.evaluate("axe.run()")["violations"]
    return [(each["id"], [node["target"] for node in each["nodes"]]) for each in found]
