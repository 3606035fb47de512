"""/embed.js in several tabs of one browser, while people come and go and the chat is down."""

import re

import pytest
from playwright.sync_api import expect
from starlette.responses import Response

from tests.e2e.browsing import KEPT_FILES, attach, draft, reads, say, settles, shows
from tests.e2e.scene import png
from tests.e2e.tag_site import tag_site
from tests.support.client import KEY

ROOM = '<chat-room room-id="order-1"></chat-room>'
API = re.compile("/api/chat-rooms")
GONE = "This conversation does not exist, or you are not in it."
RETURNS = {
    "focus": "dispatchEvent(new Event('focus'))",
    "shown": "document.dispatchEvent(new Event('visibilitychange'))",
    "back": "dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))",
}


@pytest.fixture
def app(world, console):
    console.allow("status of 40[134]")
    with tag_site(world.chat.http.base_url, lambda: site.user.token) as site:
        site.user = world.zoe
        yield site


@pytest.fixture
def open_tab(app, new_page):
    browser = new_page().context

    def open_page(body=ROOM):
        page = browser.new_page()
        page.goto(app.address(body))
        return page

    return open_page


def stored(world):
    messages = world.chat.getMessages(KEY, roomId=world.room)["messages"][::-1]
    return [(each["username"], each["content"], len(each.get("attachments", ()))) for each in messages]


def test_a_tab_learns_from_another_that_someone_else_has_signed_in(world, app, open_tab):
    world.chat.say(world.sam, world.room, "for Zoë")
    first = open_tab()
    shows(first, "for Zoë")
    draft(first).fill("tulip")
    app.user = world.chat.own("mia")
    open_tab()
    reads(first, "chat-room .root", GONE)
    assert "tulip" not in first.evaluate("JSON.stringify([sessionStorage, localStorage])")


def test_a_tab_that_comes_back_asks_who_is_there_and_sends_nothing_meanwhile(world, app, open_tab):
    page, held = open_tab(), []
    for coming_back in RETURNS.values():
        expect(draft(page)).to_be_visible()
        app.instead = Response(None, 401)
        page.evaluate(coming_back)
        reads(page, ".closed p", "Your session has ended. Sign in again.")
        app.instead = None
        page.evaluate(coming_back)
    expect(draft(page)).to_be_visible()
    app.user = world.chat.own("mia")
    page.route("**/chat-token", lambda route: held.append(route))
    page.evaluate(RETURNS["focus"])
    say(page, "too soon")
    shows(page, "[pending] too soon")
    settles(page, lambda: len(held), 1)
    page.wait_for_timeout(300)
    held[0].continue_()
    reads(page, "chat-room .root", GONE)
    page.unroute("**/chat-token")
    app.user = world.zoe
    page.evaluate(RETURNS["focus"])
    say(page, "back again")
    shows(page, "back again")
    assert stored(world) == [(world.zoe.name, "back again", 0)]


def test_what_is_sent_as_the_apps_session_times_out_waits_for_its_writer(world, app, open_tab):
    page, held = open_tab(), []
    expect(draft(page)).to_be_visible()
    app.instead = Response(None, 401)
    page.route("**/chat-token", lambda route: held.append(route))
    page.evaluate(RETURNS["focus"])
    say(page, "mine")
    shows(page, "[pending] mine")
    settles(page, lambda: len(held), 1)
    held[0].continue_()
    reads(page, ".closed p", "Your session has ended. Sign in again.")
    app.instead = None
    shows(open_tab(), "mine")


def test_waiting_messages_outlive_their_tab_and_go_out_for_their_writer_only(world, app, open_tab, console):
    console.allow_outage()
    page = open_tab()
    expect(page.get_by_role("button", name="Attach files")).to_be_visible()
    page.context.route(API, lambda route: route.fulfill(status=502))
    attach(page, "view.png", png(8, 8), "image/png")
    for text in ("a caption", "and then"):
        say(page, text)
    shows(page, "[pending] a caption", "[pending] and then")
    inbox = open_tab("<chat-inbox></chat-inbox><chat-room></chat-room>")
    reads(inbox, ".inbox .excerpt", "a caption", "and then")
    settles(page, lambda: page.evaluate(KEPT_FILES), 1)
    page.close()
    inbox.get_by_role("button", name="and then").click()
    settles(inbox, lambda: inbox.locator(".pending .text").all_inner_texts(), ["a caption", "and then"])
    inbox.goto("about:blank")

    app.user = world.sam
    inbox.context.unroute(API)
    page = open_tab()
    expect(page.get_by_text("No messages yet")).to_be_visible()
    assert stored(world) == []
    app.user = world.zoe
    shows(open_tab(), "a caption", "and then")
    assert stored(world) == [(world.zoe.name, "a caption", 1), (world.zoe.name, "and then", 0)]
