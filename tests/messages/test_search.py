import random

import pytest

from lib.messages import search
from tests.support import syaos
from tests.support.buckets import send_file
from tests.support.client import KEY

TEXTS = ["Café & <crème>", "東京駅で", "STRASSE İzmir", "Łódź", "한국어", "がっこう", "it\u2019s"]


@pytest.mark.parametrize(
    ("q", "found"),
    [
        ("CREME cafe", [0]),
        ("cafe\u0301 &", [0]),
        ("amp", []),
        ("cafe tea", []),
        ("東京", [1]),
        ("straße izmir", [2]),
        ("lodz", [3]),
        ("하", []),
        ("かっこう", []),
        ("it's", [6]),
        (".*", []),
    ],
)
def test_words_match_as_typed_whatever_the_case_and_accents(app, q, found):
    room = app.managed()
    ids = [app.sendMessage(KEY, roomId=room, content=text)["message"]["id"] for text in TEXTS]
    answer = app.searchMessages(KEY, roomId=room, q=q)
    assert ([ids.index(each["id"]) for each in answer["messages"]], "cursor" in answer.body) == (found, False)


def test_file_names_match_and_one_message_can_be_fetched(start_app, bucket):
    app = start_app(**bucket.settings)
    room = app.managed()
    message = send_file(app, KEY, room, name="Reçu.pdf")
    assert app.searchMessages(KEY, roomId=room, q="recu")["messages"] == [message]
    assert app.getMessage(KEY, roomId=room, messageId=message["id"])["message"] == message
    assert app.getMessage(KEY, roomId=room, messageId="gone").code == (404, "not_found")


def test_bad_queries_and_too_many(app):
    zoe, room = app.own("zoe"), app.managed("zoe")
    for fields in ({"q": " "}, {"q": "x" * 201}, {"q": "x", "cursor": "junk"}):
        assert app.searchMessages(zoe, roomId=room, **fields).status == 400
    assert [app.searchMessages(zoe, roomId=room, q="x").status for _ in range(58)] == [200] * 57 + [429]


def test_cursors_find_each_match_once_while_people_send_and_delete(app, monkeypatch):
    monkeypatch.setattr(search, "MOST_TO_READ", 45)
    room, chance = app.public(KEY), random.Random(1)
    syaos.fill(app.db, room, 150)
    zoe = app.own("zoe")
    ids = [app.calm() or app.say(zoe, room, f"{n} {chance.choice('01')}")["message"]["id"] for n in range(70)]
    everything = app.getMessages(KEY, roomId=room, limit=500)["messages"]
    found, cursor = [], ""
    while cursor is not None:
        answer = app.searchMessages(KEY, roomId=room, q="1", cursor=cursor)
        found, cursor = found + [each["id"] for each in answer["messages"]], answer.body.get("cursor")
        app.say(zoe, room, f"1 {len(found)} {cursor}")
        if cursor:
            app.deleteMessage(KEY, roomId=room, messageId=cursor.partition(".")[2])
        if cursor and cursor.partition(".")[2] in ids:
            app.db.delete(f"chat:deleted:{room}")  # as after a thousand more deletions
    assert found == [each["id"] for each in everything if "1" in each["content"]]
