"""Runs the code of the help desk guide against `serve`."""

import json
from types import SimpleNamespace

import pytest
from dotenv import dotenv_values
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, click, draft, run, say, settles, shown, shows
from tests.e2e.gemini import BLOCKED_ANSWER, BLOCKED_PROMPT, PAUSE, Gemini, error, words
from tests.e2e.guides import GuideApp, printed, with_ports
from tests.e2e.scene import png
from tests.support.processes import until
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
            yield SimpleNamespace(
                app=app,
                served=served,
                gemini=gemini,
                call=call,
                key=dotenv_values(folder / ".env")["CHAT_SERVER_KEY"],
            )


@pytest.fixture
def visitor(desk, new_page):
    page = new_page(**PHONE)
    page.goto(desk.app.url)
    expect(page.get_by_text("No messages yet")).to_be_visible()
    expect(page.locator(".activity")).to_be_empty()
    return page


def room_of(page):
    return page.locator("chat-room").get_attribute("room-id")


def queue(desk):
    return [room["id"] for room in desk.served.chat.listRooms(desk.key, tag="open")["rooms"]]


def ask_slowly(desk, visitor):
    desk.gemini.answers(*SLOW_ANSWER)
    say(visitor, "When?")
    shows(visitor, "When?", "[streaming] It ships")


def test_a_conversation_from_the_first_question_to_its_erasure(desk, visitor, new_page, console):
    assert visitor.evaluate("innerWidth") == PHONE["viewport"]["width"]
    console.allow("status of 422")
    say(visitor, "I paid with 4111 1111 1111 1111")
    expect(visitor.get_by_text("Please leave out the card number.")).to_be_visible()
    expect(draft(visitor)).to_have_value("I paid with 4111 1111 1111 1111")
    desk.gemini.answers(*SLOW_ANSWER)
    say(visitor, "I don't want to talk to a human")
    said = ["I don't want to talk to a human"]
    shows(visitor, *said, "[streaming] It ships")
    assert desk.gemini.asked == [[("user", said[0])]]
    visitor.get_by_role("button", name="Ask for a person").dblclick()
    said += [SHORTLY]
    shows(visitor, *said, "[streaming] It ships")

    room, agent = room_of(visitor), new_page()
    assert room in queue(desk)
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
    expect(agent.get_by_role("button", name="Ask for a person")).to_be_hidden()
    visitor.goto(f"{desk.app.url}/?signUp=zoe@example.com&name=Zoë")
    expect(agent.locator(".head .author")).to_have_text(["Zoë", "Assistant"])
    say(visitor, "Thanks")
    shows(agent, *said, "Thanks")
    say(agent, "Goodbye")
    said += ["Thanks", "Goodbye"]
    shows(visitor, *said)
    assert len(desk.gemini.asked) == 1

    console.allow("status of 404")
    desk.call(f"desk.close('{room}', 'kenji')")
    expect(agent.get_by_text("you are not in it")).to_be_visible()
    desk.gemini.answers(words("Yes.", "STOP"))
    say(visitor, "Still there?")
    said += ["This conversation is closed.", "Still there?", "Yes."]
    shows(visitor, *said)
    assert [[role for role, _ in turns] for turns in desk.gemini.asked] == [["user", "model", "user", "user"]]

    (returning := new_page()).goto(desk.app.url)
    say(returning, "Before signing in")
    shows(returning, "Before signing in", "Yes.")
    rooms = [room, f"{room}-notes", room_of(returning)]
    returning.goto(f"{desk.app.url}/?signUp=zoe@example.com")
    say(returning, "And after")
    shows(returning, "Before signing in", "Yes.", "And after", "Yes.")
    expect(returning.locator(".head .author")).to_have_text(["Zoë", "Assistant", "Assistant"])
    click(returning, "Ask for a person")
    settles(returning, lambda: rooms[-1] in queue(desk))
    pages = desk.call("desk.exportCustomer('zoe@example.com')")
    exported = {message["text"] for page in pages for message in page["messages"]}
    assert exported == {said[0], "Thanks", "Still there?", "Before signing in", "And after"}
    console.allow("status of 401")
    desk.call("desk.erase('zoe@example.com')")
    shows(visitor)
    assert desk.served.chat.listRooms(desk.key, roomIds=",".join(rooms))["rooms"] == []
    names = ",".join(page["profile"]["username"] for page in pages)
    assert desk.served.chat.getProfiles(desk.key, users=names)["profiles"] == []


def test_the_admins_steps_run_as_printed(desk, visitor, console):
    console.allow("status of 40[14]")
    visitor.goto(f"{desk.app.url}/?signUp=zoe&name=Zoë")
    expect(visitor.get_by_text("No messages yet")).to_be_visible()
    click(visitor, "Ask for a person")
    shows(visitor, SHORTLY)
    steps = printed(with_ports("help-desk.md", 0, 0), "js")[-1]
    said = run(desk.app.folder, *desk.app.node, "--input-type=module", "--eval", steps, env=desk.app.environ)
    assert f"room={room_of(visitor)}," in said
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
    assert room_of(visitor) in queue(desk)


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


