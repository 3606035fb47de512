"""Rooms on the chat page, in real Chromium and in each access mode."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    act,
    choose,
    click,
    enter,
    fill,
    listed,
    new,
    reads,
    say,
    shows,
    sign_in,
    title,
)
from tests.support.client import PASSWORD
from tests.support.processes import until


@pytest.fixture(params=["syaos", "members", "strict"])
def access(request):
    return request.param


@pytest.fixture
def chat(access, site):
    return site(CHAT_ACCESS=access)


def test_a_new_user_signs_up_and_a_message_crosses_as_typed(chat, ryo, bob, visit):
    chat.public(ryo)
    alice, bob = visit(chat), visit(chat, bob)
    alice.locator("#sign-in").click()
    expect(alice.locator("dialog[open]")).to_contain_text(re.compile("3 to 30 letters.*8 to 128", re.DOTALL))
    choose(alice, "Cancel")
    sign_in(alice, "Alice ", PASSWORD, "Create account")
    expect(alice.locator("[slot=detail]")).to_have_text("Public room · 2 here today")
    expect(bob.get_by_text("No messages yet")).to_be_visible()
    typed = '<b>Tom</b> &amp; "Jerry\'s" <img src=x> https://example.com/?a=1&b=2.'
    say(alice, typed)
    for page in (alice, bob):
        shows(page, typed)
    expect(bob.locator(".text *")).to_have_attribute("href", "https://example.com/?a=1&b=2")
    expect(bob.get_by_role("log")).to_have_text(f"alice: {typed}")


def test_a_private_room_is_opened_once_and_says_who_can_read_it(
    access, chat, ryo, alice, bob, eve, visit, console
):
    console.allow("status of 40[34]")  # for the outsider, and once the room has gone
    chat.public(ryo)
    alice, bob, eve = (visit(chat, login) for login in (alice, bob, eve))
    for _ in range(2):
        enter(alice, "#general")
        new(alice, "Private room")
        fill(alice, "Find people", "bo")
        alice.locator("dialog[open]").get_by_label("bob").check()
        choose(alice, "Create")
        expect(title(alice)).to_have_text("bob")
    assert chat.db.scard("chat:rooms") == 2
    expect(alice.locator("[slot=detail]")).to_have_text(
        "2 members · anyone can read it on this server" if access == "syaos" else "Private room · 2 members"
    )

    say(alice, "just us")
    expect(listed(bob, "alice").get_by_label("1 unread")).to_be_visible()
    bob.reload()
    expect(listed(bob, "alice").locator(".preview")).to_have_text("just us")
    expect(bob).to_have_title("(1) Chat rooms")
    enter(bob, "alice")
    shows(bob, "just us")
    expect(bob.locator("chat-inbox .badge")).to_have_count(0)
    expect(alice.locator(".receipt")).to_have_text("Read by bob")
    eve.goto(alice.url)
    expect(eve.locator("chat-room")).to_contain_text(
        "but not write" if access == "syaos" else "you are not in it"
    )
    click(bob, "About this room")
    choose(bob, "Leave")
    if access == "strict":
        reads(bob, "#question", "Leave this room? alice keeps its messages, and you cannot come back.")
        choose(bob, "Leave")
        expect(bob.locator("chat-inbox .title")).to_have_text(["#general"])
        shows(alice, "just us")
        click(alice, "About this room")
        choose(alice, "Leave")
        reads(
            alice,
            "#question",
            "You are the last one here, so leaving deletes this room and all of its messages.",
        )
        choose(alice, "Leave")
    else:
        reads(bob, "#question", "Leaving deletes this room and all of its messages, for alice too.")
        choose(bob, "Leave")
    for page in (alice, bob):
        expect(page.locator("chat-inbox .title")).to_have_text(["#general"])


def test_a_dropped_socket_catches_up_and_older_messages_load(chat, ryo, bob, visit):
    links, online = [], [True]

    def link_up(link):
        links.append(link)
        link.connect_to_server() if online[0] else link.close()

    room = chat.private(ryo, "bob")
    ids = [chat.say(ryo, room, f"number {n}")["message"]["id"] for n in range(55)]
    chat.markRead(bob, roomId=room, seq=55)
    page = visit(
        chat, bob, f"/#room/{room}", prepare=lambda page: page.route_web_socket(re.compile("/app/"), link_up)
    )
    shows(page, *(f"number {n}" for n in range(5, 55)))
    page.locator(".messages").evaluate("(list) => list.scrollTo(0, 0)")
    shows(page, *(f"number {n}" for n in range(55)))

    online[0] = False
    links[-1].close()
    expect(page.locator(".activity")).to_have_text("Connecting…")
    chat.deleteMessage(ryo, roomId=room, messageId=ids[0])
    for n in range(55, 70):
        chat.say(ryo, room, f"number {n}")
    online[0] = True
    shows(page, *(f"number {n}" for n in range(1, 70)))
    expect(page.locator(".activity")).to_be_empty()


def test_groups_and_ryo(chat, alice, bob, visit, console):
    console.allow("403.*joinGroup")
    chat.group(alice, name="Open <i>")
    chat.group(alice, name="Locked", password="secret")
    bob = visit(chat, bob)
    new(bob, "Join or create a group")
    choose(bob, "Join Open <i>")
    expect(title(bob)).to_have_text("Open <i>")
    new(bob, "Join or create a group")
    fill(bob, "Group name", "locked")
    choose(bob, "Join")
    expect(bob.locator("dialog[open] .error")).to_have_text("Password required.")
    fill(bob, "Group password", "secret")
    bob.keyboard.press("Enter")
    expect(bob.locator("[slot=detail]")).to_have_text("Locked group · messages go after 15 hours")
    say(bob, "@ryo lunch?")
    shows(bob, "@ryo lunch?", "sounds good")
    click(bob, "About this room")
    expect(bob.locator("dialog[open]").get_by_role("button")).to_have_text(["Close", "Leave"])
    expect(bob.locator("#members li")).to_have_text(["alice", "bob"])
    choose(bob, "Close")
    new(bob, "Join or create a group")
    fill(bob, "Group name", "Mine")
    choose(bob, "Create")
    expect(bob.locator("chat-inbox .title")).to_have_text(["Locked", "Open <i>", "Mine"])
    expect(title(bob)).to_have_text("Mine")
    click(bob, "About this room")
    expect(bob.locator("dialog[open]").get_by_role("button")).to_have_text(["Close", "Leave", "Delete room"])


def test_the_admin_creates_and_deletes(chat, ryo, alice, visit, console):
    console.allow("401.*authenticateWithPassword", "status of 404")
    admin, guest = visit(chat, chat.device(ryo)), visit(chat)
    new(admin, "Public room")
    fill(admin, "Room name", "Tea Time")
    choose(admin, "Create")
    expect(guest.locator("[slot=title]")).to_have_text("#tea-time")
    chat.say(alice, chat.room_ids()[0], "oops")
    shows(guest, "oops")
    act(admin, "oops", "Delete")
    choose(admin, "Delete")
    shows(guest)
    click(admin, "About this room")
    choose(admin, "Delete room")
    choose(admin, "Delete")
    expect(guest.locator("chat-inbox li")).to_have_count(0)
    click(admin, "Sign out")
    expect(admin.locator("#sign-in")).to_be_visible()
    until(lambda: chat.listTokens(ryo)["count"] == 1)
    sign_in(guest, "ryo", "not the password")
    expect(guest.locator("dialog[open] .error")).to_have_text("Invalid username or password.")


def test_the_page_works_with_soketi(site, soketi, alice, bob, visit):
    chat = site(PUSHER_URL=soketi, CHAT_ACCESS="strict")
    page = visit(chat, bob)
    room = chat.private(alice, "bob")
    enter(page, "alice")
    chat.say(alice, room, "through soketi")
    shows(page, "through soketi")


def test_ryos_notice_goes(site, alice, visit):
    chat = site(GOOGLE_GENERATIVE_AI_API_KEY="")
    page = visit(
        chat, alice, f"/#room/{chat.private(alice, 'bob')}", prepare=lambda page: page.clock.install()
    )
    say(page, "@ryo hello")
    expect(page.locator("#activity")).to_contain_text("no Gemini key")
    page.clock.fast_forward(9000)
    expect(page.locator("#activity")).to_be_empty()


def test_a_click_counts_although_its_row_changes_meanwhile(site, ryo, alice, visit):
    chat = site()
    room = chat.private(ryo, "alice")
    page = visit(chat, alice)
    listed(page, "ryo").hover()
    page.mouse.down()
    chat.say(ryo, room, "adds a badge to that row")
    expect(page.get_by_label("1 unread")).to_be_visible()
    page.mouse.up()
    expect(title(page)).to_have_text("ryo")
