"""Topics, pins, announcements and @channel in <chat-room> and <chat-inbox>."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    OVERFLOWING,
    PHONE,
    act,
    choose,
    click,
    draft,
    enter,
    reads,
    row,
    say,
    shows,
    title,
    violations,
)
from tests.e2e.tag_site import tag_site
from tests.support.client import KEY
from tests.support.processes import until

BODY = "<main><h1>Chat</h1><chat-inbox style='height: 200px'></chat-inbox><chat-room></chat-room></main>"
TOPIC = "Who <b>brings</b> what, and when we leave on Saturday morning"


@pytest.fixture
def load(world, new_page):
    members = [{"id": "zoe", "role": "moderator"}, {"id": "sam"}]
    world.chat.putRoom(KEY, roomId="trip", name="trip", members=members, channel={"topic": TOPIC})
    with tag_site(world.chat.http.base_url, lambda: site.user.token) as site:

        def open_page(user, lang="en", **options):
            site.user = user
            page = new_page(bypass_csp=True, **{"viewport": {"width": 900, "height": 900}} | options)
            page.goto(site.address(BODY, lang))
            enter(page, "#trip")
            page.wait_for_function("() => chatRooms.chat.connection.getSnapshot().status === 'live'")
            return page

        yield open_page


def test_pins_are_made_listed_and_followed_by_keyboard(world, load):
    chat = world.chat
    code = {"roomId": "trip", "messageId": chat.say(world.sam, "trip", "Code 4711")["message"]["id"]}
    chat.say(world.sam, "trip", "Leave at nine")
    page = load(world.zoe)
    reads(page, "chat-room .detail", TOPIC)
    click(page, "Pinned messages")
    reads(
        page,
        "dialog",
        f"Pinned messages {TOPIC} Nothing is pinned here yet. Hold or point at a message to pin it.",
    )
    chat.setPin(world.sam, **code, on=True)
    reads(page, "dialog .excerpt", "Code 4711")
    chat.editMessage(world.sam, **code, content="Code 4712")
    reads(page, "dialog .excerpt", "Code 4712")
    assert violations(page) == []
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(row(page, "Code 4712")).to_be_focused()
    act(page, "Leave at nine", "Pin")
    shows(page, "Code 4712 Pinned edited", "Leave at nine Pinned")
    click(page, "Pinned messages")
    reads(page, "dialog .excerpt", "Leave at nine", "Code 4712")
    chat.unsendMessage(world.sam, **code)
    reads(page, "dialog .excerpt", "Leave at nine")
    choose(page, "Unpin")
    reads(
        page,
        "dialog",
        f"Pinned messages {TOPIC} Nothing is pinned here yet. Hold or point at a message to pin it.",
    )
    expect(page.get_by_role("button", name="Close")).to_be_focused()
    page.keyboard.press("Escape")
    shows(page, "Leave at nine")


def test_a_moderator_reaches_everyone_and_a_member_is_told_why_they_cannot_write(world, load):
    chat, zoe, sam = world.chat, load(world.zoe), load(world.sam)
    draft(zoe).press_sequentially("@cha")
    reads(zoe, "[role=option]", "@channel Notifies everyone here")
    zoe.keyboard.press("Enter")
    draft(zoe).press_sequentially("we leave")
    zoe.keyboard.press("Enter")
    say(zoe, "type `@channel` or @channels")
    shows(sam, "@channel we leave", "type @channel or @channels")
    say(sam, "@channel me too")
    reads(sam, ".notice", "Only moderators can notify everyone.")
    shows(sam, "@channel we leave", "type @channel or @channels", "@channel me too")
    reads(sam, ".for-me .mention", "@channel")
    stored = chat.getMessages(KEY, roomId="trip")["messages"]
    assert [each.get("mentionsEveryone") for each in stored] == [None, None, True]

    chat.putRoom(KEY, roomId="trip", channel={"announcements": True})
    reads(sam, ".composer", "Only moderators can write in this channel.")
    act(sam, "we leave", "React")
    choose(sam, "👍")
    reads(zoe, ".reaction", "👍 1")
    chat.putRoom(KEY, roomId="trip", frozen=True)
    reads(
        zoe, ".composer, .detail", f"Archived · {TOPIC}", "This channel is archived. You can still read it."
    )


def test_the_bell_says_when_the_default_means_mentions_only(world, load):
    world.chat.putRoom(KEY, roomId="trip", members=[{"id": f"guest-{n}"} for n in range(100)])
    page = load(world.sam)
    click(page, "Notifications")
    reads(
        page, "dialog > div > .why", "Here you are notified only of mentions, unless you choose all messages."
    )
    reads(page, "dialog [aria-pressed=true]", "Only mentions")
    with page.expect_response("**/*action=setNotify*"):
        choose(page, "All messages")
    click(page, "Notifications")
    expect(page.locator("dialog")).to_be_visible()
    page = load(world.sam)
    click(page, "Notifications")
    reads(page, "dialog > div > .why, dialog [aria-pressed=true]", "All messages")


def test_the_inbox_finds_rooms_by_title_and_shows_a_new_name_at_once(world, load, stack):
    chat = world.chat
    chat.putRoom(KEY, roomId="dm", name="old", members=[{"id": "zoe"}, {"id": "sam"}], direct=True)
    page = load(world.sam)
    for q, found in (("#TRIP", "#trip"), ("muller @zoe", "Zoë Müller")):
        page.get_by_role("searchbox").fill(q)
        reads(page, ".found-room .title", found)
    page.locator(".found-room").click()
    until(lambda: stack.pusher.listeners(f"profile-{world.zoe.name}"))
    chat.putUsers(KEY, users=[{"id": "zoe", "name": "Zoë Müller-Lind"}])
    expect(title(page)).to_have_text("Zoë Müller-Lind")


@pytest.mark.parametrize(("lang", "scheme"), [("de", "light"), ("ar", "dark")])
def test_it_fits_a_phone_and_axe_finds_nothing(world, load, lang, scheme):
    chat = world.chat
    chat.putRoom(KEY, roomId="trip", channel={"private": True})
    sent = chat.say(world.sam, "trip", "@Zoë Müller مرحبا بك في الرحلة", mentions=[world.zoe.name])
    chat.setPin(world.sam, roomId="trip", messageId=sent["message"]["id"], on=True)
    page = load(world.zoe, lang, color_scheme=scheme, **PHONE)
    expect(page.locator(".pinned")).to_be_visible()
    expect(page.locator(".preview > bdi:dir(rtl)")).to_have_text("@Zoë Müller مرحبا بك في الرحلة")
    assert violations(page) == []
    page.locator(".header > .icon").first.click()
    expect(page.locator("dialog .excerpt:dir(rtl)")).to_be_visible()
    assert (violations(page), page.locator(".header, dialog").evaluate_all(OVERFLOWING)) == ([], [])
