"""The Python client in forked workers and behind proxies."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from chat_rooms_client._proxies import proxy_for
from starlette.responses import JSONResponse

from tests.support.client import KEY
from tests.support.processes import clean_environ, free_port, is_listening, running, until
from tests.support.served import family
from tests.support.stack import serving

PROXY = "http://proxy.test:8080"
PRELOADED_APP = """
import os, httpx
from chat_rooms_client import Chat

chat = Chat(os.environ["URL"], os.environ["KEY"], timeout=5, transport={transport})
chat.call("getRoom", roomId="a")

def app(environ, start_response):
    room = chat.call("getRoom", roomId=environ["PATH_INFO"][1:])["room"]
    start_response("200 OK", [("worker", str(os.getpid()))])
    return [room["id"].encode()]
"""


@pytest.mark.slow
@pytest.mark.parametrize("transport", ["None", "httpx.HTTPTransport(retries=1)"])
def test_workers_of_a_preloaded_gunicorn_get_their_own_answers(real, tmp_path, transport):
    rooms, port = [real.put_room(f"r{n}")["id"] for n in range(6)] * 20, free_port()
    (tmp_path / "shop.py").write_text(PRELOADED_APP.format(transport=transport))
    options = f"--preload --workers=4 --no-control-socket --bind=127.0.0.1:{port} shop:app"
    command, environ = (
        [sys.executable, "-m", "gunicorn", *options.split()],
        {"URL": real.url, "KEY": real.key},
    )
    with (
        running(command, cwd=tmp_path, env=clean_environ(**environ)) as gunicorn,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=30) as http,
        ThreadPoolExecutor(6) as threads,
    ):
        try:
            until(lambda: is_listening(port) and len(family(gunicorn.pid)) == 5)
            answers = [*threads.map(http.get, rooms)]
        finally:
            gunicorn.terminate()
            gunicorn.wait()
    assert [answer.text for answer in answers] == rooms
    assert len({answer.headers["worker"] for answer in answers}) > 1


@pytest.mark.parametrize(
    ("url", "no_proxy", "is_direct"),
    [
        ("http://[::1]:3000", "[::1]", True),
        ("http://[::1]:3000", "::1", True),
        ("http://[::1]:3000", "[::1]:3000", True),
        ("http://[fd12:3456::7]", "localhost, fd12:3456::/48", True),
        ("http://[fd99::7]", "fd12:3456::/48", False),
        ("http://10.1.2.3:3000", "fd12::/48,10.0.0.0/8", True),
        ("https://chat.example.test", "[::1],.example.test", True),
        ("https://chat.example.test", "https://example.test", True),
        ("https://chat.example.test", "localhost,*", True),
        ("https://notexample.test", "example.test,", False),
        ("http://chat:3000", "chat:4000", False),
    ],
)
def test_no_proxy_takes_names_addresses_and_ranges(url, no_proxy, is_direct):
    assert proxy_for(url, {"all": "proxy.test:8080", "no": no_proxy}) == (None if is_direct else PROXY)


def test_the_environments_proxy_is_used_beside_an_ipv6_range(connect, monkeypatch):
    async def echo(scope, receive, send):
        await JSONResponse({"host": dict(scope["headers"])[b"host"].decode()})(scope, receive, send)

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with serving(echo) as url:
        monkeypatch.setenv("HTTP_PROXY", url)
        monkeypatch.setenv("NO_PROXY", "[::1],fd12:3456::/48")
        assert connect("http://127.0.0.1:1", KEY).call("health") == {"host": "127.0.0.1:1"}
