"""The elements with no preset and behind an invite, where events come by other channels."""

from playwright.sync_api import expect

from tests.e2e.browsing import act, choose, enter, fill, reads, say, shows, title
from tests.support.processes import until


def test_a_private_room_is_live_and_says_why_it_is_closed_once_the_other_has_gone(site, visit, console):
    chat = site(CHAT_PRESET="")
    ann, bob = chat.users("ann", "bob")
    page = visit(chat, ann)
    room = chat.private(bob, "ann")
    enter(page, "bob")
    chat.say(bob, room, "hello")
    shows(page, "hello")
    say(page, "hi")
    shows(page, "hello", "hi")

    console.allow_outage()
    page.route("**/*reportMessage*", lambda route: route.abort(), times=1)
    act(page, "hello", "Report")
    fill(page, "Reason", "Rude")
    choose(page, "Report")
    reads(page, "dialog[open] [role=alert]", "Could not reach the server")
    expect(page.get_by_label("Reason (optional)")).to_have_value("Rude")
    choose(page, "Report")
    reads(page, "chat-room .notice", "Thank you. The report has been sent.")

    chat.blockUser(ann, user="bob", blocked=True)
    chat.leaveRoom(bob, roomId=room, username="bob")
    reads(page, ".composer", "Everyone else has left this conversation. You can still read it.")
    reads(page, "chat-room .title", "bob")
    act(page, "hi", "Unsend")
    choose(page, "Unsend")
    expect(page.locator(".message.own")).to_have_count(0)


def test_behind_an_invite_a_new_name_arrives_by_the_signed_channel(site, visit, stack):
    chat = site(CHAT_PRESET="team")
    ann, bob = chat.invited(chat.user("ryo"), "ann", "bob")
    chat.private(bob, "ann")
    page = visit(chat, ann)
    enter(page, "bob")
    until(lambda: stack.pusher.listeners("private-chats-ann"))
    chat.setProfile(bob, name="Bob Lind")
    expect(title(page)).to_have_text("Bob Lind @bob")
    assert not stack.pusher.listeners("chats-public")
