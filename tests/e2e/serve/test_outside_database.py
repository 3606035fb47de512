"""`serve` on a Redis that someone else runs, and that restarts, fails over or limits its user."""

import asyncio
import json
import os
import ssl
import subprocess
import threading
from contextlib import closing, contextmanager, suppress

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from lib.server import valkey_server
from tests.support.client import KEY
from tests.support.listening import open_socket, own_signature, subscribe
from tests.support.processes import free_port, until
from tests.support.served import Served


@contextmanager
def database(folder, *options):
    with valkey_server.started(folder, options=options) as server, server.client() as db:
        db.server = server
        yield db


@contextmanager
def serving(tmp_path, url):
    with Served(tmp_path / "chat", "--workers", "1", REDIS_URL=url) as served:
        served.send = lambda: served.chat.sendMessage(KEY, roomId="order-1", content="hello")
        served.zoe, _ = served.chat.own("zoe"), served.chat.managed("zoe")
        yield served


def hears_a_message(served):
    with suppress(ConnectionClosed, TimeoutError), open_socket(served.url) as link:
        subscribe(link, **own_signature(served.chat, served.zoe, link))
        return served.send().status == 201 and json.loads(link.recv(1))["event"] == "room-message"
    return False


def test_it_follows_the_name_after_a_failover(tmp_path):
    name, port = tmp_path / "name", free_port()
    with (
        database(
            tmp_path / "a", "--port", str(port), "--bind", "127.0.0.1", "--repl-diskless-sync-delay", "0"
        ) as old,
        database(tmp_path / "b", "--replicaof", "127.0.0.1", str(port)) as new,
    ):
        name.symlink_to(old.server.path)
        with serving(tmp_path, f"unix://{name}") as served:
            until(lambda: new.exists("chat:managed:order-1"))
            new.replicaof("NO", "ONE")
            old.replicaof("127.0.0.1", free_port())
            assert served.send().status == 503 and "READONLY" in served.log.read_text()
            assert served.chat.getMessages(served.zoe, roomId="order-1").status == 200
            name.unlink()
            name.symlink_to(new.server.path)
            assert served.send().status == 201
            until(lambda: hears_a_message(served))


def test_each_passing_fault_is_a_503_that_is_named_and_ends_with_its_cause(tmp_path):
    options = "--busy-reply-threshold", "10", "--enable-debug-command", "yes"
    with database(tmp_path / "db", *options) as db, serving(tmp_path, f"unix://{db.server.path}") as served:

        def expect(cause):
            refused = until(lambda: (answer := served.send()).status != 201 and answer)
            assert (refused.status, "Retry-After" in refused.headers) == (503, True)
            assert cause in served.log.read_text()

        def in_background(*command):
            connection = db.connection_pool.make_connection()
            connection.send_command(*command)
            return connection

        busy = in_background("EVAL", "while true do end", 0)
        expect("BUSY")
        db.script_kill()
        until(lambda: served.send().status == 201)

        db.execute_command("ACL", "SETUSER", "default", "-eval", "-evalsha", "-info")
        expect("NOPERM")
        assert served.chat.health(KEY)["memory"] == {"used": 0, "limit": 0}
        db.execute_command("ACL", "SETUSER", "default", "+@all")
        assert served.send().status == 201

        db.config_set("key-load-delay", 50_000, "loading-process-events-interval-bytes", 1024)
        db.mset({f"filler:{n}": os.urandom(2000) for n in range(20)})
        loading = in_background("DEBUG", "RELOAD")
        expect("LOADING")
        until(lambda: hears_a_message(served))

        db.client_pause(7000)
        expect("does not answer in time")
        durations = [
            json.loads(line)["durationMs"] for line in served.log.read_text().splitlines() if line[:1] == "{"
        ]
        assert max(durations) < 13_500
        until(lambda: hears_a_message(served))
        for connection in (busy, loading):
            connection.disconnect()


def test_a_user_without_channels_is_named_at_the_start_and_later(tmp_path):
    with database(tmp_path / "db") as db, serving(tmp_path, f"unix://{db.server.path}") as served:
        db.execute_command("ACL", "SETUSER", "default", "resetchannels")
        until(lambda: "sockets are closed until events can be heard (Redis: NOPERM" in served.log.read_text())
        with connect(f"ws{served.url[4:]}/app/local") as link, pytest.raises(ConnectionClosed):
            link.recv(10)
        assert link.close_code == 4100  # after a refused handshake, pusher-js would wait for 15 s
        for result in (served.run("check"), served.run("serve", "--port", "0", "--data", "other")):
            assert result.returncode == 1 and "a key or a channel" in result.stdout + result.stderr
        db.execute_command("ACL", "SETUSER", "default", "allchannels")
        until(lambda: hears_a_message(served))


@pytest.mark.parametrize(("host", "is_accepted"), [("localhost", True), ("elsewhere.test", False)])
def test_a_certificate_must_be_for_the_host(tmp_path, host, is_accepted):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={host} -addext subjectAltName=DNS:{host}"
    subprocess.run([*making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with database(tmp_path / "db") as db, behind_tls(db.server.path, certificate, key) as port:
        result = Served(tmp_path).run(
            "check", REDIS_URL=f"rediss://localhost:{port}?ssl_ca_certs={certificate}"
        )
    assert (result.returncode == 0, "is for another host" in result.stdout) == (is_accepted, not is_accepted)


@contextmanager
def behind_tls(socket_path, certificate, key):
    """Yields a port that passes connections on to the Unix socket."""
    context, loop = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), asyncio.new_event_loop()
    context.load_cert_chain(certificate, key)

    async def copy(reader, writer):
        with suppress(OSError), closing(writer):
            while data := await reader.read(2**16):
                writer.write(data)

    async def pass_on(reader, writer):
        inner_reader, inner_writer = await asyncio.open_unix_connection(socket_path)
        await asyncio.gather(copy(reader, inner_writer), copy(inner_reader, writer))

    # Not in this thread, where Playwright's loop runs once any test has opened a browser.
    threading.Thread(target=loop.run_forever, daemon=True).start()
    starting = asyncio.start_server(pass_on, "127.0.0.1", 0, ssl=context)
    server = asyncio.run_coroutine_threadsafe(starting, loop).result()
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        loop.call_soon_threadsafe(server.close)


def test_an_embedded_database_that_was_left_behind_is_named(tmp_path):
    with database(tmp_path / "db") as db, serving(tmp_path, f"unix://{db.server.path}") as served:
        assert "unused database" not in served.log.read_text()
        served.stop()
        (served.data / "appendonlydir").mkdir()
        served.start()
        assert "appendonlydir is an unused database" in served.log.read_text()


def test_it_does_not_start_empty_when_the_url_goes_missing(tmp_path):
    with database(tmp_path / "db") as db, serving(tmp_path, f"unix://{db.server.path}") as served:
        assert served.run("backup", "saved", "--data", "data").returncode == 0
    refused = served.run("serve", "--port", "0", "--data", "data", REDIS_URL="")
    assert (refused.returncode, "Set REDIS_URL again" in refused.stderr) == (1, True)
    assert served.run("restore", "saved", "--data", "data", REDIS_URL="").returncode == 0
    with Served(tmp_path / "chat", "--workers", "1") as again:
        assert again.chat.getRoom(KEY, roomId="order-1").status == 200
