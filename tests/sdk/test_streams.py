"""The Python client's `stream`, against a real `serve`."""

import asyncio
import json
import sqlite3
import threading
import time

import httpx
import pytest
from chat_rooms_client import AsyncChat, ChatError

from tests.support.client import KEY, Chat, Login
from tests.support.listening import open_socket, own_signature, subscribe
from tests.support.processes import until
from tests.support.served import Served

pytestmark = pytest.mark.slow


@pytest.fixture
def heard(real):
    """Gives the next streaming event that reaches zoe's socket."""
    with httpx.Client(base_url=real.url) as http, open_socket(real.url) as socket:
        chat, token = Chat(http), real.token("zoe")
        zoe = Login(chat.signInWithJwt(token)["user"]["username"], token)
        assert subscribe(socket, **own_signature(chat, zoe, socket))

        def next_event():
            while (frame := json.loads(socket.recv(10)))["event"] != "message-streaming":
                pass
            return json.loads(frame["data"])

        yield next_event


def stored(real):
    return [(message["text"], message.get("interrupted", False)) for message in real.history("a")][::-1]


def stop(real, client_id):
    real.call("stopStream", as_user="zoe", roomId="a", clientId=client_id)


def test_an_answer_grows_is_repeated_while_it_waits_and_is_stored_once(client, real, heard):
    def chunks():
        yield "We <"
        until(lambda: heard()["text"] == "We <")
        assert (heard()["text"], stored(real)) == ("We <", [])
        yield "3 you"

    answer = client.stream("a", chunks(), as_user="bot", mentions=[7], data={"n": 1})
    assert (answer, stored(real)) == (
        {"messages": [*real.history("a")], "stopped": False},
        [("We <3 you", False)],
    )
    assert (len(answer["messages"][0]["mentions"]), answer["messages"][0]["data"]) == (1, {"n": 1})


def test_a_stop_closes_the_source_and_marks_what_it_gave(client, real):
    def chunks():
        yield "So far"
        stop(real, "q")
        while True:
            time.sleep(0.01)
            yield ""

    source = chunks()
    assert client.stream("a", source, as_user="bot", client_id="q")["stopped"]
    assert stored(real) == [("So far", True)]
    until(lambda: source.gi_frame is None)


def test_a_failure_is_raised_after_the_text_so_far_is_sent(client, real):
    with pytest.raises(ZeroDivisionError):
        client.stream("a", (f"{1 // n}" for n in (1, 1, 0)))
    with pytest.raises(TypeError, match="chunks must give strings, not NoneType"):
        client.stream("a", ["Half", None])
    assert stored(real) == [("11", True), ("Half", True)]


def test_a_stalled_answer_is_sent_while_its_source_still_hangs(client, real):
    def chunks():
        yield "We will refund"
        until(lambda: stored(real))
        yield " nothing"

    with pytest.raises(TimeoutError, match="gave nothing for"):
        client.stream("a", chunks(), stall_seconds=0.5)
    assert stored(real) == [("We will refund", True)]


def test_an_empty_answer_is_withdrawn(client, real, heard):
    assert client.stream("a", [" ", "\n"], as_user="bot") == {"messages": [], "stopped": False}
    until(lambda: heard().get("withdrawn"))


def test_a_refusal_ends_an_endless_source(client):
    with pytest.raises(ChatError) as raised:
        client.stream("nowhere", iter(lambda: "word ", None))
    assert raised.value.code == "room_not_found"


@pytest.mark.parametrize("client_id", ["q", "q" * 99])
def test_a_long_answer_is_split_as_the_server_counts_and_a_repeat_stores_no_part_twice(
    client, real, client_id
):
    for _ in range(2):
        client.stream("a", ["One. " * 9 + "\n\n", "😀" * 130], client_id=client_id)
    assert stored(real) == [("One. " * 9, False), ("😀" * 100, False), ("😀" * 30, False)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Yes.", "No. " * 150),
        ("One. " * 60, "Two. " * 150),
        ("Same " * 60, "Same " * 150),
        ("Same " * 40, "Same " * 150),
        ("Same " * 150, "Same " * 40),
        ("Yes.", "Longer than is held back. " * 3000),
    ],
    ids=lambda text: f"{len(text)}",
)
def test_a_repeat_that_differs_stores_nothing(client, real, first, second):
    client.stream("a", [first], as_user="bot", client_id="q")
    before = [*real.history("a")]
    again = client.stream("a", [second], as_user="bot", client_id="q")
    assert [*real.history("a")] == before
    assert again["messages"][0]["id"] == before[-1]["id"]


def test_a_long_answer_is_shown_whole_and_stored_only_at_its_end(client, real, heard):
    def chunks():
        yield "word " * 100
        until(lambda: heard()["text"].split() == ["word"] * 100)
        assert stored(real) == []

    messages = client.stream("a", chunks(), as_user="bot")["messages"]
    assert [message.get("continues") for message in messages] == [True, True, None]


def test_chat_reads_the_source_in_the_callers_thread(real):
    rows = sqlite3.connect(":memory:").execute("select 'a' union select 'b'")
    assert real.stream("a", (text for (text,) in rows))["messages"][0]["text"] == "ab"


def test_ctrl_c_does_not_end_an_answer_in_silence(real):
    def chunks():
        yield "Half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        real.stream("a", chunks())
    assert stored(real) == [("Half", True)]


@pytest.mark.parametrize("ending", ["stop", "cancel"])
def test_async_chat_aborts_the_request_to_the_model(real, portal, ending):
    async def main():
        waiting, aborted, tasks = asyncio.Event(), asyncio.Event(), asyncio.all_tasks()

        async def model():
            try:
                yield "So far"
                waiting.set()
                await asyncio.Future()
            finally:
                aborted.set()

        async with AsyncChat(real.url, real.key) as chat:
            task = asyncio.create_task(chat.stream("a", model(), client_id="q"))
            await waiting.wait()
            stop(real, "q") if ending == "stop" else task.cancel()
            await asyncio.wait([task])
        assert (aborted.is_set(), task.cancelled()) == (True, ending == "cancel")
        assert asyncio.all_tasks() == tasks

    portal.call(main)
    assert stored(real) == [("So far", True)]


def test_the_last_send_outlasts_a_restart(connect, tmp_path):
    with Served(tmp_path, "--workers=1") as served:
        client = connect(served.url, KEY)
        client.put_room("a")
        restart = threading.Timer(3, served.start)  # after an ordinary call would have given up

        def chunks():
            yield "All "
            served.kill()
            restart.start()
            yield "of it"

        client.stream("a", chunks())
        restart.join()
        assert stored(client) == [("All of it", False)]
