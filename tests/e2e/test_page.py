"""The chat page in real Chromium, with a browser context for each person."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.support.client import PASSWORD


@pytest.fixture(params=["syaos", "strict"])
def chat(request, site):
    return site(CHAT_ACCESS=request.param)


@pytest.fixture
def general(chat, ryo):
    return chat.public(ryo)


@pytest.fixture
def visit(browser):
    """Opens the page in a new context. Any script error or breach of the page's policy fails the test."""
    problems = []
    with ExitStack() as contexts:

        def open_page(chat, name=None, button="Create account", path="/", prepare=None, **options):
            page = contexts.enter_context(browser.new_context(**options)).new_page()
            page.on("pageerror", lambda error: problems.append(error))
            page.on(
                "console", lambda line: "Content Security Policy" in line.text and problems.append(line.text)
            )
            page.on("dialog", lambda dialog: dialog.accept())
            if prepare:
                prepare(page)
            page.goto(str(chat.http.base_url.join(path)))
            expect(page.locator("#connection")).to_have_text("Live")
            if name:
                sign_in(page, name, PASSWORD, button)
                expect(page.locator("#me")).to_have_text(name)
                expect(page.locator("#connection")).to_have_text("Live")
            return page

        yield open_page
    assert problems == []


def click(page, name):
    """A button of the page itself. The locator waits until no dialog covers it."""
    page.locator("body:not(:has(dialog[open]))").get_by_role("button", name=name, exact=True).click()


def choose(page, name):
    page.locator("dialog[open]").get_by_role("button", name=name, exact=True).click()


def fill(page, label, value):
    page.locator("dialog[open]").get_by_label(label).fill(value)


def sign_in(page, name, password, button):
    click(page, "Sign in")
    fill(page, "Username", name)
    fill(page, "Password", password)
    choose(page, button)


def say(page, text):
    draft = page.locator("body:not(:has(dialog[open]))").get_by_role("textbox", name="Message")
    draft.fill(text)
    draft.press("Enter")


def messages(page):
    return page.locator("#messages li:not(.pending, .failed) .text")


def test_a_message_crosses_as_typed(chat, general, visit):
    alice, bob = visit(chat, "alice"), visit(chat, "bob")
    expect(alice.locator("#detail")).to_have_text("Public room · 2 here")
    typed = '<b>Tom</b> &amp; "Jerry\'s" <img src=x> https://example.com/?a=1&b=2.'
    say(alice, typed)
    for page in (alice, bob):
        expect(messages(page)).to_have_text([typed])
    expect(messages(bob).locator("*")).to_have_attribute("href", "https://example.com/?a=1&b=2")
    expect(bob.locator("#announcer")).to_have_text(f"alice: {typed}")


def test_a_private_room_stays_hidden_from_a_third_person(chat, general, visit):
    alice, bob, eve = (visit(chat, name) for name in ("alice", "bob", "eve"))
    click(alice, "New private room")
    fill(alice, "Find people", "bo")
    alice.get_by_label("bob").check()
    choose(alice, "Create")
    expect(alice.locator("#title")).to_have_text("bob")
    say(alice, "just us")
    expect(bob.locator("#private-rooms .unread")).to_have_text("1 unread")
    bob.locator("#private-rooms a").click()
    expect(messages(bob)).to_have_text(["just us"])
    expect(bob.locator(".unread")).to_have_count(0)
    eve.goto(alice.url)
    expect(eve.locator("#notice h2")).to_have_text("Room not found")
    expect(eve.locator("#private-rooms li")).to_have_count(0)
    click(bob, "Leave")
    expect(alice.locator("#private-rooms li")).to_have_count(0)


def test_a_dropped_socket_catches_up_and_older_messages_load(chat, ryo, visit):
    links, online, cursors = [], [True], []

    def intercept(page):
        page.on("request", lambda request: "after=" in request.url and cursors.append(request.url))
        page.route_web_socket(
            re.compile("/app/"), lambda link: links.append((link, online[0] and link.connect_to_server()))
        )

    chat.user("bob")
    room = chat.private(ryo, "bob")
    for n in range(25):
        chat.say(ryo, room, f"number {n}")
    bob = visit(chat, "bob", "Sign in", prepare=intercept)
    expect(messages(bob)).to_have_count(20)
    click(bob, "Load older messages")
    expect(messages(bob)).to_have_count(25)
    expect(bob.locator("#older")).to_be_hidden()

    online[0] = False
    links[-1][0].close()
    expect(bob.locator("#connection")).to_have_text("Reconnecting…")
    for n in range(25, 70):
        chat.say(ryo, room, f"number {n}")
    cursors.clear()
    online[0] = True
    links[-1][0].close()
    expect(messages(bob)).to_have_text([f"number {n}" for n in range(70)])
    assert cursors


