"""NO_PROXY as Docker and OrbStack set it."""

import os

import httpx
import pytest

from lib.base.proxies import normalize_no_proxy
from tests.support.client import KEY
from tests.support.processes import free_port


@pytest.mark.parametrize(
    ("given", "for_httpx"),
    [
        ("[::1]", "::1"),
        (" fd12:3456::/48", "fd12:3456::"),
        ("[FD00::]/8", "FD00::"),
        ("fe80::1%eth0", "fe80::1"),
        ("[::1]:8080", "all://[::1]:8080"),
        ("localhost ::1;[::2]", "localhost,::1,::2"),
        ("fd00:*,[::1]:*,http://fd00::1,localhost", "localhost"),
        ("::1,10.0.0.0/8,.example.com,cafe:80,*", "::1,10.0.0.0/8,.example.com,cafe:80,*"),
    ],
)
def test_each_entry_keeps_its_host(monkeypatch, given, for_httpx):
    monkeypatch.setenv("NO_PROXY", given)
    normalize_no_proxy()
    normalize_no_proxy()
    assert os.environ["NO_PROXY"] == for_httpx
    httpx.Client().close()


@pytest.mark.parametrize("name", ["NO_PROXY", "no_proxy"])
def test_every_service_is_reached_without_the_proxy(start_app, stack, monkeypatch, name):
    monkeypatch.delenv(name.swapcase(), raising=False)
    monkeypatch.setenv(name, "fd12:3456::/48,[::1],[::1]:80,127.0.0.1")
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    app = start_app(**stack.webhook("message.sent"))
    sent = app.sendMessage(KEY, roomId=app.managed("zoe"), content="hello")
    assert (app.health().status, len(sent.events), len(sent.notices)) == (200, 1, 1)
    asked = {"roomId": app.public(KEY), "prompt": "hello"}
    assert app.generateRyoReply(app.own("zoe"), **asked).status == 201
