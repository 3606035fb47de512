"""Self-destructing rooms on the chat page."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, choose, click, draft, new, say, settles, shows


@pytest.fixture(autouse=True)
def _without_a_seat(console):
    console.allow("40[14].*getEphemeralRoom")


@pytest.mark.parametrize("access", ["syaos", "strict"])
def test_a_destroyed_room_ends_for_both(site, visit, console, access):
    console.allow("409.*joinEphemeralRoom")
    chat = site(CHAT_ACCESS=access)
    host = visit(chat, permissions=["clipboard-read", "clipboard-write"])
    new(host, "Self-destructing room")
    expect(host.locator("[slot=detail]")).to_contain_text(re.compile(r"Ends in (10:00|9:\d\d)"))
    expect(host.locator("#secret-rooms a")).to_have_attribute("aria-current", "true")
    click(host, "Copy link")
    expect(host.locator("#activity")).to_contain_text("Link copied")
    link = host.evaluate("navigator.clipboard.readText()")
    guest, third = visit(chat, path=link), visit(chat, path=link)
    click(guest, "Take a seat")
    say(guest, "psst")
    shows(host, "psst")
    click(third, "Take a seat")
    expect(third.locator("#notice h2")).to_have_text("Room full")
    guest.reload()
    shows(guest, "psst")
    click(guest, "Destroy")
    choose(guest, "Destroy")
    for page in (host, guest):
        expect(page.locator("#notice h2")).to_have_text("Room destroyed")
        expect(page.locator("#secret-rooms a")).to_have_count(0)
        expect(page.get_by_text("psst")).to_have_count(0)
    host.reload()
    expect(host.locator("#notice h2")).to_have_text("Room not found")


def test_a_room_expires_on_a_phone(site, visit):
    phone = visit(site(), prepare=lambda page: page.clock.install(), **PHONE)
    new(phone, "Self-destructing room")
    expect(phone.locator("[slot=detail]")).to_contain_text("Ends in")
    expect(phone.locator("nav")).to_be_hidden()
    assert phone.evaluate("document.documentElement.scrollWidth") == 320
    phone.clock.fast_forward("10:01")
    expect(phone.locator("#notice h2")).to_have_text("Room expired")


def test_a_double_tap_takes_one_seat_and_a_failed_load_is_tried_again(site, visit, console):
    console.allow_outage()
    chat = site()
    room = chat.createEphemeralRoom()["roomId"]
    chat.joinEphemeralRoom(roomId=room)
    page = visit(chat, path=f"/#secret/{room}")
    box = page.get_by_role("button", name="Take a seat").bounding_box()
    page.mouse.dblclick(box["x"] + 9, box["y"] + 9)
    say(page, "psst")
    shows(page, "psst")
    page.route("**getEphemeralRoom**", lambda route: route.abort())
    page.reload()
    expect(page.locator("#notice")).to_contain_text("Trying again")
    page.unroute_all()
    shows(page, "psst")


@pytest.mark.parametrize("is_open", [True, False], ids=["while listed", "while closed"])
def test_a_room_that_the_other_destroys_leaves_the_list(site, visit, console, is_open):
    console.allow("403.*pusherAuth")
    chat = site()
    page = visit(chat)
    new(page, "Self-destructing room")
    expect(draft(page)).to_be_visible()
    home, room = page.url.split("#secret/")
    page.goto(f"{home}#" if is_open else "about:blank")
    chat.destroyEphemeralRoom(chat.joinEphemeralRoom(roomId=room)["token"], roomId=room)
    page.goto(f"{home}#")
    expect(page.locator("#connection")).to_have_text("Live")
    expect(page.locator("#secret-rooms a")).to_have_count(0)


@pytest.mark.parametrize("is_online", [True, False])
def test_signing_out_leaves_nothing_for_the_next_person(site, alice, visit, console, is_online):
    console.allow_outage()
    console.allow("401.*pusherAuth")
    chat = site()
    room = chat.private(alice, "bob")
    page = visit(chat, alice)
    new(page, "Self-destructing room")
    say(page, "psst")
    shows(page, "psst")
    link = page.url
    page.goto(re.sub("#.*", f"#room/{room}", link))
    expect(page.get_by_text("No messages yet")).to_be_visible()
    if not is_online:
        page.route(re.compile("/api/"), lambda route: route.abort())
        say(page, "tulip waits")
    draft(page).fill("tulip draft")
    click(page, "Sign out")
    if not is_online:
        choose(page, "Sign out")
    expect(page.locator("#secret-rooms a")).to_have_count(0)
    settles(page, lambda: "tulip" in page.evaluate("JSON.stringify([localStorage, sessionStorage])"), False)
    page.goto("about:blank")
    page.unroute_all()
    page.goto(link)
    expect(page.get_by_role("button", name="Take a seat")).to_be_visible()
