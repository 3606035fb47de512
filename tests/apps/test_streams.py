"""An answer that is shown while it grows."""

import json

import pytest

from tests.support.client import KEY, As

BOT = As("bot")


@pytest.fixture
def room(app):
    return app.managed("zoe", "sam", "bot")


def stream(app, content, caller=BOT, room="order-1", client_id="a1"):
    return app.streamMessage(caller, roomId=room, clientId=client_id, content=content)


def heard(answer):
    return answer.events[0][2]


def listeners(answer):
    return {channel.removeprefix("private-chats-") for channel, _ in answer.sent}


def test_members_hear_plain_text_and_nothing_is_stored(app, room):
    people = [app.own(name) for name in ("zoe", "sam", "bot")]
    before = {(key, value) for key, _, value in app.snapshot()}
    answers = [stream(app, text) for text in ("", "1 < 2", "1 < 2 &amp; more")]
    assert [answer.body for answer in answers] == [{"stopped": False}] * 3
    assert listeners(answers[0]) == {person.name for person in people}
    first, second, third = map(heard, answers)
    assert first["n"] < second["n"] < third["n"]
    assert third | {"n": 0} == {
        "roomId": room,
        "username": people[2].name,
        "clientId": "a1",
        "n": 0,
        "from": 0,
        "text": "1 < 2 &amp; more",
    }
    assert {(key, value) for key, _, value in app.snapshot()} == before
    assert app.keys_holding("more") == []


def test_it_takes_one_call_or_two_as_a_user(app, room):
    assert [stream(app, "a", caller).calls["redis"] for caller in (KEY, BOT)] == [1, 2]


@pytest.mark.parametrize("letter", ["語", "😀", "\x01"])
def test_a_long_answer_is_sent_from_where_it_fits(app, room, letter):
    whole = letter * (3900 // len(letter.encode("utf-16-le")) * 2) + "end"
    data = heard(stream(app, whole))
    assert whole.encode("utf-16-le")[2 * data["from"] :].decode("utf-16-le") == data["text"]
    size = len(json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode())
    assert size <= 10_000
    assert size > 9990 or data["from"] == 0


def test_it_has_the_rules_of_a_send(start_app):
    app = start_app(CHAT_PROFANITY="all")
    zoe = app.own("zoe")
    app.managed("zoe", "bot")
    app.putUsers(KEY, users=[{"id": "stranger"}])
    assert "shit" not in heard(stream(app, "oh shit"))["text"]
    assert stream(app, "x" * 4001).status == 400
    assert stream(app, "a", client_id="").status == 400
    assert stream(app, "a", As("stranger")).status == 404
    assert stream(app, "a", zoe).status == 403
    app.blockUser(zoe, user=app.own("bot").name, blocked=True)
    assert stream(app, "a").status == 403


def test_a_long_answer_may_fill_several_messages(app, room):
    def status(length):
        return app.streamMessage(BOT, roomId=room, clientId="a1", content="x" * length, isLong=True).status

    assert (status(50_000), status(50_001)) == (200, 400)


def test_the_backends_retry_says_whether_it_differs_whatever_was_masked(start_app):
    app = start_app(CHAT_PROFANITY="all")
    room = app.managed("zoe", "bot")
    tries = [{}, {}, {"content": "oh"}, {"continues": False}]
    usual = {"roomId": room, "clientId": "a1", "content": "oh shit <b> ", "continues": True}
    assert [app.sendMessage(BOT, **usual | each).body.get("differs") for each in tries] == [
        None,
        None,
        True,
        True,
    ]
    assert "continues" not in app.sendMessage(app.own("zoe"), **usual)["message"]


def test_a_banned_member_hears_nothing(start_app):
    app = start_app(CHAT_MANAGED="off")
    zoe, sam, bot = map(app.own, ("zoe", "sam", "bot"))
    rooms = [app.managed("zoe", "sam", "bot"), app.group(bot, zoe, sam), app.private(bot, zoe.name, sam.name)]
    app.banUser(KEY, userId="sam", banned=True)
    assert [listeners(stream(app, "a", room=room)) for room in rooms] == [{zoe.name, bot.name}] * 3


def test_whoever_may_write_can_stop_that_one_stream(app, room):
    app.managed({"id": "sam", "role": "reader"})
    assert app.stopStream(app.own("sam"), roomId=room, clientId="a1").status == 403
    assert stream(app, "a")["stopped"] is False
    assert app.stopStream(app.own("zoe"), roomId=room, clientId="a1").body == {"success": True}
    stopped = stream(app, "ab")
    assert (stopped.body, stopped.events) == ({"stopped": True}, [])
    assert stream(app, "b", client_id="a2")["stopped"] is False
    assert app.sendMessage(BOT, roomId=room, clientId="a1", content="ab").status == 201


def test_a_stream_can_be_withdrawn_also_once_it_is_stopped(app, room):
    app.stopStream(app.own("zoe"), roomId=room, clientId="a1")
    answer = app.streamMessage(BOT, roomId=room, clientId="a1", content="unseen", withdrawn=True)
    assert (answer["stopped"], heard(answer)["withdrawn"], heard(answer)["text"]) == (True, True, "")


def test_only_the_backend_marks_an_answer_as_cut_short(app, room):
    for caller in (BOT, app.own("zoe")):
        app.sendMessage(caller, roomId=room, content="We will refund", interrupted=True)
    assert [each.get("interrupted") for each in app.getMessages(KEY, roomId=room)["messages"]] == [None, True]


def test_an_answer_with_the_id_of_its_question_still_names_its_stream(app, room):
    asked = app.say(app.own("zoe"), room, "When?")["message"]["id"]
    event = heard(app.sendMessage(BOT, roomId=room, content="Today", clientId=asked))
    stored = app.getMessages(KEY, roomId=room)["messages"][0]
    assert (stored, stored["streamId"], "clientId" in stored) == (event["message"], asked, False)
