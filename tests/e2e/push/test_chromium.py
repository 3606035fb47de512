"""Turning notifications on and off, what they show, and where a tap leads."""

import json
import re

import pytest
from playwright.sync_api import expect
from starlette.responses import Response

from lib.base.text import to_base64url
from tests.e2e.browsing import (
    OVERFLOWING,
    PHONE,
    click,
    draft,
    enter,
    reads,
    settles,
    sign_in,
    title,
    violations,
)
from tests.e2e.tag_site import tag_site
from tests.support.client import KEY, PASSWORD

BODY = "<main><h1>Messages</h1><chat-inbox></chat-inbox><chat-room></chat-room></main>"
BADGE, LABEL = "<chat-unread></chat-unread>", "Notify me on this device"
COUNT_QUESTIONS = """window.questions = 0;
Notification.requestPermission = async () => void questions++;"""


@pytest.fixture
def chat(start_world, service):
    world = start_world(CHAT_PUSH_SECONDS="0", **service.settings)
    world.chat.zoe, world.chat.sam = world.zoe, world.sam
    world.chat.managed(name="Order")
    world.chat.managed("zoe", "sam", room="trip", name="Trip")
    return world.chat


@pytest.fixture
def app(chat):
    with tag_site(chat.http.base_url, lambda: chat.zoe.token) as site:
        site.attributes = 'data-push-worker="/chat-worker.js"'
        yield site


def switch(page):
    return page.locator("chat-inbox").get_by_role("switch")


def turn_on(page):
    switch(page).click()
    expect(switch(page)).to_be_checked()
    return page


def endpoints(chat, login):
    """The last part of each that the server has."""
    stored = json.loads(chat.db.get(f"chat:push:devices:{login.name}") or "[]")
    return [each["endpoint"].rpartition("/")[2] for each in stored]


def notify(device, page, chat, sender, room, text):
    chat.say(sender, room, text)
    settles(page, lambda: bool(chat.tick(KEY) and device.service.pushes))
    device.receive_waiting(page)


def test_the_page_notifies_and_a_tap_reuses_its_tab_or_opens_one(site, service, device, console):
    console.allow("401.*deletePushSubscription")  # which may lose its race with the end of the token
    chat = site(CHAT_SERVER_KEY=KEY, CHAT_PUSH_SECONDS="0", **service.settings)
    alice, _ = chat.users("alice", "bob")
    room, page = chat.private(alice, "bob"), device.open(str(chat.http.base_url))
    sign_in(page, "bob", PASSWORD)
    turn_on(page)
    for text in ("Lunch?", "<b>At one</b>"):
        notify(device, page, chat, alice, room, text)
        device.shows(page, f"alice: {text}")
    tabs = len(device.context.pages)
    device.tap()
    expect(title(page)).to_have_text("alice")
    device.shows(page)
    assert len(device.context.pages) == tabs

    page.goto(f"{chat.http.base_url}/console")
    notify(device, page, chat, alice, room, "Well?")
    with device.context.expect_page() as opened:
        device.tap()
    expect(title(opened.value)).to_have_text("alice")
    click(opened.value, "Sign out")
    settles(page, lambda: device.held, None)
    expect(switch(opened.value)).to_be_hidden()


def test_a_tap_opens_the_room_where_an_app_turned_it_on_however_often(chat, app, device):
    page = turn_on(device.open(app.address(BODY)))
    address = page.url
    for text in ("one", "two"):
        enter(page, "Order")
        notify(device, page, chat, chat.sam, "trip", text)
        device.shows(page, f"Sam <b> · Trip: {text}")
        device.tap()
        expect(title(page)).to_have_text("Trip")
        reads(page, ".room.current .title", "Trip")
        assert page.url == address
    with page.expect_response(re.compile("putPushSubscription")):
        page.goto(app.address(BADGE))
    notify(device, page, chat, chat.sam, "order-1", "three")
    device.tap()
    expect(title(page)).to_have_text("Order")


def test_an_app_names_the_page_and_keeps_its_own_worker(chat, app, device, service):
    app.attributes += ' data-push-url="/messages/{roomId}"'
    page = device.open(app.address(BODY))
    enter(page, "Order")
    click(page, "Notifications")
    reads(page, "dialog button", "All messages", "Only mentions", "Mute", LABEL)
    page.locator("dialog").get_by_role("switch").press("Space")
    expect(page.locator("[role=switch][aria-checked=true]")).to_have_count(2)
    assert page.evaluate("navigator.serviceWorker.getRegistration('/').then(Boolean)") is False
    chat.say(chat.sam, "trip", "hello")
    settles(page, lambda: bool(chat.tick(KEY) and service.pushes))
    assert service.pushes[0]["navigate"] == f"{app.url}/messages/trip"
    page.keyboard.press("Space")
    expect(page.locator("[role=switch][aria-checked=false]")).to_have_count(2)
    settles(page, lambda: (device.held, endpoints(chat, chat.zoe)), (None, []))


@pytest.mark.parametrize("data", ["", "not JSON", "null"])
def test_a_push_that_cannot_be_read_still_shows(app, device, data):
    page = turn_on(device.open(app.address(BODY)))
    device.receive(page, data)
    device.shows(page, "New message: ")


