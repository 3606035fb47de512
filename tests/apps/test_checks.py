"""The app's own check of each message, before it is stored."""

import pytest

from lib.clients import checker
from tests.support.buckets import upload
from tests.support.client import KEY, As
from tests.support.stack import HOOK_SECRET

CARD, ROOM = "4111 1111 1111 1111", "order-1"


@pytest.fixture
def start_checked(start_app, endpoint):
    def start(**settings):
        app = start_app(**{"CHAT_CHECK_URL": endpoint.url, "CHAT_WEBHOOK_SECRET": HOOK_SECRET} | settings)
        app.managed("zoe", "sam", {"id": "kim", "role": "reader"})
        return app, app.own("zoe")

    return start


def test_the_endpoint_gets_the_plain_text_and_who_wrote_it(start_checked, endpoint):
    app, zoe = start_checked()
    sent = app.say(zoe, ROOM, "1 < 2", data={"a": 1})["message"]
    app.editMessage(zoe, roomId=ROOM, messageId=sent["id"], content="2 > 1")
    assert {posted["type"] for posted in endpoint.posted} == {"message.check"}
    first, second = (posted["data"] for posted in endpoint.posted)
    assert (first["room"]["id"], first["author"]["id"], first["message"]["data"]) == (ROOM, "zoe", {"a": 1})
    assert [(each["message"]["text"], each["isEdit"]) for each in (first, second)] == [
        ("1 < 2", False),
        ("2 > 1", True),
    ]
    assert app.contents(ROOM, zoe) == ["2 &gt; 1"]


@pytest.mark.parametrize("verdict", [{"content": "<card>"}, {"reject": "No cards"}])
def test_the_original_text_is_nowhere(start_checked, endpoint, stack, verdict, capfd):
    app, zoe = start_checked(**stack.webhook("message.sent", "message.updated"))
    sent = app.say(zoe, ROOM, "hello")["message"]
    endpoint.answer = lambda _: verdict
    answers = [
        app.say(zoe, ROOM, CARD, clientId="c1"),
        app.editMessage(zoe, roomId=ROOM, messageId=sent["id"], content=CARD),
    ]
    if "reject" in verdict:
        assert [(each.status, each.body) for each in answers] == [
            (422, {"error": "No cards", "code": "rejected"})
        ] * 2
    assert app.contents(ROOM, zoe) == (["hello"] if "reject" in verdict else ["&lt;card&gt;"] * 2)
    assert CARD not in f"{answers} {capfd.readouterr()}"
    assert app.keys_holding(CARD) == []


@pytest.mark.parametrize(
    "answer", [500, 302, [], {"rejected": "no"}, {"content": 5}, {"reject": True}, "drip"]
)
def test_any_other_answer_stores_nothing(start_checked, endpoint, answer, monkeypatch):
    monkeypatch.setattr(checker, "SECONDS", 0.3)
    app, zoe = start_checked()
    endpoint.answer = lambda _: answer
    assert app.say(zoe, ROOM, "hello").code == (503, "unavailable")
    assert app.contents(ROOM, zoe) == []


def test_a_failure_may_be_allowed_and_is_then_logged(start_checked, endpoint, capfd):
    app, zoe = start_checked(CHAT_CHECK_FAILURE="allow")
    endpoint.answer = lambda _: 500
    assert app.say(zoe, ROOM, "hello").status == 201
    assert '"unchecked": true' in "".join(capfd.readouterr())


def test_a_replacement_keeps_to_the_usual_rules(start_checked, endpoint):
    app, zoe = start_checked()
    for content in ("", "x" * 4001):
        endpoint.answer = lambda _, content=content: {"content": content}
        assert app.say(zoe, ROOM, "hello").status == 400


def test_what_causes_no_call(start_checked, endpoint):
    app, zoe = start_checked()
    sent = app.say(zoe, ROOM, "hello", clientId="c1")["message"]
    assert app.say(zoe, ROOM, "hello", clientId="c1")["message"] == sent
    assert app.say(zoe, ROOM, "hello").code == (400, "duplicate_message")
    assert app.editMessage(zoe, roomId=ROOM, messageId=sent["id"], content="hello").status == 200
    assert app.say(app.own("kim"), ROOM, "hi").status == 403
    assert [app.sendMessage(caller, roomId=ROOM, content="hi").status for caller in (KEY, As("sam"))] == [
        201
    ] * 2
    assert len(endpoint.posted) == 1


def test_a_send_counts_once_towards_the_pace_also_without_api_2(start, endpoint):
    chat = start(CHAT_CHECK_URL=endpoint.url, CHAT_WEBHOOK_SECRET=HOOK_SECRET, CHAT_PACE="relaxed")
    chat.stop_clock()
    room, alice = chat.public(chat.user("ryo")), chat.user("alice")
    assert [chat.say(alice, room, f"m{n}").status for n in range(12)] == [201] * 10 + [429] * 2
    assert len(endpoint.posted) == 10


def test_a_change_of_the_room_during_the_check_is_noticed_without_asking_again(start_checked, endpoint):
    app, zoe = start_checked()

    def edit_the_room(_):
        app.db.set(
            f"chat:managed:{ROOM}", app.db.get(f"chat:managed:{ROOM}").replace('"edits":', '"edits":1')
        )
        return {"content": "checked"}

    endpoint.answer = edit_the_room
    assert app.say(zoe, ROOM, "hello")["message"]["content"] == "checked"
    assert len(endpoint.posted) == 1


def test_files_are_shown_to_the_check_and_outlive_a_rejection(start_checked, endpoint, bucket):
    app, zoe = start_checked(**bucket.settings)
    file = upload(app, zoe, ROOM)["id"]
    endpoint.answer = lambda posted: {"reject": "No"} if posted["data"]["message"]["text"] else {}
    assert [app.say(zoe, ROOM, text, attachments=[file]).status for text in ("bad", "")] == [422, 201]
    assert endpoint.posted[0]["data"]["message"]["attachments"][0]["id"] == file


def test_bad_settings_are_named(start):
    assert "CHAT_WEBHOOK_SECRET" in start(CHAT_CHECK_URL="https://example.com").getConfig()["error"]
    insecure = start(CHAT_CHECK_URL="http://example.com", CHAT_WEBHOOK_SECRET=HOOK_SECRET)
    assert "CHAT_CHECK_URL must start https://" in insecure.getConfig()["error"]
