"""The elements in the languages that come with them."""

import re

from playwright.sync_api import expect

from tests.e2e.browsing import OVERFLOWING, PHONE, act, long_press, row, shows


def speak(page, lang):
    page.evaluate("(lang) => { document.documentElement.lang = lang; }", lang)


def test_a_language_is_fetched_when_the_page_turns_to_it_and_the_draft_stays(world):
    fetched = []
    page = world.open(prepare=lambda page: page.on("request", lambda request: fetched.append(request.url)))
    page.get_by_placeholder("Message").fill("half a thought")
    for lang, placeholder in {
        "pt-BR": "Mensagem",
        "sv": "Message",
        "ja": "メッセージ",
        "pt": "Mensagem",
    }.items():
        speak(page, lang)
        expect(page.get_by_placeholder(placeholder)).to_have_value("half a thought")
    assert re.findall(r"languages/(\w+)", " ".join(fetched)) == ["pt", "ja"]


def test_english_stands_in_for_a_language_that_cannot_be_fetched(world, console):
    console.allow("ERR_FAILED.*fr.js")
    world.chat.say(world.sam, world.room, "hello")
    page = world.open()
    page.route("**/fr.js", lambda route: route.abort())
    speak(page, "fr")
    expect(page.locator(".day")).to_have_text("aujourd\u2019hui")
    expect(page.get_by_placeholder("Message")).to_be_visible()


def test_german_fits_a_phone_with_its_errors(world, console):
    console.allow("status of 403")
    world.chat.say(world.sam, world.room, "Hallo")
    world.chat.blockUser(world.sam, user=world.zoe.name, blocked=True)
    page = world.open(**PHONE)
    speak(page, "de")
    page.get_by_placeholder("Nachricht").fill("Guten Tag")
    page.get_by_role("button", name="Senden").click()
    shows(page, "Hallo", "[failed] Guten Tag")
    expect(page.locator(".state > *")).to_have_text(
        ["Nicht gesendet. Das ist hier nicht erlaubt.", "Wiederholen", "Bearbeiten", "Verwerfen"]
    )
    long_press(page, "Hallo")
    assert page.locator("button:visible, .state").evaluate_all(OVERFLOWING) == []


def test_arabic_runs_from_right_to_left_and_so_do_the_arrow_keys(world):
    world.chat.say(world.sam, world.room, "مرحبا")
    world.chat.say(world.zoe, world.room, "أهلا")
    page = world.open()
    speak(page, "ar")
    expect(page.get_by_placeholder("رسالة")).to_have_css("direction", "rtl")
    theirs, mine = (row(page, text).locator(".bubble").bounding_box()["x"] for text in ("مرحبا", "أهلا"))
    assert mine < theirs
    act(page, "مرحبا", "تفاعل")
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_role("button", name="❤️")).to_be_focused()