def test_each_start_sends_the_subscription_and_a_new_key_makes_a_new_one(chat, app, device, console):
    console.allow("ERR_FAILED")
    page = turn_on(device.open(app.address(BODY)))
    chat.deletePushSubscription(chat.zoe, endpoint=device.held["subscription"]["endpoint"])
    page.route(re.compile("putPushSubscription"), lambda route: route.abort(), times=1)
    page.reload()
    settles(page, lambda: endpoints(chat, chat.zoe), ["device1"])
    key, device.held["key"] = device.held["key"], to_base64url(bytes(65))
    page.reload()
    settles(page, lambda: endpoints(chat, chat.zoe), ["device2"])
    expect(switch(page)).to_be_checked()
    assert device.held["key"] == key


def test_a_subscription_that_its_service_has_ended_is_replaced(chat, app, device, service, console):
    console.allow("status of 410")
    page = turn_on(device.open(app.address(BODY)))
    service.answers["device1"] = 410
    chat.say(chat.sam, "trip", "lost")
    settles(page, lambda: chat.tick(KEY) and endpoints(chat, chat.zoe), [])
    page.reload()
    settles(page, lambda: endpoints(chat, chat.zoe), ["device2"])
    expect(switch(page)).to_be_checked()


def test_reading_a_room_closes_its_notification_and_no_other(chat, app, device):
    page = turn_on(device.open(app.address(BODY)))
    notify(device, page, chat, chat.sam, "trip", "one")
    notify(device, page, chat, chat.sam, "order-1", "two")
    device.shows(page, "Sam <b> · Order: two", "Sam <b> · Trip: one")
    with page.expect_response(re.compile("markRead")):
        enter(page, "Trip")
        draft(page).scroll_into_view_if_needed()
    device.shows(page, "Sam <b> · Order: two")


def test_signing_out_removes_the_device_and_its_notifications(chat, app, device):
    page = turn_on(device.open(app.address(BODY)))
    notify(device, page, chat, chat.sam, "trip", "private")
    page.evaluate("chatRooms.chat.signOut()")
    assert (device.held, endpoints(chat, chat.zoe)) == (None, [])
    device.shows(page)
    page.reload()
    expect(switch(page)).not_to_be_checked()


@pytest.mark.parametrize("names_the_worker", [True, False])
def test_the_next_person_gets_none_of_the_last_ones_pushes(chat, app, device, service, names_the_worker):
    page = turn_on(device.open(app.address(BODY)))
    app.token, app.attributes = lambda: chat.sam.token, app.attributes if names_the_worker else ""
    page.reload()
    settles(page, lambda: device.held, None)
    expect(page.locator("[role=switch][aria-checked=true]")).to_have_count(0)
    chat.say(chat.sam, "trip", "for Zoë")
    settles(page, lambda: chat.tick(KEY) and endpoints(chat, chat.zoe), [])
    assert (service.pushes, endpoints(chat, chat.sam)) == ([], [])


def test_pushes_pause_while_the_app_has_signed_its_user_out(chat, app, device, console):
    console.allow("status of 401")
    page = turn_on(device.open(app.address(BODY)))
    app.instead = Response(None, 401)
    page.reload()
    settles(page, lambda: device.held, None)
    app.instead = None
    page.reload()
    expect(switch(page)).to_be_checked()
    assert "device2" in endpoints(chat, chat.zoe)


def test_a_push_service_that_fails_is_explained_and_can_be_tried_again(app, device):
    page, device.is_failing = device.open(app.address(BODY)), True
    switch(page).click()
    reads(page, ".push", f"{LABEL} That did not work. Try again later.")
    device.is_failing = False
    reads(turn_on(page), ".push", LABEL)


def test_only_a_click_asks_for_permission_and_a_refusal_is_explained(app, new_page):
    page = new_page()
    page.add_init_script(COUNT_QUESTIONS)
    page.goto(app.address(BODY))
    reads(page, ".push", LABEL)
    assert page.evaluate("questions") == 0
    switch(page).click()
    refusal = "Your browser has not allowed notifications from this site."
    reads(page, ".push", f"{LABEL} {refusal} Allow them in its settings, and try again.")
    assert page.evaluate("questions") == 1
    expect(switch(page)).not_to_be_checked()


@pytest.mark.parametrize(("lang", "scheme"), [("en", "light"), ("ar", "dark")])
def test_an_iphone_is_told_of_the_home_screen_and_axe_finds_nothing(app, new_page, lang, scheme):
    page = new_page(color_scheme=scheme, bypass_csp=True, **PHONE)
    page.add_init_script(
        "delete window.PushManager; delete window.Notification; navigator.standalone = false"
    )
    page.goto(app.address(BODY, lang))
    switch(page).tap()
    expect(page.locator(".why")).to_contain_text("iPhone")
    assert violations(page) == []
    page.locator(".room").first.tap()
    page.locator(".header .icon").last.tap()
    page.locator("dialog").get_by_role("switch").tap()
    expect(page.locator("dialog .why")).to_be_in_viewport(ratio=1)
    assert (violations(page), page.locator("dialog, .push").evaluate_all(OVERFLOWING)) == ([], [])


@pytest.mark.parametrize("lacking", ["a worker", "push on the server", "push in the browser", "hide"])
def test_the_switch_is_left_out(app, new_page, lacking):
    page = new_page()
    if lacking == "a worker":
        app.attributes = ""
    if lacking == "push on the server":
        page.route(
            re.compile("getConfig"), lambda route: route.fulfill(json=route.fetch().json() | {"push": None})
        )
    if lacking == "push in the browser":
        page.add_init_script("delete window.PushManager")
    page.goto(
        app.address(BODY.replace("<chat-inbox", '<chat-inbox hide="notify"') if lacking == "hide" else BODY)
    )
    enter(page, "Order")
    expect(page.get_by_text("No messages yet")).to_be_visible()
    reads(page, ".push")
