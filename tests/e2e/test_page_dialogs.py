"""The chat page's dialogs, used by keyboard and cancelled halfway."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    PHONE,
    choose,
    click,
    fill,
    listed,
    new,
    reads,
    say,
    settles,
    shows,
    title,
    uncovered,
)
from tests.support.client import PASSWORD


@pytest.fixture
def chat(site):
    return site(CHAT_ACCESS="strict", CHAT_PACE="relaxed")


def open_account(page):
    uncovered(page).locator("#account").click()


def test_enter_in_the_current_password_changes_the_password(chat, alice, visit):
    page = visit(chat, alice)
    open_account(page)
    fill(page, "Current password", PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator("dialog[open]").get_by_label("New password")).to_be_focused()
    fill(page, "New password", "a new password")
    page.get_by_label("Current password").press("Enter")
    expect(page.locator("#activity")).to_have_text("Your password is changed.")
    assert chat.authenticateWithPassword(username="alice", password="a new password").status == 200


def test_enter_picks_the_person_found_by_display_name_and_then_creates(chat, alice, bob, visit):
    chat.setProfile(bob, name="Zoë Müller")
    page = visit(chat, alice)
    new(page, "Private room")
    page.keyboard.press("Enter")
    expect(page.locator("dialog[open] .error")).to_have_text("Choose at least one person.")
    fill(page, "Find people", "zoe mu")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Zoë Müller @bob")).to_be_checked()
    page.keyboard.press("Enter")
    expect(title(page)).to_have_text("Zoë Müller @bob")


def test_enter_offers_to_create_a_group_which_cannot_pass_for_a_public_room(chat, ryo, alice, visit, console):
    console.allow("404.*joinGroup")
    chat.public(ryo)
    chat.group(alice, name="\u200b\uff03lobby")
    page = visit(chat, alice)
    new(page, "Join or create a group")
    fill(page, "Group name", "#general")
    page.keyboard.press("Enter")
    expect(page.locator("dialog[open]")).to_have_text(
        "There is no group called “#general”. Create it? Cancel Create"
    )
    page.keyboard.press("Enter")
    expect(title(page)).to_have_text("Group: #general")
    expect(page.locator("chat-inbox .title")).to_have_text(
        ["#general", "Group: \uff03lobby", "Group: #general"]
    )


def test_cancel_stops_a_deletion_that_is_retrying(chat, alice, visit, console):
    def refuse(route):
        tries.append(route)
        route.fulfill(
            status=503, json={"error": "Busy", "code": "unavailable"}, headers={"Retry-After": "30"}
        )

    console.allow("503.*deleteAccount")
    page, tries = visit(chat, alice, prepare=lambda page: page.clock.install()), []
    page.route("**deleteAccount**", refuse)
    open_account(page)
    choose(page, "Delete account")
    fill(page, "Password", PASSWORD)
    choose(page, "Delete for good")
    expect(page.locator("dialog[open] .error")).to_have_text("Still deleting…")
    choose(page, "Cancel")
    expect(page.locator("#activity")).to_contain_text("The deletion has stopped")
    page.clock.fast_forward(60_000)
    open_account(page)
    assert len(tries) == 1


def test_a_failure_is_told_after_its_dialog_has_been_closed(chat, alice, visit, console):
    console.allow_outage()
    page, held = visit(chat, alice), []
    page.route("**setProfile**", lambda route: held.append(route))
    open_account(page)
    fill(page, "Display name", "Alice Ng")
    choose(page, "Save name")
    choose(page, "Close")
    settles(page, lambda: len(held), 1)
    held[0].abort()
    reads(page, "#activity", "Could not reach the server.")


def test_a_barred_member_is_told_why_until_the_bar_is_lifted(chat, alice, bob, visit, console):
    console.allow("status of 403")
    path = f"/#room/{chat.group(alice, bob)}"
    page, inside, elsewhere = visit(chat, alice, path), visit(chat, bob, path), visit(chat, bob)
    expect(title(inside)).to_have_text("Team")
    expect(listed(elsewhere, "Team")).to_be_visible()
    click(page, "About this room")
    choose(page, "Bar bob")
    choose(page, "Bar")
    expect(page.locator("#members bdi")).to_have_text(["alice"])
    expect(elsewhere.locator("#activity")).to_have_text("You are barred from the group “Team”.")
    why = "You are barred from this group Its creator or the admin can lift the bar. Back to the rooms"
    reads(inside, "#notice", why)
    inside.reload()
    reads(inside, "#notice", why)
    page.reload()
    click(page, "About this room")
    choose(page, "Lift the bar on bob")
    reads(page, "#barred", "bob Lifted")
    assert chat.joinGroup(bob, name="Team").status == 200


def test_signing_out_everywhere_tells_a_phone_why_and_offers_the_way_back(
    chat, stack, alice, bob, visit, console
):
    console.allow("status of 40[134]")
    room = chat.private(alice, "bob")
    chat.say(alice, room, "hello")
    phone = visit(chat, chat.device(alice), f"/#room/{room}", **PHONE)
    settles(phone, lambda: bool(stack.pusher.listeners("private-chats-alice")))
    page = visit(chat, alice)
    open_account(page)
    choose(page, "Sign out of all devices")
    choose(page, "Sign out")
    expect(page.locator("#sign-in")).to_be_visible()
    expect(phone.locator("chat-room .note:visible")).to_have_text("Sign in to see this conversation.")
    expect(phone.locator(".closed p")).to_have_text("You were signed out on all devices.")
    shows(phone)
    click(phone, "Sign in")
    fill(phone, "Username", "alice")
    fill(phone, "Password", PASSWORD)
    phone.keyboard.press("Enter")
    shows(phone, "hello")


def test_a_new_user_gets_a_badge_for_a_mention_in_a_public_room(chat, ryo, alice, visit):
    room = chat.public(ryo)
    page, badge = visit(chat, alice, **PHONE), "You were mentioned"
    chat.always = {"api": 2}
    for text, mentions in (("hello", []), ("welcome", ["alice"]), ("and so on", [])):
        chat.say(ryo, room, text, mentions=mentions, clientId=text)
        expect(listed(page, "#general")).to_contain_text(text)
    expect(page.get_by_label(badge)).to_be_visible()
    listed(page, "#general").click()
    expect(page.get_by_label(badge)).to_have_count(0)


def test_a_page_that_is_opened_during_an_outage_starts_by_itself(chat, ryo, new_page, console):
    console.allow_outage()
    chat.say(ryo, chat.public(ryo), "hello")
    page = new_page()
    page.route("**/api/**", lambda route: route.abort())
    page.goto(str(chat.http.base_url))
    expect(page.locator("#notice")).to_contain_text("Trying again")
    page.unroute_all()
    shows(page, "hello")


def test_a_waiting_message_shows_after_a_reload_in_an_outage(chat, alice, bob, visit, console):
    console.allow_outage()
    room = chat.private(alice, "bob")
    page = visit(chat, alice, f"/#room/{room}")
    expect(title(page)).to_have_text("bob")
    page.route("**/api/**", lambda route: route.abort())
    say(page, "ring twice")
    shows(page, "[pending] ring twice")
    page.reload()
    shows(page, "[pending] ring twice")
    page.unroute_all()
    shows(page, "ring twice")
    assert chat.contents(room, bob) == ["ring twice"]