def test_a_refused_or_lost_message_keeps_its_text_and_is_stored_once(chat, general, visit):
    alice = visit(chat, "alice")
    say(alice, "one")
    expect(messages(alice)).to_have_text(["one"])
    chat.db.set(f"rl:chat:b:s:{general}:alice", 3, ex=60)
    say(alice, "two")
    expect(alice.locator(".failed")).to_contain_text(re.compile(r"two.*too quickly.*Try again in \d+ s"))
    click(alice, "Edit")
    expect(alice.locator("#draft")).to_have_value("two")

    chat.calm()
    chat.stack.faults["pusher"] = "down"
    alice.route(re.compile("sendMessage"), lambda route: route.fetch() and route.abort(), times=1)
    click(alice, "Send")
    expect(alice.locator(".failed")).to_contain_text("Could not reach the server.")
    click(alice, "Retry")
    expect(messages(alice)).to_have_text(["one", "two"])
    assert chat.contents(general) == ["two", "one"]

    chat.db.delete(*chat.db.keys("chat:token:user:alice:*"))
    say(alice, "three")
    expect(alice.locator(".failed")).to_contain_text(re.compile("three.*Your session has ended"))


def test_groups_and_ryo(chat, alice, visit):
    chat.group(alice, name="Open <i>")
    chat.group(alice, name="Locked", password="secret")
    bob = visit(chat, "bob")
    click(bob, "Join or create a group")
    choose(bob, "Join Open <i>")
    expect(bob.locator("#title")).to_have_text("Open <i>")
    click(bob, "Join or create a group")
    fill(bob, "Group name", "locked")
    choose(bob, "Join")
    expect(bob.locator("dialog[open] .error")).to_have_text("password required.")
    fill(bob, "Group password", "secret")
    bob.keyboard.press("Enter")
    expect(bob.locator("#detail")).to_have_text("Locked group · 2 here")
    say(bob, "@ryo lunch?")
    expect(messages(bob)).to_have_text(["@ryo lunch?", "sounds good"])
    click(bob, "Join or create a group")
    fill(bob, "Group name", "Mine")
    choose(bob, "Create")
    expect(bob.locator("#group-rooms .name")).to_have_text(["Open <i>", "Locked", "Mine"])


def test_the_admin_creates_and_deletes(chat, ryo, visit):
    admin, guest = visit(chat, "ryo", "Sign in"), visit(chat)
    click(admin, "New public room")
    fill(admin, "Room name", "Tea Time")
    choose(admin, "Create")
    expect(guest.locator("#title")).to_have_text("#tea-time")
    expect(admin.locator("#title")).to_have_text("#tea-time")
    say(admin, "oops")
    expect(messages(guest)).to_have_text(["oops"])
    click(admin, "Delete")
    expect(messages(guest)).to_have_count(0)
    click(admin, "Delete room")
    expect(guest.locator("#public-rooms li")).to_have_count(0)
    click(admin, "Sign out")
    expect(admin.locator("#connection")).to_have_text("Live")
    expect(admin.locator("#sign-in")).to_be_visible()
    assert chat.listTokens(ryo)["count"] == 1
    sign_in(guest, "ryo", "not the password", "Sign in")
    expect(guest.locator("dialog[open] .error")).to_have_text("Invalid username or password.")


def test_a_destroyed_room_ends_for_both(chat, visit):
    host = visit(chat, permissions=["clipboard-read", "clipboard-write"])
    click(host, "Start a self-destructing room")
    expect(host.locator("#detail")).to_contain_text(re.compile(r"Ends in (10:00|9:\d\d)"))
    click(host, "Copy link")
    link = host.evaluate("navigator.clipboard.readText()")
    guest, third = visit(chat, path=link), visit(chat, path=link)
    click(guest, "Take a seat")
    say(guest, "psst")
    expect(messages(host)).to_have_text(["psst"])
    click(third, "Take a seat")
    expect(third.locator("#notice h2")).to_have_text("Room full")
    guest.reload()
    expect(messages(guest)).to_have_text(["psst"])
    click(guest, "Destroy now")
    for page in (host, guest):
        expect(page.locator("#notice h2")).to_have_text("Room destroyed")
        assert "psst" not in page.locator("#messages").inner_html()
    host.reload()
    expect(host.locator("#notice h2")).to_have_text("Room not found")


def test_a_room_expires_on_a_phone(site, visit):
    phone = visit(site(CHAT_EPHEMERAL_SECONDS="3"), viewport={"width": 360, "height": 640})
    click(phone, "Rooms")
    click(phone, "Start a self-destructing room")
    expect(phone.locator("#sidebar")).to_be_hidden()
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    expect(phone.locator("#notice h2")).to_have_text("Room expired")


def test_the_page_works_with_soketi(site, soketi, visit):
    chat = site(PUSHER_URL=soketi, CHAT_ACCESS="strict")
    bob, alice = visit(chat, "bob"), chat.user("alice")
    room = chat.private(alice, "bob")
    expect(bob.locator("#title")).to_have_text("alice")
    chat.say(alice, room, "through soketi")
    expect(messages(bob)).to_have_text(["through soketi"])
