"""Writing, changing and reading messages on the chat page."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    PHONE,
    actions_for,
    choose,
    click,
    draft,
    messages,
    say,
)
from tests.support.processes import until


@pytest.fixture
def chat(site):
    return site(CHAT_ACCESS="strict")


def test_edit_reply_react_and_unsend_by_keyboard_and_by_touch(chat, stack, alice, bob, visit):
    chat.private(alice, "bob")
    desk, phone = visit(chat, alice), visit(chat, bob, **PHONE)
    until(lambda: stack.pusher.listeners("private-chats-bob"))  # no sync brings typing back
    expect(phone.locator("#messages:not(.loading)")).to_be_visible()
    draft(desk).press_sequentially("helo")
    expect(desk.locator("#counter")).to_have_text("4 / 1000")
    expect(phone.locator("#typing")).to_have_text("alice is typing…")
    desk.keyboard.press("Enter")
    expect(phone.locator("#typing")).to_be_empty()

    actions_for(desk, "helo").press("Enter")
    desk.locator("dialog[open]").get_by_role("button", name="Edit").press("Enter")
    expect(draft(desk)).to_be_focused()
    say(desk, "hello")
    expect(phone.locator("#messages li")).to_contain_text(re.compile("edited.*hello"))

    actions_for(phone, "hello").tap()
    choose(phone, "👍")
    actions_for(phone, "hello").tap()
    choose(phone, "Reply")
    say(phone, "hi")
    expect(desk.locator("#messages .quote")).to_have_text("alice: hello")
    desk.get_by_role("button", name="👍 1").press("Enter")
    expect(desk.get_by_role("button", name="👍 2", pressed=True)).to_be_focused()

    actions_for(desk, "hello").click()
    choose(desk, "Unsend")
    expect(messages(phone)).to_have_text(["hi"])
    expect(phone.locator("#messages .quote")).to_have_text("A message that is not shown")


def test_three_quick_lines_arrive_in_order_and_outlast_a_reload(chat, ryo, alice, visit):
    room = chat.public(ryo)
    page = visit(chat, alice)
    page.route(re.compile("sendMessage"), lambda route: route.abort())
    for line in ("one", "two", "three"):
        say(page, line)
    expect(page.locator("#messages .pending").first).to_contain_text("Trying again")
    page.reload()
    expect(page.locator("#messages .pending .text")).to_have_text(["one", "two", "three"])
    page.unroute_all()
    expect(messages(page)).to_have_text(["one", "two", "three"], timeout=60_000)
    assert chat.contents(room) == ["three", "two", "one"]


def test_a_refused_message_keeps_its_text(chat, alice, bob, visit):
    chat.private(alice, "bob")
    chat.blockUser(bob, user="alice", blocked=True)
    page = visit(chat, alice)
    say(page, "hello")
    expect(page.locator(".failed")).to_contain_text("This person has blocked you.")
    click(page, "Edit")
    expect(draft(page)).to_have_value("hello")
    say(page, "x" * 1001)
    expect(page.locator("#counter.error")).to_have_text("1001 / 1000")
    expect(page.locator("#messages li")).to_have_count(0)


def test_new_messages_stay_in_view_or_are_announced(chat, alice, bob, visit):
    room = chat.private(alice, "bob")
    for n in range(30):
        chat.say(bob, room, f"number {n}")
    page = visit(chat, alice, **PHONE)
    expect(messages(page)).to_have_count(30)
    draft(page).fill("line\n" * 6)
    page.set_viewport_size({"width": 360, "height": 400})
    chat.say(bob, room, "while typing")
    expect(page.get_by_text("while typing", exact=True)).to_be_in_viewport(ratio=1)
    expect(page.locator("#menu .unread")).to_have_count(0)

    page.locator("#scroller").evaluate("(scroller) => scroller.scrollTo(0, 0)")
    for text in ("while reading", "and another"):
        chat.say(bob, room, text)
    expect(page.locator("#menu .unread")).to_have_text("2 unread")
    expect(messages(page).first).to_be_in_viewport()
    click(page, "2 new messages ↓")
    expect(messages(page).last).to_be_in_viewport(ratio=1)
    expect(page.locator("#menu .unread")).to_have_count(0)


def test_each_line_has_its_own_direction(chat, alice, bob, visit):
    chat.say(bob, chat.private(alice, "bob"), "שלום!\nhello!")
    page = visit(chat, alice)
    for place in (messages(page), draft(page)):
        expect(place).to_have_css("unicode-bidi", "plaintext")


def test_ryos_notice_goes(site, alice, visit):
    chat = site(GOOGLE_GENERATIVE_AI_API_KEY="")
    chat.private(alice, "bob")
    page = visit(chat, alice, prepare=lambda page: page.clock.install())
    say(page, "@ryo hello")
    expect(page.locator("#activity")).to_contain_text("no Gemini key")
    page.clock.fast_forward(9000)
    expect(page.locator("#activity")).to_be_empty()


def test_a_click_counts_although_its_link_changes_meanwhile(chat, ryo, alice, visit):
    chat.public(ryo)
    room = chat.private(ryo, "alice")
    page = visit(chat, alice)
    page.locator("#private-rooms a").hover()
    page.mouse.down()
    chat.say(ryo, room, "adds an unread mark to that link")
    until(
        lambda: page.evaluate(
            "import('/chat.js').then(({ chat }) => chat.inbox.getSnapshot().rooms[0].unread)"
        )
    )
    page.mouse.up()
    expect(page.locator("#title")).to_have_text("ryo")
