"""`serve`'s metrics, with a real Prometheus."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.client import KEY
from tests.support.listening import open_socket
from tests.support.processes import free_port, running, until
from tests.support.served import Served

MONITOR_KEY = "m" * 32


@contextmanager
def scraping(served):
    """Yields a function that gives the value of a query."""
    job = {
        "job_name": "chat-rooms",
        "scrape_interval": "1s",
        "metrics_path": "/api/chat-rooms/metrics",
        "authorization": {"credentials": MONITOR_KEY},
        "static_configs": [{"targets": [f"127.0.0.1:{served.port}"]}],
    }
    (served.folder / "prometheus.yml").write_text(json.dumps({"scrape_configs": [job]}))
    address = f"127.0.0.1:{free_port()}"
    flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=tsdb", f"--web.listen-address={address}"]

    def value(query):
        with suppress(httpx.TransportError, ValueError, LookupError):
            found = httpx.get(f"http://{address}/api/v1/query", params={"query": query}).json()
            return float(found["data"]["result"][0]["value"][1])

    with running(["prometheus", *flags], cwd=served.folder, stderr=subprocess.DEVNULL):
        yield value


@contextmanager
def paused(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_scrape_adds_up_two_workers_and_outlasts_one(tmp_path):
    with Served(tmp_path, "--workers", "2", CHAT_MONITOR_KEY=MONITOR_KEY) as served, ExitStack() as opened:
        room, workers = served.chat.managed("zoe", "sam"), served.pids("lib.server.worker")
        at_first = served.chat.metrics(MONITOR_KEY).body
        for status in (201, 429, 500, 503):
            assert f'chat_rooms_requests_total{{action="sendMessage",status="{status}"}} 0.0' in at_first
        headers = {"Authorization": f"Bearer {KEY}"}
        for sends, other in zip((3, 4), workers, strict=True):
            with paused(other):  # so that each worker gets a known share
                for content in ["hello"] * sends + [""]:
                    body = {"roomId": room, "content": content}
                    httpx.post(
                        f"{served.url}/api/chat-rooms/sendMessage", json=body, headers=headers, timeout=30
                    )
                opened.enter_context(open_socket(served.url))
        until(lambda: sum(day["messages"] for day in served.chat.getStatus(KEY)["days"]) == 7)
        text = served.chat.metrics(MONITOR_KEY).body
        subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)
        value = opened.enter_context(scraping(served))
        sends = [
            f'chat_rooms_requests_total{{action="sendMessage",status="{status}"}}' for status in (201, 400)
        ]
        queries = [
            *sends,
            'chat_rooms_request_duration_seconds_count{action="sendMessage"}',
            "chat_rooms_users",
        ]
        until(lambda: value("chat_rooms_sockets") == 2)
        assert [*map(value, queries)] == [7, 2, 9, 3]
        os.kill(workers[0], signal.SIGKILL)
        until(lambda: value("chat_rooms_sockets") == 1)
        assert [*map(value, queries)] == [7, 2, 9, 3]


def test_the_alert_rules():
    subprocess.run(["promtool", "test", "rules", Path(__file__).with_name("alerts.test.yml")], check=True)
