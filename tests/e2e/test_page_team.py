"""The bundled page of a team: links, channels and the People screen."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import (
    OVERFLOWING,
    PHONE,
    choose,
    click,
    enter,
    fill,
    new,
    reads,
    say,
    settles,
    shows,
    sign_in,
    title,
    violations,
)
from tests.e2e.team import entry, join, manage
from tests.support.client import KEY, PASSWORD, Login

DEAD = (
    "This link does not work It has been used or withdrawn, has run out, or was not copied whole."
    " Ask an admin for a new one. Sign in Back to the rooms"
)


class Club:
    """Has an owner, #general and a join link, as after the first start."""

    def __init__(self, chat):
        self.chat, self.owner = chat, chat.user("ryo")
        members = [{"username": "ryo", "role": "moderator"}]
        chat.putRoom(KEY, roomId="general", name="general", channel={"default": True}, members=members)
        self.code = chat.createInvite(self.owner)["code"]

    def member(self, username, name):
        joined = self.chat.acceptInvite(code=self.code, username=username, name=name, password=PASSWORD)
        return Login(username, joined["token"])


@pytest.fixture
def chat(site, console):
    console.allow("status of 40[0-9]")
    chat = site(CHAT_PRESET="team", CHAT_SERVER_KEY=KEY)
    chat.always = {"api": 2}
    return chat


@pytest.fixture
def club(chat):
    return Club(chat)


@pytest.fixture
def stranger(chat, new_page):
    def open_page(path, **options):
        page = new_page(**options)
        page.goto(f"{chat.http.base_url}{path}")
        return page

    return open_page


def test_a_link_survives_a_taken_name_and_says_when_it_is_dead(chat, club, stranger):
    club.member("zoe-muller", "Zoë Müller")
    page = stranger("/#room/general", **PHONE)
    reads(
        page,
        "nav",
        "Chat rooms This chat is for its members. To join, open the link that an admin has sent you. Sign in",
    )
    page.goto(f"{chat.http.base_url}/#invite={club.code}.")
    page.get_by_label("Your name").fill("Zoë Müller")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    reads(page, "#notice .error", "That username is taken. Choose another, or sign in if it is yours.")
    page.keyboard.press("End")
    page.keyboard.type("2\n")
    expect(title(page)).to_have_text("#general")
    assert page.url.endswith("/#room/general")

    personal = f"{chat.http.base_url}/#invite={chat.createInvite(club.owner, user='zoe-muller')['code']}"
    page.goto(personal)
    reads(
        page,
        "#notice",
        "You are signed in as zoe-muller2 This link sets the password of zoe-muller."
        " Sign out and use the link Back to the rooms",
    )
    click(page, "Sign out and use the link")
    page.reload()
    expect(page.get_by_role("heading", name="Welcome, Zoë Müller")).to_be_visible()
    page.get_by_label("New password").fill("a new password")
    page.get_by_role("button", name="Set password").dblclick()
    reads(page, "#me .author", "Zoë Müller @zoe-muller")
    click(page, "Sign out")
    page.goto(personal)
    reads(page, "#notice", DEAD)


def test_a_link_waits_out_an_outage_and_keeps_what_was_typed(chat, club, stranger, console):
    console.allow_outage()
    page = stranger("/")
    page.route("**acceptInvite**", lambda route: route.abort())
    page.goto(f"{chat.http.base_url}/#invite={club.code}")
    reads(page, "#notice p", "Could not reach the server. Trying again…")
    page.unroute_all()
    page.get_by_label("Your name").fill("Sean O'Brien")
    page.get_by_label("Password").fill(PASSWORD)
    page.route("**acceptInvite**", lambda route: route.abort())
    click(page, "Join")
    reads(page, "#notice .error", "Could not reach the server.")
    page.unroute_all()
    click(page, "Join")
    reads(page, "#me .author", "Sean O'Brien @sean-obrien")


