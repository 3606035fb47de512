"""`chat-rooms serve` as an operator and a browser meet it."""

import json
import socket
import ssl
import subprocess

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.support import buckets
from tests.support.client import KEY, PASSWORD, Chat, Login
from tests.support.listening import open_socket, own_signature, subscribe
from tests.support.processes import ROOT, clean_environ, dev_process, free_port, running, until
from tests.support.served import Served


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("serve"), "--workers", "1", CHAT_PRESET="community") as served:
        yield served


def closing_code(link):
    with pytest.raises(ConnectionClosed):
        while link.recv(10):
            pass
    return link.close_code


@pytest.mark.parametrize(
    ("flags", "settings", "named"),
    [
        ([], {"CHAT_PRESET": "club"}, "CHAT_PRESET"),
        ([], {"CHAT_MEMORY_MB": "much"}, "CHAT_MEMORY_MB"),
        ([], {"REDIS_URL": "https://example.com"}, "REDIS_URL"),
        *(([], {"REDIS_URL": f"redis://:{word}@127.0.0.1:9"}, "%2F") for word in ("a/b", "1#b", "1?b", "[b")),
        ([], {"CHAT_PACE": "fast"}, "CHAT_PACE"),
        ([], {"KV_REST_API_URL": "http://127.0.0.1:9", "KV_REST_API_TOKEN": "t"}, "PUSHER_KEY"),
        *((["--url", f"https://example.com/{path}"], {}, "--url") for path in ("a?b", "a/../b", "a;b")),
    ],
)
def test_a_wrong_setting_stops_it_at_the_start(tmp_path, flags, settings, named):
    result = Served(tmp_path).run("serve", "--port", "0", *flags, **settings)
    assert (result.returncode, named in result.stderr, result.stderr.count("\n")) == (1, True, 1)


def test_its_secrets_stay_in_the_folder_and_no_stand_in_is_open(served):
    password = served.data / "admin-password"
    assert password.stat().st_mode & 0o077 == 0 and password.read_text() not in served.log.read_text()
    for path in ("/upstash", "/upstash/pipeline", "/apps/1/events"):
        assert served.chat.http.post(path, json=["PING"]).json() == {"error": "Invalid action"}
    lines = served.run("check", "--data", served.data).stdout
    assert "MB in use of" in lines and "FAILED" not in lines


def test_a_socket_has_limits(served):
    with open_socket(served.url) as link:
        assert [subscribe(link, f"room-{n}") for n in range(501)] == [True] * 500 + [False]
        link.send("x" * 16_385)
        assert closing_code(link) == 1009


def test_a_ban_ends_the_listening_even_with_a_spare_signature(served):
    eve = served.chat.own("eve", username="eve")
    with open_socket(served.url) as link, open_socket(served.url) as spare:
        assert subscribe(link, **own_signature(served.chat, eve, link))
        kept = own_signature(served.chat, eve, spare)
        served.chat.banUser(KEY, user="eve", banned=True)
        assert (json.loads(link.recv(10))["event"], closing_code(link)) == ("session-ended", 4200)
        spare.send(json.dumps({"event": "pusher:subscribe", "data": kept}))
        assert closing_code(spare) == 4200


@pytest.mark.parametrize(
    "action", ["setPassword", "logoutCurrent", "refreshToken", "authenticateWithPassword"]
)
def test_whatever_ends_a_token_ends_its_listening(served, action):
    chat, name = served.chat, action[:6].lower()
    stolen, own = (Login(name, chat.createUser(username=name, password=PASSWORD)["token"]) for _ in range(2))
    fields = {"username": name, "password": PASSWORD, "currentPassword": PASSWORD, "oldToken": stolen.token}
    with open_socket(served.url) as link:
        assert subscribe(link, **own_signature(chat, stolen, link))
        assert chat.call(action, stolen if action == "logoutCurrent" else own, fields).status < 300
        assert (json.loads(link.recv(10))["event"], closing_code(link)) == ("sign-again", 4200)
    with open_socket(served.url) as link:
        assert own_signature(chat, stolen, link)["error"] and subscribe(
            link, **own_signature(chat, own, link)
        )


