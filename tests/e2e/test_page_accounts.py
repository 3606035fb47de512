"""Accounts and moderation on the chat page, and its accessibility."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    PHONE,
    actions_for,
    choose,
    click,
    fill,
    messages,
    say,
    sign_in,
)
from tests.support.client import PASSWORD
from tests.support.processes import until

AXE = Path(__file__).with_name("node_modules") / "axe-core/axe.min.js"


@pytest.fixture
def chat(site):
    return site(CHAT_ACCESS="strict")


def test_blocking_changing_the_password_and_deleting_the_account(chat, ryo, alice, bob, visit):
    room = chat.public(ryo)
    for login in (alice, bob):
        chat.say(login, room, f"from {login.name}")
    page = visit(chat, alice)
    actions_for(page, "from bob").click()
    choose(page, "Block or manage bob")
    choose(page, "Block")
    expect(messages(page)).to_have_text(["from alice"])
    click(page, "Account")
    choose(page, "Unblock bob")
    expect(messages(page)).to_have_count(2)
    fill(page, "Current password", PASSWORD)
    fill(page, "New password", "a new password")
    choose(page, "Change password")
    click(page, "Account")
    choose(page, "Delete account")
    page.locator("#delete-dialog").get_by_label("Password").fill("a new password")
    choose(page, "Delete for good")
    expect(page.locator("#sign-in")).to_be_visible()
    expect(messages(page)).to_have_text(["from bob"])


def test_the_admin_resets_and_bans(chat, stack, ryo, alice, visit):
    def manage(button):
        until(lambda: stack.pusher.listeners("private-chats-alice"))
        click(admin, "Account")
        choose(admin, "Block or manage someone")
        fill(admin, "Username", "alice")
        fill(admin, "New password for them", "a new password")
        choose(admin, button)

    admin, page = visit(chat, ryo), visit(chat, alice)
    manage("Reset password")
    expect(page.locator("#session-ended")).to_contain_text(
        re.compile("reset your password|session has ended")
    )
    until(lambda: not stack.pusher.listeners("private-chats-alice"))
    sign_in(page, "alice", "a new password")
    expect(page.locator("#me")).to_have_text("alice")
    manage("Ban")
    expect(page.locator("#session-ended")).to_have_text("This account is banned.")


def test_a_sign_up_block_says_its_wait_once(chat, visit):
    chat.db.set("rl:block:createUser:ip:127.0.0.1", 1, ex=86_400)
    page = visit(chat)
    sign_in(page, "alice", PASSWORD, "Create account")
    expect(page.locator("dialog[open] .error")).to_have_text(re.compile(r"^[^0-9]*24 hours\.$"))


@pytest.mark.parametrize("options", [{}, PHONE | {"color_scheme": "dark"}], ids=["desk", "phone"])
def test_axe_finds_no_violation(site, ryo, bob, visit, options):
    chat = site()
    room = chat.private(ryo, "bob")
    first = chat.say(bob, room, "see https://example.com")["message"]["id"]
    chat.say(ryo, room, "a reply", replyTo=first)
    chat.setReaction(ryo, roomId=room, messageId=first, emoji="👍", on=True)
    chat.markRead(bob, roomId=room, seq=3)
    chat.say(bob, chat.group(ryo, bob), "unread")
    chat.blockUser(bob, user="ryo", blocked=True)
    page = visit(chat, ryo, bypass_csp=True, **options)
    page.add_script_tag(path=AXE)

    def violations():
        found = page.evaluate("axe.run()")["violations"]
        return [(each["id"], [node["target"] for node in each["nodes"]]) for each in found]

    actions_for(page, "a reply").click()
    assert violations() == []
    choose(page, "Reply")
    say(page, "refused")
    expect(page.locator(".failed")).to_be_visible()
    assert violations() == []
    if options:
        page.locator("#menu").click()
        assert violations() == []
    for dialog in page.locator("dialog:not(#message-dialog)").all():
        dialog.evaluate("(dialog) => dialog.showModal()")
        assert violations() == []
        dialog.evaluate("(dialog) => dialog.close()")