def test_a_long_answer_and_a_second_question_outlast_a_restart_of_the_app(desk, visitor, console):
    console.allow_outage()
    first, second = ("One " * 1500).strip(), ("Two " * 1500).strip()
    desk.gemini.answers(words(first), PAUSE)
    say(visitor, "When?")
    shows(visitor, "When?", f"[streaming] {first}")
    say(visitor, "And where?")
    shows(visitor, "When?", "And where?", f"[streaming] {first}")
    desk.app.kill()
    with visitor.expect_event("dialog") as alert:
        visitor.once("dialog", lambda dialog: dialog.dismiss())
        click(visitor, "Ask for a person")
    assert alert.value.message == "Please try again."
    desk.gemini.answers(words(second, "STOP"))
    with visitor.expect_event("load"):  # Vite reloads the page when its server is back.
        desk.app.start()
    settles(visitor, lambda: " ".join(shown(visitor)), f"When? And where? {second} {second}")
    assert [turns[-1][1] for turns in desk.gemini.asked] == ["When?", "And where?"]
    assert [role for role, _ in desk.gemini.asked[1]] == ["user", "model", "model", "user"]


def test_an_answer_outlasts_a_restart_of_the_chat(desk, visitor, console):
    console.allow_outage()
    console.allow("WebSocket is already in CLOSING")
    ask_slowly(desk, visitor)
    desk.served.stop()
    desk.gemini.may_go_on.set()
    settles(visitor, lambda: desk.gemini.open_requests, 0)
    visitor.reload()
    expect(visitor.get_by_role("status")).to_have_text("Connecting…")
    desk.served.start()
    shows(visitor, "When?", "It ships today.")
    assert len(desk.gemini.asked) == 1


def test_a_long_email_with_a_picture_is_answered_once_however_often_it_comes(desk, new_page):
    (visitor := new_page()).goto(f"{desk.app.url}/?signUp=sam&name=Sam")
    expect(visitor.get_by_text("No messages yet")).to_be_visible()
    desk.gemini.answers(words("Sorry about the lamp.", "STOP"))
    files = f"[new File([new Uint8Array({[*png(90, 60)]})], 'lamp.PNG')]"
    email = f"{{ messageId: 'm'.repeat(80), text: 'broken '.repeat(900), files: {files} }}"
    for _ in range(2):
        desk.call(f"assistant.receiveEmail('sam', {email})", "assistant")
        until(lambda: ": Sorry about the lamp." in desk.app.printed.read_text())
        desk.call(f"assistant.answer('{room_of(visitor)}')", "assistant")
    settles(visitor, lambda: " ".join(shown(visitor)).strip(), "broken " * 900 + "Sorry about the lamp.")
    visitor.locator(".picture img").scroll_into_view_if_needed()
    expect(visitor.locator(".picture img")).to_have_js_property("naturalWidth", 90)
    assert [{role for role, _ in turns} for turns in desk.gemini.asked] == [{"user"}]
    assert desk.app.printed.read_text().count(": Sorry about the lamp.") == 1
    with_card = "assistant.receiveEmail('sam', { messageId: 'n', text: '5555555555554444' })"
    assert desk.call(with_card, "assistant") == {"reject": "Please leave out the card number."}


def test_cards_are_rejected_however_they_are_written_and_other_numbers_pass(desk):
    visa = ["4111", "1111", "1111", "1111"]
    cards = [gap.join(visa) for gap in ("", " ", "  ", "\xa0", "\u202f", "-", " - ", "\u2013", ".", "\n")]
    cards += ["3782 822463 10005", "5555555555554444", "3056 9309 0259 04", "6205 5000 0000 0000 004"]
    cards += ["\u3000".join(visa).translate({ord(digit): 0xFF10 + int(digit) for digit in "14"})]
    others = [
        "9400 1000 0000 0000 0000 00",
        "1Z999AA10123456784",
        "+49 151 2345 678901",
        "0049 1512 3456 7890",
    ]
    others += [
        "4111 1111 1111 1112",
        "order 114-3941689-8772232",
        "IMEI 490154203237518",
        "35-209900-176148-1",
    ]
    for day in range(10, 30):
        others += [
            f"2024-01-{day} - 2024-02-20",
            f"{day}.12.2024 - 31.12.2024",
            f"30.11.2024 - {day}.12.2024",
        ]
    texts = [f"In 2024 {card} 12/29" for card in cards]
    assert (
        desk.call(f"{json.dumps(texts + others)}.filter((text) => cards.check(text).reject)", "cards")
        == texts
    )