def test_a_file_link_outlives_a_new_first_key(tmp_path):
    with Served(tmp_path, "--workers", "1") as served:
        link = buckets.link(served.chat, KEY, buckets.send_file(served.chat, KEY, served.chat.managed()))
        for keys, status in ((f"{'n' * 40},{KEY}", 200), ("n" * 40, 403)):
            served.stop()
            served.settings["CHAT_SERVER_KEY"] = keys
            served.start()
            assert httpx.get(link).status_code == status


def test_files_are_sandboxed_and_have_ranges(served):
    _, url = buckets.check_the_life_of_a_file(served.chat, KEY, served.chat.managed())
    part = httpx.get(url, headers={"range": "bytes=1-2"})
    assert (part.status_code, part.content, part.headers["x-content-type-options"]) == (206, b"ir", "nosniff")
    assert part.headers["content-security-policy"].startswith("sandbox")


def test_unfinished_requests_are_dropped(served):
    starts = [
        b"",
        b"GET / HTTP/1.1\r\nhost",
        b"POST /?action=createUser HTTP/1.1\r\ncontent-length: 9\r\n\r\n{",
    ]
    peers = [socket.create_connection(("127.0.0.1", served.port), timeout=60) for _ in starts]
    for peer, start in zip(peers, starts, strict=True):
        peer.sendall(start)
    for peer in peers:
        with peer:
            assert peer.recv(1) == b""


def test_near_the_limit_on_files_sockets_are_refused_and_http_goes_on(tmp_path):
    with Served(tmp_path, "--workers", "1", prefix=["prlimit", "--nofile=100"]) as served:
        links = []
        with pytest.raises(InvalidStatus):
            links.extend(open_socket(served.url) for _ in range(100))
        assert httpx.get(f"{served.url}/api/chat-rooms/health").status_code == 200
        for link in links:
            link.close()


def test_dev_and_serve_open_each_others_folder(tmp_path):
    with Served(tmp_path, CHAT_PRESET="syaos") as served:
        served.chat.always = {}
        alice = Login("alice", served.chat.createUser(username="alice", password=PASSWORD)["token"])
        [room] = served.chat.room_ids()
        assert served.chat.say(alice, room, "hello").status == 201
    served.data.rename(tmp_path / ".data")
    with dev_process(tmp_path, CHAT_PRESET="syaos") as (_, url, _), httpx.Client(base_url=url) as http:
        assert Chat(http).contents(room) == ["hello"]


def test_behind_caddy_with_tls(tmp_path):
    port = free_port()
    url, root = f"https://localhost:{port}", tmp_path / "caddy/pki/authorities/local/root.crt"
    with Served(tmp_path, "--url", url, "--workers", "1") as served:
        options = "{\nadmin off\nskip_install_trust\nlocal_certs\nauto_https disable_redirects\n}\n"
        site = (
            (ROOT / "deploy/Caddyfile").read_text().replace("chat.example.com {", f"{url} {{\nbind 127.0.0.1")
        )
        (tmp_path / "Caddyfile").write_text(options + site.replace("3000", str(served.port)))
        environ = clean_environ(XDG_DATA_HOME=str(tmp_path), XDG_CONFIG_HOME=str(tmp_path))
        with running(["caddy", "run"], cwd=tmp_path, env=environ, stderr=subprocess.DEVNULL):
            until(lambda: list(tmp_path.glob("caddy/certificates/*/localhost/*.json")))
            trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            trust.load_verify_locations(root)
            with httpx.Client(base_url=url, verify=trust) as http:
                chat = until(lambda: answers(Chat(http)))
                zoe, room = chat.own("zoe"), chat.managed("zoe")
                options = chat.getConfig()["pusher"]
                assert (options["wssPort"], options["forceTLS"]) == (port, True)
                made = chat.createUpload(zoe, roomId=room, name="a.png", type="image/png", size=3_000_000)
                http.put(made["url"], headers=made["headers"], content=bytes(3_000_000)).raise_for_status()
                with open_socket(url, ssl=trust) as link:
                    assert subscribe(link, **own_signature(chat, zoe, link))
                    chat.always = {"api": 2}
                    message = chat.sendMessage(zoe, roomId=room, attachments=[made["id"]])["message"]
                    assert json.loads(link.recv(10))["event"] == "room-message"
                assert len(http.get(buckets.link(chat, zoe, message)).content) == 3_000_000


def answers(chat):
    try:
        return chat.health() and chat
    except httpx.TransportError:
        return None
