"""The npm package, from its tarball, as an app would use it."""

import gzip
import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import BIN, run
from tests.support.client import KEY, PASSWORD
from tests.support.processes import ROOT

HERE = Path(__file__).parent

ON_THE_SERVER = """
import { createChat } from "chat-rooms-client";
import { renderToString } from "react-dom/server";
import { app } from "./view.js";
const refuse = () => { throw new Error("opened something"); };
console.log(renderToString(app(createChat({ url: "unused", fetch: refuse, connect: refuse }), "room")));
"""
IN_THE_BROWSER = """
import { createChat } from "chat-rooms-client";
import Pusher from "pusher-js";
import { hydrateRoot } from "react-dom/client";
import { app } from "./view.js";
window.start = async (html, id, password) => {
  const chat = createChat({ url: "/api/chat-rooms", Pusher });
  await chat.signIn({ username: "alice", password });
  document.body.innerHTML = `<main>${html}</main>`;
  hydrateRoot(document.querySelector("main"), app(chat, id));
};
"""


@pytest.fixture(scope="module")
def app(node_project):
    """The sources in app/, compiled with `tsc --strict`."""
    sources = [shutil.copy(path, node_project) for path in (HERE / "app").glob("*.ts")]
    run(
        node_project,
        BIN / "tsc",
        "--strict",
        "--target",
        "es2022",
        "--module",
        "node16",
        *sources,
    )
    return node_project


@pytest.mark.parametrize(
    ("access", "server"), [("syaos", "local"), ("strict", "local"), ("strict", "soketi")]
)
def test_two_people_with_pusher_js(app, site, stack, request, access, server):
    chat = site(
        CHAT_ACCESS=access, PUSHER_URL=stack.url if server == "local" else request.getfixturevalue("soketi")
    )
    hers, his, *rest = run(
        app, "node", "conversation.js", str(chat.http.base_url.join("/api/chat-rooms"))
    ).splitlines()
    assert (
        json.loads(hers)
        == json.loads(his)
        == [["<i>one</i>", {"👍": ["bob"]}, False], ["two", {}, False], ["a reply", {}, True]]
    )
    assert rest == ["forbidden", "logged-out"]


def test_the_client_follows_a_room_that_a_backend_runs(app, site):
    url = site(CHAT_PRESET="app", CHAT_SERVER_KEY=KEY).http.base_url.join("/api/chat-rooms")
    printed = run(app, "node", "order.js", str(url), KEY)
    assert json.loads(printed) == [[None, True, {"parcel": 1}], ["Zoë Müller", None, None]]


def test_react_renders_on_the_server_and_goes_live_under_strict_mode(app, site, new_page, console):
    html = run(app, "node", "--input-type=module", "--eval", ON_THE_SERVER).strip()
    assert "loading, 0 listed" in html
    chat = site(CHAT_ACCESS="strict")
    alice, bob = chat.users("alice", "bob")
    console.allow("favicon")
    room, page = chat.private(alice, "bob"), new_page(bypass_csp=True)
    page.goto(str(chat.http.base_url.join("/client/package.json")))
    page.add_script_tag(content=run(app, BIN / "esbuild", "--bundle", input=IN_THE_BROWSER))
    page.evaluate("(given) => start(...given)", [html, room, PASSWORD])
    expect(page.get_by_role("button")).to_have_text("ready, 1 listed:")
    chat.say(bob, room, "hello")
    page.get_by_role("button").click()
    expect(page.get_by_role("button")).to_have_text("ready, 1 listed: hello clicked")


@pytest.mark.parametrize(("part", "most"), [("react", 22_000), ("elements", 54_000)])
def test_its_size_minified_and_gzipped(app, part, most):
    entry = f'export * from "chat-rooms-client"; export * from "chat-rooms-client/{part}";'
    apart = ["--external:react", "--external:./languages/*", "--external:./boxed-location.js"]
    bundle = run(app, BIN / "esbuild", "--bundle", "--minify", "--format=esm", *apart, input=entry)
    assert len(gzip.compress(bundle.encode())) < most


def test_the_elements_import_on_a_server_and_their_strings_are_typed(app):
    program = 'console.log(Object.keys((await import("chat-rooms-client/elements")).strings).join())'
    typed = re.findall(r'"(\w+)"', (ROOT / "public/client/elements/strings.d.ts").read_text())
    assert run(app, "node", "--input-type=module", "--eval", program).strip().split(",") == typed


def test_the_server_helper_batches_and_pages(site, disk_bucket):
    chat = site(CHAT_PRESET="app", CHAT_SERVER_KEY=KEY, **disk_bucket)
    run(HERE, "node", "backend.js", str(chat.http.base_url.join("/api/chat-rooms")), KEY)
    assert chat.getMessages(KEY, roomId="first")["version"] == 1202
