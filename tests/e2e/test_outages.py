"""<chat-room> while the server is out of reach. Nothing that was typed is lost."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import KEPT_FILES, act, attach, draft, say, settles, shows, title
from tests.e2e.scene import png

API = re.compile("/api/chat-rooms")
ADD_INBOX = "document.body.append(Object.assign(document.createElement('chat-inbox'), { chat }))"


@pytest.fixture(autouse=True)
def _failed_requests(console):
    console.allow_outage()


def go_to(page, room):
    page.evaluate("(roomId) => { element.roomId = roomId }", room)


def cut_off(page):
    page.route(API, lambda route: route.abort())


def warnings_of(page):
    seen = []
    page.on("dialog", lambda dialog: (seen.append(dialog.type), dialog.accept()))
    return seen


def test_a_photo_that_was_uploading_is_warned_of_and_its_caption_is_never_lost(world):
    page = world.open()
    warnings = warnings_of(page)
    page.route(re.compile("/bucket/uploads/"), lambda route: route.abort())
    draft(page).click()
    attach(page, "a.png", png(90, 60), "image/png")
    for text in ("Look", "Is it blue?"):
        say(page, text)
    shows(page, "[pending] Look", "[pending] Is it blue?")
    settles(page, lambda: page.evaluate(KEPT_FILES), 1)
    page.reload()
    shows(page, "[pending] Look", "[pending] Is it blue?")
    page.evaluate("async () => caches.delete((await caches.keys())[0])")  # as a browser that needs the space
    page.reload()
    shows(page, "Look", "Is it blue?", "[failed] a.png 1 kB")
    expect(page.get_by_role("alert").filter(has_text="a.png was not uploaded")).to_be_visible()
    page.reload()
    shows(page, "Look", "Is it blue?", "[failed] a.png 1 kB")
    expect(page.locator(".failed :is(.state button, progress)")).to_have_text(["Edit", "Discard"])
    assert warnings == ["beforeunload"] * 2


def test_a_second_tab_waits_for_the_photo_of_the_first(world):
    first, held = world.open(), []
    second = first.context.new_page()
    second.goto(first.url)
    first.route(re.compile("/bucket/uploads/"), lambda route: held.append(route))
    attach(first, "a.png", png(90, 60), "image/png")
    say(first, "one")
    settles(first, lambda: bool(held))
    say(second, "two")
    shows(second, "[pending] a.png 1 kB one", "[pending] two")
    held[0].continue_()
    for page in (first, second):
        shows(page, "one", "two")


@pytest.mark.parametrize("was_open", [True, False])
def test_a_room_that_is_opened_during_an_outage_has_its_title_and_takes_messages(world, was_open):
    other = world.chat.managed("zoe", "sam", room="returns", name="Returns")
    page = world.open()
    page.evaluate(ADD_INBOX)
    expect(page.locator("chat-inbox li")).to_have_count(2)
    if was_open:
        go_to(page, other)
        expect(page.get_by_text("No messages yet").filter(visible=True)).to_have_count(1)
        expect(title(page)).to_have_text("Returns")
        go_to(page, world.room)
    cut_off(page)
    go_to(page, other)
    expect(title(page)).to_have_text("Returns")
    say(page, "It is broken")
    shows(page, "[pending] It is broken")
    page.unroute_all()
    shows(page, "It is broken")


def test_a_late_message_leaves_unread_what_was_never_on_screen(world):
    page = world.open()
    cut_off(page)
    say(page, "On my way")
    go_to(page, None)
    for text in ("New address", "Mill Lane"):
        world.chat.say(world.sam, world.room, text)
    page.unroute_all()
    settles(page, lambda: world.own_row()["lastMessage"]["content"], "On my way")
    assert world.own_row()["unread"] == 2


def test_an_edit_in_progress_and_the_draft_behind_it_outlast_a_change_of_room_and_a_reload(world):
    world.chat.say(world.zoe, world.room, "At nine")
    page, other = world.open(), world.chat.managed("zoe", room="other")
    draft(page).fill("Bring")
    act(page, "At nine", "Edit")
    draft(page).fill("At nine thirty")
    for room, text in ((other, ""), (world.room, "At nine thirty")):
        go_to(page, room)
        expect(draft(page)).to_have_value(text)
    page.reload()
    expect(page.locator(".purpose")).to_have_text("Editing your messageAt nine")
    draft(page).press("Enter")
    shows(page, "At nine thirty edited")
    expect(draft(page)).to_have_value("Bring")
