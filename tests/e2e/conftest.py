"""These tests need Node 20, three browsers, Python 3.10 and 3.12, and the registries. None of them skips."""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from api.chat_rooms import build_app
from lib.base import passwords
from tests.e2e.browsing import WAIT_MS, Console, needed
from tests.e2e.plain_site import plain_site
from tests.support import syaos
from tests.support.client import KEY, PASSWORD, Chat
from tests.support.local_bucket import local_bucket
from tests.support.processes import ROOT, find_python, running, until
from tests.support.soketi import running_soketi
from tests.support.stack import serving

expect.set_options(timeout=WAIT_MS)


@pytest.fixture(scope="session")
def python312():
    return find_python("3.12")


@pytest.fixture
def project(tmp_path):
    """A copy of the working tree, without what git ignores."""
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "-z"]
    for name in subprocess.check_output(command, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (tmp_path / "project" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "project" / name)
    return tmp_path / "project"


@pytest.fixture(scope="session")
def soketi():
    with running_soketi() as (_, url):
        yield url


@pytest.fixture
def site(stack, monkeypatch):
    """Serves the app on a real port, with some settings changed."""
    monkeypatch.setattr(passwords, "COST", 4)
    with ExitStack() as cleanup:

        def serve(**changes):
            app = build_app(stack.environ() | {"CHAT_ADMIN_PASSWORD": PASSWORD} | changes)
            http = cleanup.enter_context(httpx.Client(base_url=cleanup.enter_context(serving(app))))
            chat = Chat(http, stack)
            chat.is_strict = changes.get("CHAT_ACCESS") == "strict" or changes.get("CHAT_PRESET", "") not in (
                "",
                "syaos",
            )
            return chat

        yield serve


@pytest.fixture
def disk_bucket(tmp_path):
    with local_bucket(tmp_path / "files") as settings:
        yield settings


@pytest.fixture
def screen():
    """The environment for a browser that has windows. Without D-Bus, its notifications are windows too."""
    with running(["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1200x24"], stdout=subprocess.PIPE) as xvfb:
        display = f":{int(xvfb.stdout.readline())}"
        yield os.environ | {"DISPLAY": display, "DBUS_SESSION_BUS_ADDRESS": "disabled:"}


@pytest.fixture(scope="session")
def chromium():
    return shutil.which("google-chrome") or needed("chromium")


@pytest.fixture(scope="session")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture(scope="session")
def node_project(tmp_path_factory):
    """An app's folder, with the client installed from its tarball beside its peers."""
    folder = tmp_path_factory.mktemp("app")
    (folder / "package.json").write_text('{"type": "module"}')
    tarball = subprocess.check_output(
        ["npm", "pack", "--silent", ROOT / "public/client"], cwd=folder, text=True
    )
    subprocess.run(
        ["npm", "install", "--offline", "--no-audit", f"./{tarball.strip()}"], cwd=folder, check=True
    )
    for peer in ("pusher-js", "react", "react-dom", "vite", "@types", "@google"):
        (folder / "node_modules" / peer).symlink_to(ROOT / "tests/e2e/node_modules" / peer)
    return folder


@pytest.fixture
def console():
    console = Console()
    yield console
    if errors := console.unexpected():
        pytest.fail("\n".join(errors))


@pytest.fixture
def new_page(browser, console):
    """Gives a page in a new context. An error in its console fails the test."""
    with ExitStack() as contexts:

        def open_page(**options):
            context = contexts.enter_context(browser.new_context(**options))
            context.set_default_timeout(WAIT_MS)
            console.watch(context)
            return context.new_page()

        yield open_page


@pytest.fixture
def visit(site, new_page):
    """Opens the page, signed in if given a login. It asks for `site` so as to close before that does."""

    def open_page(chat, login=None, path="/", prepare=None, **options):
        url = chat.http.base_url.join(path)
        session = login and {
            "name": "chat-rooms:session",
            "value": json.dumps({"username": login.name, "token": login.token}),
        }
        origin = {"origin": f"http://{url.netloc.decode()}", "localStorage": [session] if login else []}
        page = new_page(storage_state={"origins": [origin]}, **options)
        if prepare:
            prepare(page)
        page.goto(str(url))
        if url.port == chat.http.base_url.port:
            expect(page.locator("#connection")).to_have_text("Live")
        return page

    return open_page


@pytest.fixture
def start_world(site, disk_bucket, visit, tmp_path, stack):
    """Two of an app's users in a managed room, and a site in plain HTML that shows it."""
    with plain_site(tmp_path / "site") as address:

        def start(**settings):
            chat = site(CHAT_PRESET="app", CHAT_SERVER_KEY=KEY, **disk_bucket, **settings)
            chat.always = {"api": 2}
            zoe, sam = chat.own("zoe", name="Zoë Müller"), chat.own("sam", name="Sam <b>")
            room = chat.managed("zoe", "sam")

            def open_room(login=zoe, **options):
                page = visit(chat, path=address(chat, login, room), **options)
                expect(page.get_by_role("button", name="Search")).to_be_visible()
                expect(page.get_by_text("Loading…")).to_have_count(0)
                until(lambda: stack.pusher.listeners(f"private-chats-{login.name}"))
                return page

            return SimpleNamespace(
                chat=chat,
                zoe=zoe,
                sam=sam,
                room=room,
                open=open_room,
                address=lambda: address(chat, zoe, room),
                fill=lambda count: syaos.fill_numbered(chat.db, room, sam.name, count),
                own_row=lambda: chat.getInbox(zoe, roomIds=room)["rooms"][0],
            )

        yield start


@pytest.fixture
def world(start_world):
    return start_world()