def test_a_channel_is_made_joined_run_and_left(chat, club, visit):
    zoe, sam = (visit(chat, club.member(*each)) for each in (("zoe", "Zoë Müller"), ("sam", "Sam <b>")))
    click(zoe, "New")
    reads(zoe, "#new-menu", "Direct message Channel")
    click(zoe, "Channel")
    fill(zoe, "Name", "GENERAL")
    fill(zoe, "Topic", "Dues & <fees>")
    choose(zoe, "Create")
    expect(zoe.locator("dialog .error")).to_contain_text("already")
    fill(zoe, "Name", "money")
    zoe.keyboard.press("Enter")
    expect(title(zoe)).to_have_text("#money")
    expect(zoe.locator("chat-room .detail")).to_contain_text("Dues & <fees>")

    click(sam, "Browse channels")
    reads(sam, "dialog .entry", "#general 3 members Open", "#money 1 member · Dues & <fees> Join")
    fill(sam, "Find a channel", "#Mon")
    for _ in range(2):
        sam.keyboard.press("Enter")
    say(sam, "paid")
    shows(zoe, "paid")
    click(sam, "About this room")
    reads(sam, "dialog button", "Add people", "Leave", "Close")

    click(zoe, "About this room")
    entry(zoe, "Zoë").click()
    choose(zoe, "Make an ordinary member")
    reads(zoe, "#menu-dialog .error", "A channel needs a moderator. Make someone else one first.")
    choose(zoe, "Cancel")
    entry(zoe, "Sam").click()
    choose(zoe, "Remove from this channel")
    choose(zoe, "Remove")
    reads(zoe, "dialog .entry", "Zoë Müller @zoe Moderator · You Manage")
    reads(sam, "#notice, dialog", "#money You are not in this channel. Join Back to the rooms")
    click(sam, "Join")
    expect(sam.locator("#activity")).to_contain_text("removed")

    choose(zoe, "Add people")
    fill(zoe, "Find people", "@sam")
    zoe.get_by_label("Sam <b> @sam").check()
    choose(zoe, "Add")
    shows(sam, "paid")
    entry(zoe, "Sam").click()
    choose(zoe, "Make a moderator")
    reads(zoe, "dialog .entry", "Sam <b> @sam Moderator Manage", "Zoë Müller @zoe Moderator · You Manage")
    expect(entry(zoe, "Sam")).to_be_focused()

    choose(zoe, "Edit")
    room = zoe.url.split("/")[-1]
    chat.updateChannel(club.owner, roomId=room, topic="Changed meanwhile")
    zoe.get_by_role("checkbox", name="Private").check()
    choose(zoe, "Save")
    reads(zoe, "#topic, #traits", "Changed meanwhile", "2 members · Private")
    choose(zoe, "Leave")
    reads(zoe, "#question", "Leave #money? It is private, so you can come back only if a member adds you.")
    zoe.locator("#yes").click()
    reads(zoe, "chat-inbox .title, dialog", "#general")
    expect(title(zoe)).to_have_text("#general")


def test_an_admin_is_made_takes_someone_out_and_is_unmade(chat, club, visit, stranger, stack):
    zoe, sam = (visit(chat, club.member(*each)) for each in (("zoe", "Zoë Müller"), ("sam", "Sam Lee")))
    owner = visit(chat, club.owner)
    reads(zoe, "#tools", "Browse channels")
    settles(zoe, lambda: all(stack.pusher.listeners(f"private-chats-{name}") for name in ("zoe", "sam")))
    manage(owner, "Zoë", "Make an admin")
    owner.locator("#yes").click()
    expect(entry(owner, "Zoë")).to_be_focused()

    manage(zoe, "Sam", "Take out")
    zoe.locator("#yes").click()
    reads(sam, "#session-ended", "This account is banned.")
    reads(zoe, "dialog .entry", "ryo Owner", "Sam Lee @sam Taken out Manage", "Zoë Müller @zoe Admin · You")
    fill(zoe, "Find someone", "muller, zoe")
    reads(zoe, "dialog .entry", "Zoë Müller @zoe Admin · You")
    fill(zoe, "Find someone", "@sam")
    entry(zoe, "Sam").click()
    reads(zoe, "#menu", "Let back in")
    choose(zoe, "Let back in")
    zoe.locator("#yes").click()
    reads(zoe, "dialog .entry", "Sam Lee @sam Manage")
    sign_in(sam, "sam", PASSWORD)
    expect(title(sam)).to_have_text("#general")

    zoe.get_by_text("Links that still work: 1").click()
    expect(zoe.locator("#links")).to_have_text(
        re.compile("^Join linkUsed 2 times · Works until .* · Made by ryoWithdraw$")
    )
    choose(zoe, "Withdraw")
    reads(zoe, "#links button", "Ended")
    reads(stranger(f"/#invite={club.code}"), "#notice", DEAD)

    entry(owner, "Zoë").click()
    choose(owner, "Make an ordinary member")
    reads(zoe, "#tools, dialog", "Browse channels")


