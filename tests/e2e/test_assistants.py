"""<chat-room> with an answer that streams, a check that rejects, and a last-seen time."""

import time

from playwright.sync_api import expect

from tests.e2e.browsing import draft, say, shows
from tests.support.client import As
from tests.support.stack import HOOK_SECRET

BOX = "(row) => [row.getBoundingClientRect().top, row.getBoundingClientRect().height]"


def stream(world, content):
    return world.chat.streamMessage(As("sam"), roomId=world.room, clientId="a1", content=content)["stopped"]


def test_an_answer_grows_in_place_can_be_stopped_and_is_read_once(world):
    page = world.open()
    stream(world, "Use **the bl")
    growing = page.locator(".message.streaming")
    shows(page, "[streaming] Use the bl")
    stream(world, "Use **the blue** one")
    expect(growing.locator("strong")).to_have_text("the blue")
    expect(page.get_by_role("log")).to_be_empty()
    element, box = growing.element_handle(), growing.evaluate(BOX)
    with page.expect_response("**stopStream**"):
        growing.get_by_role("button", name="Stop").click()
    assert stream(world, "Use **the blue** one, or") is True
    world.chat.sendMessage(As("sam"), roomId=world.room, clientId="a1", content="Use **the blue** one")
    shows(page, "Use the blue one")
    assert (element.evaluate(BOX), growing.count()) == (box, 0)
    expect(page.get_by_role("log")).to_have_text("Sam <b>: Use the blue one")


def test_a_reader_who_has_scrolled_up_in_a_long_answer_stays_there(world):
    page, lines = world.open(), "line\n" * 150
    stream(world, lines)
    expect(page.locator(".streaming")).to_contain_text("line")
    page.locator(".messages").evaluate("(list) => { list.scrollTop = 400 }")
    expect(page.get_by_role("button", name="Go to the newest")).to_be_visible()
    stream(world, lines * 2 + "end")
    expect(page.locator(".streaming")).to_contain_text("end")
    assert page.locator(".messages").evaluate("(list) => list.scrollTop") == 400


def test_a_rejected_message_goes_back_to_the_composer_and_blocks_nothing(start_world, endpoint, console):
    console.allow("422.*sendMessage")
    endpoint.answer = lambda posted: (
        {"reject": "No <links>"} if "www" in posted["data"]["message"]["text"] else {}
    )
    page = start_world(CHAT_CHECK_URL=endpoint.url, CHAT_WEBHOOK_SECRET=HOOK_SECRET).open()
    page.evaluate("['see www', 'and this'].forEach((text) => chat.room(element.roomId).send(text))")
    shows(page, "and this")
    expect(draft(page)).to_have_value("see www")
    expect(page.get_by_text("No <links>")).to_be_visible()
    say(page, "see there")
    shows(page, "and this", "see there")
    expect(page.get_by_text("No <links>")).to_have_count(0)


def test_the_header_keeps_the_last_seen_time_current(start_world):
    world = start_world(CHAT_LAST_SEEN="on")
    world.chat.db.set(f"chat:seen:{world.sam.name}", int(time.time() - 2.5 * 3600) * 1000)
    page = world.open(prepare=lambda page: page.clock.install())
    expect(page.locator(".detail")).to_have_text("Last active 2 hours ago")
    world.chat.getInbox(world.sam)
    page.clock.fast_forward(60_000)
    expect(page.locator(".detail")).to_have_text("Active now")


def test_an_answer_with_the_id_of_its_question_shows_once(world):
    asked = world.chat.say(world.zoe, world.room, "When?")["message"]["id"]
    page, answer = world.open(), {"roomId": world.room, "clientId": asked, "content": "Today"}
    world.chat.streamMessage(As("sam"), **answer)
    shows(page, "When?", "[streaming] Today")
    world.chat.sendMessage(As("sam"), **answer)
    shows(page, "When?", "Today")


def test_half_an_answer_never_passes_for_the_whole(world):
    page = world.open(prepare=lambda page: page.clock.install())
    stream(world, "We will")
    shows(page, "[streaming] We will")
    page.clock.fast_forward(31_000)
    shows(page, "[silent] We will This answer has stopped coming.")
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
    stream(world, "We will refund")
    shows(page, "[streaming] We will refund")
    world.chat.sendMessage(
        As("sam"), roomId=world.room, clientId="a1", content="We will refund", interrupted=True
    )
    shows(page, "We will refund This answer was cut short.")
