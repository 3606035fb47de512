"""However a session ends, the next person at the same browser finds nothing of it."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, draft, fill, new, say, settles, shows, title
from tests.support.client import KEY, PASSWORD
from tests.support.processes import until

LEFT_BEHIND = """() => JSON.stringify([localStorage, sessionStorage, document.body.innerHTML,
  [...document.querySelectorAll("input")].map((input) => input.value)]).match(/tulip.../g)"""
NOTE_ANY_ROOM = """new MutationObserver(() => {
  window.showedRoom ||= document.querySelector("#room:not([hidden])");
}).observe(document, { subtree: true, attributes: true })"""


@pytest.fixture
def chat(site, console):
    console.allow("status of 40[134]")
    return site(CHAT_PRESET="community", CHAT_SERVER_KEY=KEY)


@pytest.fixture
def page(chat, alice, bob, visit):
    """Alice has a self-destructing room, whose address is `page.secret`, and a draft for Bob."""
    room = chat.private(alice, "bob")
    page = visit(chat, chat.device(alice))
    new(page, "Self-destructing room")
    say(page, "psst")
    shows(page, "psst")
    page.secret = page.url
    page.goto(f"{chat.http.base_url}/#room/{room}")
    expect(title(page)).to_have_text("bob")
    draft(page).fill("tulip draft")
    return page


def has_no_seat(page):
    expect(page.locator("#sign-in")).to_be_visible()
    expect(page.locator("#secret-rooms a")).to_have_count(0)
    settles(page, lambda: page.evaluate(LEFT_BEHIND), None)
    page.goto(page.secret)
    expect(page.get_by_role("button", name="Take a seat")).to_be_visible()


def sign_out_in_another_tab(chat, alice, page):
    other = page.context.new_page()
    other.goto(str(chat.http.base_url))
    click(other, "Sign out")


@pytest.mark.parametrize(
    "end",
    [
        sign_out_in_another_tab,
        lambda chat, alice, _: chat.logoutAllDevices(alice),
        lambda chat, alice, _: chat.setPassword(alice, password="another one", currentPassword=PASSWORD),
        lambda chat, *_: chat.banUser(KEY, user="alice", banned=True),
    ],
    ids=["another tab", "all devices", "new password", "ban"],
)
def test_an_ending_from_elsewhere_closes_the_dialogs_and_leaves_nothing(chat, stack, alice, page, end):
    until(lambda: stack.pusher.listeners("private-chats-alice"))
    page.locator("#account").click()
    fill(page, "New password", "tulip first")
    choose(page, "Delete account")
    fill(page, "Password", "tulip second")
    end(chat, alice, page)
    expect(page.locator("dialog")).to_have_count(0)
    has_no_seat(page)


def test_a_session_that_ended_while_the_page_was_closed_shows_no_secret(chat, alice, page):
    page.goto("about:blank")
    chat.logoutAllDevices(alice)
    page.add_init_script(NOTE_ANY_ROOM)
    page.goto(page.secret)
    has_no_seat(page)
    assert not page.evaluate("window.showedRoom")