def test_an_admin_deletes_a_reported_message_only_in_an_open_channel(chat, club, visit):
    zoe, sam = chat.invited(club.owner, "zoe", "sam")
    for room in ("general", chat.channel(zoe, sam, private=True)):
        chat.reportMessage(zoe, roomId=room, messageId=chat.say(sam, room, "rude")["message"]["id"])
    owner = visit(chat, club.owner)
    click(owner, "Reports 2")
    first, last = owner.locator("article").first, owner.locator("article").last
    for card in (first, last):
        card.get_by_role("button", name="Delete message").click()
        choose(owner, "Delete")
        expect(first).to_contain_text("The message has been deleted.")
    reads(owner, "#ask-dialog .error", "Only this room's moderators can delete its messages.")
    reads(owner, "article .row", "Resolve Ban sam", "Resolve Delete message Ban sam")
    assert chat.contents("general", zoe) == []


def test_writing_to_someone_goes_on_in_an_imported_conversation(chat, club, visit):
    zoe = club.member("zoe", "Zoë Müller")
    [sam] = chat.putUsers(KEY, users=[{"id": "U2", "username": "sam", "name": "Sam Lee"}])["profiles"]
    chat.putRoom(KEY, roomId="D1", direct=True, members=[{"username": "zoe"}, {"id": sam["id"]}])
    chat.say(zoe, "D1", "from before")
    page = visit(chat, zoe, "/#room/general")
    new(page, "Direct message")
    fill(page, "Find people", "Lee Sam")
    page.get_by_label("Sam Lee").check()
    choose(page, "Create")
    shows(page, "from before")
    reads(page, "chat-inbox .title, [slot=detail]", "Sam Lee", "#general", "Direct message · 2 members")
    click(page, "About this room")
    choose(page, "Leave")
    reads(page, "#question", "Leave this room? Sam Lee keeps its messages, and you cannot come back.")


@pytest.mark.parametrize(("options", "scheme"), [({}, "light"), (PHONE, "dark")], ids=["desk", "phone"])
def test_every_screen_fits_and_axe_finds_nothing(chat, club, stranger, options, scheme):
    def check(last):
        expect(page.get_by_text(last).last).to_be_visible()
        assert violations(page) == []
        assert page.locator("dialog, form, nav, dialog .entry").evaluate_all(OVERFLOWING) == []

    def back(times=1):
        for _ in range(times):
            page.keyboard.press("Escape")

    club.member("sam", "Samantha Featherstonehaugh-Cholmondeley of Northumberland")
    page = stranger("/", bypass_csp=True, color_scheme=scheme, **options)
    check("for its members")
    click(page, "Sign in")
    check("Forgot your password?")
    back()
    page.goto(f"{page.url}#invite={chat.createInvite(club.owner, user='sam')['code']}")
    check("Set password")
    page.goto(f"{chat.http.base_url}/#invite={club.code}")
    check("I have an account")
    join(page, "Zoë")
    chat.setAdmin(club.owner, user="zoe", admin=True)
    page.goto(f"{chat.http.base_url}")
    click(page, "People")
    page.get_by_text("Links that still work: 2").click()
    check("Withdraw")
    entry(page, "Samantha").click()
    check("Take out")
    choose(page, "Make a personal link")
    check("Copy link")
    choose(page, "Done")
    choose(page, "Close")
    click(page, "Browse channels")
    check("3 members")
    choose(page, "New channel")
    check("Create")
    back()
    enter(page, "#general")
    click(page, "About this room")
    check("Moderator")
    choose(page, "Edit")
    check("Default: new members")
    back()
    choose(page, "Add people")
    check("They can read all")
