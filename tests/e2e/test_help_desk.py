"""Runs the code of the help desk guide against `serve`."""

import json
import re
import subprocess
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, click, run, say, settles, shown, shows
from tests.e2e.gemini import BLOCKED_ANSWER, BLOCKED_PROMPT, PAUSE, Gemini, error, words
from tests.e2e.guides import GuideApp, with_ports
from tests.e2e.scene import png
from tests.support.served import Served
from tests.support.stack import serving

SHORTLY = "A colleague will be with you shortly."
SORRY = f"The assistant could not answer. {SHORTLY}"
HALF = "We will refund This answer was cut short."
SLOW_ANSWER = words("It ships "), PAUSE, words("**today**.", "STOP")


@pytest.fixture(scope="module")
def desk(tmp_path_factory, node_project):
    folder, gemini = tmp_path_factory.mktemp("help-desk"), Gemini()
    served = Served(folder)
    served.settings = {}
    with serving(gemini) as gemini_url:
        settings = {"GEMINI_API_KEY": "key", "GOOGLE_GEMINI_BASE_URL": gemini_url}
        app = GuideApp("help-desk.md", folder, node_project, served.port, **settings)

        def call(expression, module="desk"):
            script = f"import * as {module} from './{module}.js'; const found = await {expression};"
            script += "console.log(JSON.stringify(found ?? null))"
            return json.loads(
                run(app.folder, *app.node, "--input-type=module", "--eval", script, env=app.environ)
            )

        with served, app:
            yield SimpleNamespace(app=app, served=served, gemini=gemini, call=call)


@pytest.fixture
def visitor(desk, new_page):
    page = new_page(**PHONE)
    page.goto(desk.app.url)
    expect(page.get_by_text("No messages yet")).to_be_visible()
    expect(page.locator(".activity")).to_be_empty()
    return page


def room_of(page):
    return page.locator("chat-room").get_attribute("room-id")


def ask_slowly(desk, visitor):
    desk.gemini.answers(*SLOW_ANSWER)
    say(visitor, "When?")
    shows(visitor, "When?", "[streaming] It ships")


def test_a_conversation_from_the_first_question_to_its_erasure(desk, visitor, new_page, console):
    assert visitor.evaluate("innerWidth") == PHONE["viewport"]["width"]
    desk.gemini.answers(*SLOW_ANSWER)
    say(visitor, "Cost per person? I paid with 4111  1111 1111 1111")
    said = ["Cost per person? I paid with [card]"]
    shows(visitor, *said, "[streaming] It ships")
    assert desk.gemini.asked == [[("user", said[0])]]
    say(visitor, "I want a human")
    said += ["I want a human", SHORTLY]
    shows(visitor, *said, "[streaming] It ships")

    room, agent = room_of(visitor), new_page()
    assert room in desk.call("desk.queue()")
    race = desk.call(f"Promise.allSettled(['kenji', 'kenji'].map((agent) => desk.take('{room}', agent)))")
    assert sorted(each["status"] for each in race) == ["fulfilled", "rejected"]
    desk.gemini.may_go_on.set()
    said += ["It ships today."]
    shows(visitor, *said)
    agent.goto(f"{desk.app.url}/?agent=kenji&room={room}-notes")
    say(agent, "Refund approved")
    shows(agent, "Refund approved")
    agent.goto(f"{desk.app.url}/?agent=kenji&room={room}")
    say(agent, "Hello")
    said += ["Hello"]
    shows(agent, *said)
    visitor.goto(f"{desk.app.url}/?signUp=zoe@example.com&name=Zoë")
    expect(agent.locator(".head .author")).to_have_text(["Zoë", "Assistant"])
    say(visitor, "Thanks")
    said += ["Thanks"]
    for page in (visitor, agent, returning := new_page()):
        if page is returning:
            page.goto(f"{desk.app.url}/?signUp=zoe@example.com")
        shows(page, *said)
    assert len(desk.gemini.asked) == 1

    console.allow("status of 404")
    desk.call(f"desk.close('{room}', 'kenji')")
    expect(agent.get_by_text("you are not in it")).to_be_visible()
    desk.gemini.answers(words("Yes.", "STOP"))
    say(visitor, "Still there?")
    shows(
        visitor,
        *said,
        "This conversation is closed. Write again whenever you need us.",
        "Still there?",
        "Yes.",
    )
    assert [role for role, _ in desk.gemini.asked[0]] == ["user", "user", "model", "user", "user"]
    assert len(desk.call(f"desk.transcript('{room}')")) == len(said) + 3
    exported = json.dumps(desk.call("desk.exportCustomer('zoe@example.com')"))
    assert ("I want a human" in exported, "Refund" in exported) == (True, False)
    console.allow("status of 401")
    desk.call("desk.erase('zoe@example.com')")
    shows(visitor)


