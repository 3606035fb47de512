"""Rooms on the chat page, in real Chromium and in both access modes."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    PHONE,
    actions_for,
    choose,
    click,
    enter,
    fill,
    messages,
    say,
    sign_in,
)
from tests.support.client import PASSWORD


@pytest.fixture(params=["syaos", "strict"])
def chat(request, site):
    return site(CHAT_ACCESS=request.param)


def test_a_new_user_signs_up_and_a_message_crosses_as_typed(chat, ryo, bob, visit):
    chat.public(ryo)
    alice, bob = visit(chat), visit(chat, bob)
    click(alice, "Sign in")
    expect(alice.locator("dialog[open]")).to_contain_text(re.compile("3 to 30 letters.*8 to 128", re.DOTALL))
    choose(alice, "Cancel")
    sign_in(alice, "Alice ", PASSWORD, "Create account")
    expect(alice.locator("#detail")).to_have_text("Public room · 2 here today")
    expect(bob.locator("#messages:not(.loading)")).to_be_visible()
    typed = '<b>Tom</b> &amp; "Jerry\'s" <img src=x> https://example.com/?a=1&b=2.'
    say(alice, typed)
    for page in (alice, bob):
        expect(messages(page)).to_have_text([typed])
    expect(messages(bob).locator("*")).to_have_attribute("href", "https://example.com/?a=1&b=2")
    expect(bob.locator("#announcer")).to_have_text(f"alice: {typed}")


def test_a_private_room_is_opened_once_and_says_who_can_read_it(chat, ryo, alice, bob, eve, visit):
    chat.public(ryo)
    alice, bob, eve = (visit(chat, login) for login in (alice, bob, eve))
    for _ in range(2):
        enter(alice, "#general")
        click(alice, "New private room")
        fill(alice, "Find people", "bo")
        alice.locator("dialog[open]").get_by_label("bob").check()
        choose(alice, "Create")
        expect(alice.locator("#title")).to_have_text("bob")
    assert chat.db.scard("chat:rooms") == 2
    is_strict = chat.getConfig()["access"] == "strict"
    expect(alice.locator("#open-warning")).to_be_visible(visible=not is_strict)
    expect(alice.locator("#detail")).to_have_text(
        "Private room · 2 members" if is_strict else "2 members · anyone can read it on this server"
    )

    say(alice, "just us")
    expect(bob.locator("#private-rooms .unread")).to_have_text("1 unread")
    bob.reload()
    expect(bob.locator("#private-rooms .unread")).to_have_text("1 unread")
    enter(bob, "alice")
    expect(messages(bob)).to_have_text(["just us"])
    expect(bob.locator(".unread")).to_have_count(0)
    expect(alice.locator(".receipt")).to_have_text("Read by bob")
    eve.goto(alice.url)
    expect(eve.locator("#notice h2")).to_have_text("Room not found")
    click(bob, "Leave")
    expect(bob.locator("#private-rooms li")).to_have_count(0)
    expect(alice.locator("#private-rooms li")).to_have_count(0)
    assert bob.questions == ["Leaving deletes this room and all of its messages, for alice too. Leave?"]


def test_a_dropped_socket_catches_up_and_older_messages_load(chat, ryo, bob, visit):
    links, online = [], [True]

    def link_up(link):
        links.append(link)
        link.connect_to_server() if online[0] else link.close()

    room = chat.private(ryo, "bob")
    ids = [chat.say(ryo, room, f"number {n}")["message"]["id"] for n in range(55)]
    page = visit(chat, bob, prepare=lambda page: page.route_web_socket(re.compile("/app/"), link_up))
    expect(messages(page)).to_have_count(50)
    click(page, "Load older messages")
    expect(messages(page)).to_have_count(55)
    expect(page.locator("#older")).to_be_hidden()

    online[0] = False
    links[-1].close()
    expect(page.locator("#offline")).to_contain_text("Not connected")
    chat.deleteMessage(ryo, roomId=room, messageId=ids[0])
    for n in range(55, 70):
        chat.say(ryo, room, f"number {n}")
    online[0] = True
    expect(messages(page)).to_have_text([f"number {n}" for n in range(1, 70)])
    expect(page.locator("#offline")).to_be_empty()


def test_groups_and_ryo(chat, alice, bob, visit):
    chat.group(alice, name="Open <i>")
    chat.group(alice, name="Locked", password="secret")
    bob = visit(chat, bob)
    click(bob, "Join or create a group")
    choose(bob, "Join Open <i>")
    expect(bob.locator("#title")).to_have_text("Open <i>")
    click(bob, "Join or create a group")
    fill(bob, "Group name", "locked")
    choose(bob, "Join")
    expect(bob.locator("dialog[open] .error")).to_have_text("Password required.")
    fill(bob, "Group password", "secret")
    bob.keyboard.press("Enter")
    expect(bob.locator("#detail")).to_have_text("Locked group · messages go after 15 hours")
    say(bob, "@ryo lunch?")
    expect(messages(bob)).to_have_text(["@ryo lunch?", "sounds good"])
    expect(bob.locator("#actions button")).to_have_text(["Members", "Leave"])
    click(bob, "Join or create a group")
    fill(bob, "Group name", "Mine")
    choose(bob, "Create")
    expect(bob.locator("#group-rooms .name")).to_have_text(["Locked", "Open <i>", "Mine"])
    expect(bob.locator("#actions button")).to_have_text(["Members", "Leave", "Delete room"])


def test_the_admin_creates_and_deletes(chat, ryo, alice, visit):
    admin, guest = visit(chat, chat.device(ryo)), visit(chat)
    click(admin, "New public room")
    fill(admin, "Room name", "Tea Time")
    choose(admin, "Create")
    expect(guest.locator("#title")).to_have_text("#tea-time")
    chat.say(alice, chat.room_ids()[0], "oops")
    expect(messages(guest)).to_have_text(["oops"])
    actions_for(admin, "oops").click()
    choose(admin, "Delete")
    expect(messages(guest)).to_have_count(0)
    click(admin, "Delete room")
    expect(guest.locator("#public-rooms li")).to_have_count(0)
    click(admin, "Sign out")
    expect(admin.locator("#sign-in")).to_be_visible()
    assert chat.listTokens(ryo)["count"] == 1
    sign_in(guest, "ryo", "not the password")
    expect(guest.locator("dialog[open] .error")).to_have_text("Invalid username or password.")


def test_a_destroyed_room_ends_for_both(chat, visit):
    host = visit(chat, permissions=["clipboard-read", "clipboard-write"])
    click(host, "Start a self-destructing room")
    expect(host.locator("#detail")).to_contain_text(re.compile(r"Ends in (10:00|9:\d\d)"))
    expect(host.locator("#secret-rooms a")).to_have_attribute("aria-current", "true")
    click(host, "Copy link")
    expect(host.locator("#activity")).to_contain_text("Link copied")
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
        expect(page.locator("#secret-list")).to_be_hidden()
        assert "psst" not in page.content()
    host.reload()
    expect(host.locator("#notice h2")).to_have_text("Room not found")


def test_a_room_expires_on_a_phone(site, visit):
    phone = visit(site(), prepare=lambda page: page.clock.install(), **PHONE)
    click(phone, "Rooms")
    click(phone, "Start a self-destructing room")
    expect(phone.locator("#detail")).to_contain_text("Ends in")
    expect(phone.locator("#sidebar")).to_be_hidden()
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    phone.clock.fast_forward("10:01")
    expect(phone.locator("#notice h2")).to_have_text("Room expired")


def test_the_page_works_with_soketi(site, soketi, alice, bob, visit):
    chat = site(PUSHER_URL=soketi, CHAT_ACCESS="strict")
    page = visit(chat, bob)
    room = chat.private(alice, "bob")
    expect(page.locator("#title")).to_have_text("alice")
    chat.say(alice, room, "through soketi")
    expect(messages(page)).to_have_text(["through soketi"])
