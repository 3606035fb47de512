"""The Python client's `answer_unread`, against a real `serve`."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from chat_rooms_client import AsyncChat

pytestmark = pytest.mark.slow


def texts(real):
    return [message["text"] + "!" * message.get("interrupted", False) for message in real.history("a")][::-1]


def test_each_question_is_answered_once_and_in_order_also_by_threads_at_once(client, real):
    real.send("a", "Welcome")
    real.send("a", "One", as_user="zoe")
    real.call("sendMessage", as_user="zoe", roomId="a", content="Two, begun", continues=True)
    real.send("a", "Two", as_user="zoe")
    assert [room["unread"] for room in client.inbox("bot")] == [4]
    asked = []

    def answer(question, options):
        asked.append(question["text"])
        real.send("a", f"Re: {question['text']}", **options)

    with ThreadPoolExecutor(3) as threads:
        [*threads.map(lambda _: client.answer_unread("a", answer, as_user="bot"), range(3))]
    assert (asked, texts(real)[4:]) == (["One", "Two"], ["Re: One", "Re: Two"])
    assert [room["unread"] for room in client.inbox("bot")] == [0]


@pytest.mark.parametrize(
    ("left_behind", "in_the_end"),
    [
        (None, ["Anew"]),
        ({}, ["First"]),
        ({"interrupted": True}, ["First!", "Anew"]),
        ({"continues": True}, ["First", "…!", "Anew"]),
    ],
)
def test_after_a_crash_a_question_is_answered_unless_it_has_a_whole_answer(
    client, real, left_behind, in_the_end
):
    def crash(_, options):
        if left_behind is not None:
            fields = {"clientId": options["client_id"], "data": options["data"], **left_behind}
            real.call("sendMessage", as_user="bot", roomId="a", content="First", **fields)
        raise ZeroDivisionError

    real.send("a", "Why?", as_user="zoe")
    with pytest.raises(ZeroDivisionError):
        client.answer_unread("a", crash, as_user="bot")
    client.answer_unread("a", lambda _, options: real.stream("a", ["Anew"], **options), as_user="bot")
    assert texts(real) == ["Why?", *in_the_end]


def test_an_async_function_is_awaited_or_refused(real):
    async def main():
        async with AsyncChat(real.url, real.key) as chat:
            await chat.answer_unread(
                "a", lambda _, options: chat.stream("a", ["Yes"], **options), as_user="bot"
            )

    class Later:
        def __await__(self):
            yield

    real.send("a", "Why?", as_user="zoe")
    with pytest.raises(TypeError, match="not an async one"):
        real.answer_unread("a", lambda *_: Later(), as_user="bot")
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, main()).result()
    assert texts(real) == ["Why?", "Yes"]


def test_an_inbox_is_read_past_its_first_page(client):
    ids = [client.put_room(f"r{n}", members=["bot"])["id"] for n in range(101)]
    assert sorted(room["id"] for room in client.inbox("bot")) == sorted(["a", *ids])
