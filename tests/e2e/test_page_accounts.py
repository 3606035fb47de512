"""Accounts and moderation on the chat page, and its accessibility."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e import scene
from tests.e2e.browsing import (
    PHONE,
    act,
    choose,
    click,
    draft,
    fill,
    long_press,
    reads,
    row,
    shows,
    sign_in,
    uncovered,
    violations,
)
from tests.support.client import KEY, PASSWORD
from tests.support.processes import until


@pytest.fixture
def chat(site):
    return site(CHAT_ACCESS="strict")


def test_blocking_changing_the_password_and_deleting_the_account(chat, ryo, alice, bob, visit, console):
    console.allow("status of 401")
    room = chat.public(ryo)
    for login in (alice, bob):
        chat.say(login, room, f"from {login.name}")
    page = visit(chat, alice)
    act(page, "from bob", "Block bob")
    choose(page, "Block bob")
    shows(page, "from alice", "From someone you have blocked Show")
    uncovered(page).locator("#account").click()
    choose(page, "Unblock bob")
    shows(page, "from alice", "from bob")
    fill(page, "Current password", PASSWORD)
    fill(page, "New password", "a new password")
    choose(page, "Change password")
    uncovered(page).locator("#account").click()
    choose(page, "Delete account")
    page.locator("#delete-dialog").get_by_label("Password").fill("a new password")
    choose(page, "Delete for good")
    expect(page.locator("#sign-in")).to_be_visible()
    shows(page, "from bob")


def test_where_blocking_is_forbidden_only_the_admin_manages_someone(site, visit):
    chat = site(CHAT_ACCESS="strict", CHAT_FORBID="block")
    page, admin = (visit(chat, login) for login in chat.users("alice", "ryo"))
    for each in (page, admin):
        each.locator("#account").click()
    expect(page.locator("dialog[open]")).not_to_contain_text("Block", use_inner_text=True)
    choose(admin, "Block or manage someone")
    expect(admin.locator("dialog[open] button:visible")).to_have_text(["Cancel", "Ban", "Reset password"])


def test_a_new_password_signs_out_the_other_device_and_ends_its_listening(chat, stack, alice, visit, console):
    console.allow("status of 401")
    token = chat.authenticateWithPassword(username="alice", password=PASSWORD)["token"]
    here, there = visit(chat, alice), visit(chat, alice._replace(token=token))
    until(lambda: stack.pusher.listeners("private-chats-alice") == 2)
    with here.expect_response(re.compile("verifyToken")) as verdict:
        here.locator("#account").click()
        fill(here, "Current password", PASSWORD)
        fill(here, "New password", "a new password")
        choose(here, "Change password")
    expect(there.locator("#session-ended")).to_have_text("Your session has ended. Sign in again.")
    assert verdict.value.status == 200
    expect(here.locator("#me .author")).to_have_text("alice")
    until(lambda: stack.pusher.listeners("private-chats-alice") == 1)


def test_the_admin_resets_and_bans(chat, stack, ryo, alice, visit, console):
    console.allow("status of 40[13]")

    def manage(button):
        until(lambda: stack.pusher.listeners("private-chats-alice"))
        uncovered(admin).locator("#account").click()
        choose(admin, "Block or manage someone")
        fill(admin, "Username", "alice")
        fill(admin, "New password for them", "a new password")
        admin.locator("dialog[open]").get_by_label("Username").press("Enter")  # which must not block
        choose(admin, button)

    admin, page = visit(chat, ryo), visit(chat, alice)
    manage("Reset password")
    expect(page.locator("#session-ended")).to_contain_text(
        re.compile("password has been changed|session has ended")
    )
    until(lambda: not stack.pusher.listeners("private-chats-alice"))
    sign_in(page, "alice", "a new password")
    expect(page.locator("#me .author")).to_have_text("alice")
    manage("Ban")
    expect(admin.locator("#question")).to_contain_text("Ban alice?")
    choose(admin, "Ban")
    expect(page.locator("#session-ended")).to_have_text("This account is banned.")


def test_a_sign_up_block_says_its_wait_once(chat, visit, console):
    console.allow("429.*createUser")
    chat.db.set("rl:block:createUser:ip:127.0.0.1", 1, ex=86_400)
    page = visit(chat)
    sign_in(page, "alice", PASSWORD, "Create account")
    expect(page.locator("dialog[open] .error")).to_have_text(re.compile(r"^[^0-9]*24 hours\.$"))


def test_a_chosen_name_shows_with_its_username_and_a_report_reaches_the_admin(chat, ryo, alice, bob, visit):
    chat.say(bob, chat.public(ryo), "buy <cheap> watches")
    his = visit(chat, bob)
    his.locator("#account").click()
    fill(his, "Display name", "The Admin")
    choose(his, "Save name")
    expect(his.locator("#me .author")).to_have_text("The Admin @bob")
    page, admin = (
        visit(chat, alice),
        visit(chat, ryo, bypass_csp=True, prepare=lambda page: page.clock.install()),
    )
    expect(page.locator(".head .author")).to_have_text("The Admin @bob")
    act(page, "watches", "Report")
    fill(page, "Reason", "spam")
    choose(page, "Report")
    expect(page.locator(".notice")).to_contain_text("The report has been sent")

    admin.clock.fast_forward(15_000)
    click(admin, "Reports 1")
    expect(admin.locator("article")).to_contain_text(
        re.compile("alice reported The Admin @bob in the public room general.*buy <cheap> watches.*spam")
    )
    assert violations(admin) == []
    choose(admin, "Delete message")
    choose(admin, "Delete")
    expect(admin.locator("article")).to_contain_text("The message has been deleted.")
    admin.reload()
    click(admin, "Reports 1")
    expect(admin.locator("article")).to_contain_text("The message has been deleted.")
    for name in ("Ban bob", "Ban", "Lift the ban on The Admin @bob", "Resolve"):
        choose(admin, name)
    reads(admin, "dialog", "Reports Resolved. No open reports. Bans Ban lifted Close")
    assert chat.listBans(ryo)["users"] == []
    shows(page)


def test_a_report_from_an_apps_room_says_who_can_delete_its_message(world, visit, console):
    rude = world.chat.say(world.sam, world.room, "rude")["message"]["id"]
    world.chat.reportMessage(world.zoe, roomId=world.room, messageId=rude)
    admin = visit(world.chat, world.chat.user("ryo"))
    click(admin, "Reports 1")
    expect(admin.locator("article")).to_contain_text("Only this room's moderators")
    expect(admin.locator("article button")).to_have_text(["Resolve", f"Ban {world.sam.name}"])
    console.allow("status of 404")
    [report] = world.chat.listReports(KEY)["reports"]
    world.chat.resolveReport(KEY, reportId=report["id"])
    choose(admin, "Resolve")
    reads(admin, "dialog", "Reports Resolved. No open reports. Bans Nobody is banned. Close")


def test_a_second_click_on_resolve_meets_no_other_report(chat, ryo, alice, bob, visit):
    room = chat.private(alice, "bob")
    for text in ("one", "two", "three"):
        chat.reportMessage(alice, roomId=room, messageId=chat.say(bob, room, text)["message"]["id"])
    admin = visit(chat, ryo)
    click(admin, "Reports 3")
    resolve = admin.get_by_role("button", name="Resolve")
    expect(resolve).to_have_count(3)
    first, *others = [each.bounding_box() for each in resolve.all()]
    for _ in range(2):
        admin.mouse.click(first["x"] + 9, first["y"] + 9)
        expect(admin.locator("#report-count")).to_have_text("2")
    assert [each.bounding_box() for each in resolve.all()] == others
    reads(admin, "blockquote", "two", "three")
    assert len(chat.listReports(ryo)["reports"]) == 2


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("options", [{}, PHONE], ids=["desk", "phone"])
def test_axe_finds_no_violation(site, disk_bucket, visit, options, scheme):
    chat = site(CHAT_PRESET="community", CHAT_SERVER_KEY=KEY, **disk_bucket)
    me, room = scene.build(chat)
    page = visit(chat, me, bypass_csp=True, color_scheme=scheme, **options)
    expect(page.locator("chat-inbox li")).to_have_count(4)
    assert violations(page) == []
    page.goto(f"{chat.http.base_url}/#room/{room}")
    draft(page).press_sequentially("@")
    expect(page.get_by_role("option")).to_have_count(3)
    assert violations(page) == []
    row(page, "perfect").focus()
    assert violations(page) == []
    if options:
        small = page.locator("button:visible, textarea:visible, .back").evaluate_all(
            "(all) => all.filter((e) => Math.min(e.offsetWidth, e.offsetHeight) < 44).map((e) => e.outerHTML)"
        )
        assert (small, page.evaluate("document.documentElement.scrollWidth")) == ([], 320)
        long_press(page, "perfect")
    else:
        act(page, "perfect", "Report")
    assert violations(page) == []
    page.keyboard.press("Escape")
    click(page, "Search")
    page.locator("chat-room").get_by_role("searchbox").fill("tent")
    expect(page.locator(".result")).to_have_count(1)
    assert violations(page) == []
    page.goto(f"{chat.http.base_url}/#")
    for steps in (
        ["#new", "#new-private"],
        ["#new", "#new-group"],
        ["#account"],
        ["#account", "#manage-someone"],
        ["#account", "#delete-account"],
        ["#sign-out", "#sign-in"],
    ):
        for button in steps:
            page.locator(button).click()
        expect(page.get_by_role("dialog")).to_be_visible()
        assert violations(page) == []
        page.keyboard.press("Escape")
