"""<chat-room> keeps no old copy of a message that was edited or unsent."""

from playwright.sync_api import expect

from tests.e2e.browsing import act, click, draft, say, shows
from tests.support.client import KEY


def test_a_quote_and_a_search_result_follow_a_message_that_is_not_loaded(world):
    at = {"roomId": world.room, "messageId": "m3"}
    world.fill(300)
    world.chat.say(world.zoe, world.room, "Still so?", replyTo="m3")
    page, loaded = world.open(), [f"number {n}" for n in range(252, 301)]
    shows(page, *loaded, "Sam <b> number 3 Still so?")
    world.chat.editMessage(world.sam, **at, content="40 euros")
    shows(page, *loaded, "Sam <b> 40 euros Still so?")
    click(page, "Search")
    page.get_by_role("searchbox").fill("euros")
    results = page.locator(".result .excerpt")
    expect(results).to_have_text(["40 euros"])
    world.chat.editMessage(world.sam, **at, content="55 euros")
    expect(results).to_have_text(["55 euros"])
    world.chat.unsendMessage(world.sam, **at)
    expect(results).to_have_count(0)
    say(page, "Never mind")
    shows(page, *loaded, "The original has been deleted Still so?", "Never mind")


def test_a_quote_of_someone_who_is_erased_goes(world, console):
    console.allow("404.*getMessage")
    world.fill(300)
    world.chat.say(world.zoe, world.room, "Still so?", replyTo="m3")
    page = world.open()
    expect(page.locator("button.quote")).to_contain_text("number 3")
    world.chat.deleteAccount(KEY, userId="sam")
    shows(page, "The original has been deleted Still so?")


def test_the_banner_follows_its_message_and_what_was_typed_stays(world):
    theirs, own = (
        world.chat.say(login, world.room, text)["message"]["id"]
        for login, text in ((world.sam, "tulip77"), (world.zoe, "mine"))
    )
    page = world.open()
    act(page, "tulip77", "Reply")
    draft(page).fill("Careful")
    world.chat.editMessage(world.sam, roomId=world.room, messageId=theirs, content="oops")
    expect(page.locator(".purpose .excerpt")).to_have_text("oops")
    world.chat.unsendMessage(world.sam, roomId=world.room, messageId=theirs)
    expect(page.locator(".purpose")).to_be_empty()
    act(page, "mine", "Edit")
    draft(page).fill("reworded")
    world.chat.unsendMessage(world.zoe, roomId=world.room, messageId=own)
    expect(draft(page)).to_have_value("Careful\nreworded")
    shows(page)