@pytest.mark.parametrize(
    ("script", "kept"),
    [
        ([error(429, "RESOURCE_EXHAUSTED")], []),
        ([error(400, "INVALID_ARGUMENT")], []),
        ([BLOCKED_PROMPT], []),
        ([BLOCKED_ANSWER], []),
        ([words("", "STOP")], []),
        ([words("We will refund"), BLOCKED_ANSWER], [HALF]),
        ([words("We will refund", "MAX_TOKENS")], [HALF]),
        ([words("We will refund"), error(503, "UNAVAILABLE")], [HALF]),
        ([words("We will refund")], [HALF]),
    ],
)
def test_when_the_model_fails_the_visitor_is_told_and_queued(desk, visitor, script, kept):
    desk.gemini.answers(*script)
    say(visitor, "Refund?")
    shows(visitor, "Refund?", *kept, SORRY)
    assert room_of(visitor) in desk.call("desk.queue()")


def test_stop_ends_the_request_to_the_model(desk, visitor):
    ask_slowly(desk, visitor)
    click(visitor, "Stop")
    said = ["When?", "It ships This answer was cut short."]
    shows(visitor, *said)
    settles(visitor, lambda: desk.gemini.open_requests, 0)
    desk.gemini.answers(PAUSE)
    say(visitor, "And now?")
    click(visitor, "Stop")
    shows(visitor, *said, "And now?", "The answer was stopped.")
    settles(visitor, lambda: desk.gemini.open_requests, 0)


def test_an_answer_outlasts_a_restart_of_the_app(desk, visitor, console):
    console.allow_outage()
    ask_slowly(desk, visitor)
    desk.app.kill()
    desk.gemini.may_go_on.set()
    desk.app.start()
    shows(visitor, "When?", "It ships today.")


def test_an_answer_outlasts_a_restart_of_the_chat(desk, visitor, console):
    console.allow_outage()
    ask_slowly(desk, visitor)
    desk.served.stop()
    desk.gemini.may_go_on.set()
    settles(visitor, lambda: desk.gemini.open_requests, 0)
    visitor.reload()
    expect(visitor.get_by_role("status")).to_have_text("Connecting…")
    desk.served.start()
    shows(visitor, "When?", "It ships today.")
    assert len(desk.gemini.asked) == 1


def test_a_long_email_with_a_picture_is_answered_as_the_customers_own(desk, visitor):
    visitor.goto(f"{desk.app.url}/?signUp=sam")
    expect(visitor.get_by_text("No messages yet")).to_be_visible()
    (desk.app.folder / "lamp.PNG").write_bytes(png(90, 60))
    desk.gemini.answers(words("Sorry about the lamp.", "STOP"))
    desk.call("desk.replyByEmail('sam', 'broken '.repeat(900), 'lamp.PNG')")
    settles(visitor, lambda: " ".join(shown(visitor)), "broken " * 900 + "Sorry about the lamp.")
    expect(visitor.locator(".picture img")).to_have_js_property("naturalWidth", 90)
    assert [{role for role, _ in turns} for turns in desk.gemini.asked] == [{"user"}]
    settles(visitor, lambda: ": Sorry about the lamp." in desk.app.printed.read_text())


def test_cards_are_masked_however_they_are_spaced_and_other_numbers_stay(desk):
    visa = ["4111", "1111", "1111", "1111"]
    cards = [gap.join(visa) for gap in ("", " ", "  ", "\xa0", "\u202f", "-", " - ", "\u2013", ".", "\n")]
    cards += ["3782 822463 10005", "5555555555554444", "3056 9309 0259 04"]
    others = [
        "9400 1000 0000 0000 0000 00",
        "1Z999AA10123456784",
        "+49 151 2345 678901",
        "0049 1512 3456 7890",
    ]
    others += ["4111 1111 1111 1112", "order 114-3941689-8772232"]
    texts = [f"In 2024 {card} 12/29" for card in cards] + others
    masked = desk.call(f"{json.dumps(texts)}.map(cards.maskCards)", "cards")
    assert masked == ["In 2024 [card] 12/29"] * len(cards) + others


def test_which_phrases_ask_for_a_person():
    pattern = re.search("WANTS_A_PERSON = /(.*)/i;", with_ports("help-desk.md", 0, 0))[1]
    asking = ["I want a human", "Can I talk to someone?", "Agent!", "let me speak with a real person"]
    others = ["Cost per person?", "I don't want a human, just tell me", "I need someone to fit it"]
    test = "console.log(JSON.stringify(texts.filter((text) => new RegExp(pattern, 'i').test(text))))"
    script = f"const [pattern, texts] = {json.dumps([pattern, asking + others])}; {test}"
    assert json.loads(subprocess.check_output(["node", "--eval", script])) == asking
