"""`chat-rooms serve --url` with a path, on the domain of an app and behind the shipped proxy rules."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import pytest
from chat_rooms_client import Chat as Client
from playwright.sync_api import expect

from tests.e2e.browsing import attach, run, say, shows, sign_in
from tests.e2e.scene import png
from tests.e2e.tag_site import tag_site
from tests.support import buckets
from tests.support.client import KEY, PASSWORD, Chat
from tests.support.listening import open_socket
from tests.support.processes import ROOT, clean_environ, free_port, is_listening, running, until
from tests.support.served import Served

CADDY = """{
admin off
}
http://127.0.0.1:PORT {
bind 127.0.0.1
RULES
respond "the app"
}"""
NGINX = """daemon off; master_process off; pid nginx.pid; events {}
http {
  access_log off;
  client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
  server {
    listen 127.0.0.1:PORT;
    location ~ \\.js$ { return 404; }
    location / { return 200 "the app"; }
    RULES
  }
}"""
PROXIES = {
    "Caddy keeps the path": (CADDY, "path.Caddyfile", "caddy run --adapter caddyfile --config site"),
    "nginx takes it off": (NGINX, "path.nginx.conf", "nginx -e stderr -p . -c site"),
}
BACKEND = """
import Pusher from "pusher-js";
import { createChat } from "chat-rooms-client";
import { createServer } from "chat-rooms-client/server";

const [url, key] = process.argv.slice(1);
const [server, chat] = [createServer({ url, key }), createChat({ url: `${url}api/chat-rooms`, Pusher })];
await server.putRoom("node", { members: [{ id: "sam" }] });
await chat.signIn({ getJwt: () => server.token("sam") });
// Only a socket can bring an answer that is still growing.
const heard = new Promise((resolve) => chat.room("node").subscribe(({ streams }) => streams[0] && resolve()));
await server.stream("node", async function* () { yield "Hello"; await heard; }, { as: "sam" });
chat.close();
"""


@contextmanager
def proxy(name, folder, port, chat_port):
    site, rules, command = PROXIES[name]
    rules = (ROOT / "deploy" / rules).read_text().replace("3000", str(chat_port))
    (folder / "site").write_text(site.replace("PORT", str(port)).replace("RULES", rules))
    path = f"{os.environ['PATH']}:/usr/sbin"
    environ = clean_environ(XDG_DATA_HOME=str(folder), XDG_CONFIG_HOME=str(folder), PATH=path)
    with running(command.split(), cwd=folder, env=environ, stderr=subprocess.DEVNULL):
        until(lambda: is_listening(port))
        yield


@pytest.fixture(scope="module", params=PROXIES)
def mounted(request, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("path"), free_port()
    url = f"http://127.0.0.1:{port}/chat"
    with (
        Served(folder, "--url", f"{url}/", "--workers=1", CHAT_PRESET="community") as served,
        proxy(request.param, folder, port, served.port),
        httpx.Client(base_url=url) as http,
    ):
        yield SimpleNamespace(url=url, served=served, chat=Chat(http))


def test_the_page_talks_and_uploads_and_asks_for_nothing_outside_the_path(mounted, new_page):
    mounted.chat.createUser(username="alice", password=PASSWORD)
    page, asked = new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(mounted.url)
    expect(page.locator("#connection")).to_have_text("Live")
    sign_in(page, "alice", PASSWORD)
    say(page, "Hello")
    shows(page, "Hello")
    mounted.chat.say(mounted.chat.own("zoe", username="zoe"), mounted.chat.room_ids(KEY)[0], "Welcome")
    shows(page, "Hello", "Welcome")
    attach(page, "a.png", png(90, 60), "image/png")
    say(page, "Look")
    shows(page, "Hello", "Welcome", "Look")
    page.reload()
    expect(page.locator(".picture img")).to_have_js_property("naturalWidth", 90)
    assert [url for url in asked if not url.startswith((f"{mounted.url}/", "blob:"))] == [mounted.url]


def test_the_tag_finds_the_api_and_its_language_under_the_path(mounted, new_page):
    with Client(mounted.url, KEY) as client, tag_site(mounted.url, lambda: client.token("kim")) as app:
        client.put_room("tagged", members=["kim"])
        page = new_page()
        page.goto(app.address("<chat-room room-id=tagged></chat-room>", "es"))
        expect(page.get_by_text("Aún no hay mensajes")).to_be_visible()
        client.send("tagged", "Hola")
        shows(page, "Hola")


def test_the_app_keeps_its_own_paths_and_never_gets_the_cookie(mounted):
    assert httpx.get(f"{mounted.url}-token").text == "the app"
    seated = mounted.chat.joinEphemeralRoom(roomId=mounted.chat.createEphemeralRoom()["roomId"])
    assert "; Path=/chat;" in seated.headers["set-cookie"]


def test_the_backends_and_the_commands_take_the_address(mounted, node_project):
    run(node_project, "node", "--input-type=module", "--eval", BACKEND, f"{mounted.url}/", KEY)
    with Client(mounted.url, KEY) as client:
        assert [(each["text"], each.get("interrupted")) for each in client.history("node")] == [
            ("Hello", None)
        ]
        client.send("node", files=[("largest.bin", bytes(25 * 2**20))])
    (mounted.served.folder / "in.jsonl").write_text('{"type": "user", "item": {"id": "imported"}}')
    for words in (["import", "in.jsonl"], ["export", "out"]):
        result = mounted.served.run(*words, "--url", mounted.url)
        assert result.returncode == 0, result.stderr
    assert '"imported"' in (mounted.served.folder / "out/chat.jsonl").read_text()
    assert 25 * 2**20 in [file.stat().st_size for file in (mounted.served.folder / "out").rglob("*")]


@pytest.mark.parametrize("name", PROXIES)
def test_while_the_chat_is_down_its_script_gets_no_error_for_a_browser_to_keep(tmp_path, name):
    with proxy(name, tmp_path, port := free_port(), free_port()), ThreadPoolExecutor() as pool:
        script, health = (
            pool.submit(httpx.get, f"http://127.0.0.1:{port}/chat/{path}", timeout=30)
            for path in ("embed.js", "api/chat-rooms/health")
        )
        assert isinstance(script.exception(), httpx.RemoteProtocolError)
        assert health.result().status_code == 502


@pytest.mark.parametrize("base", ["/Team/chat", "/api", "/app", "/bucket", "/page"])
def test_any_path_works_whether_or_not_it_is_taken_off(tmp_path, base):
    served = Served(tmp_path, "--workers=1")
    served.settings["CHAT_PUBLIC_URL"] = served.url + base
    with served:
        assert served.chat.getConfig()["pusher"]["wsPath"] == base
        link = buckets.link(served.chat, KEY, buckets.send_file(served.chat, KEY, served.chat.managed()))
        for root in (served.url + base, served.url, f"{served.url}/", f"{served.url}{base}/"):
            for path in (
                "/",
                "/page/main.js",
                "/api/chat-rooms/health",
                link.removeprefix(served.url + base),
            ):
                assert httpx.get(root + path).status_code == 200, root + path
            open_socket(root).close()
