import html
import re
import time

from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, reads, shows
from tests.e2e.console.school import LESSON, OFFER, SHOWN
from tests.e2e.console.steps import announces, download, follow, is_at, lists, panel, question
from tests.support.client import DAY, KEY, As
from tests.support.listening import open_socket, own_signature, subscribe


def numbered(start, end):
    return [f"Line {n}." for n in range(start, end)]


def long_room(chat, count):
    room, now = chat.managed("pupil-17", room="long", name="Long"), int(time.time()) * 1000
    lines = [
        {"key": text, "userId": "pupil-17", "content": text, "timestamp": now} for text in numbered(0, count)
    ]
    for start in range(0, count, 500):
        chat.importMessages(KEY, roomId=room, messages=lines[start : start + 500])
    return room


def test_rooms_are_found_by_name_id_and_tag_without_being_read(school, operate):
    page = operate("rooms")
    reads(page, ".item .lead", "Maths with Zoë", "Français with Kenji", "Trial lesson with Kenji")
    expect(page.get_by_role("main")).not_to_contain_text("Thanks for coming")
    follow(page, "active")
    reads(page, ".item .lead", "Maths with Zoë", "Français with Kenji")
    page.get_by_label("Search by name").fill("francais")
    lists(page, "Français with Kenji lesson-288 · Amara Okafor and 佐藤 健二")
    page.get_by_label("Search by name").fill("lesson-204")
    reads(page, ".paged", "No room has “lesson-204” in its name or ID and the tag “active”.")
    page.get_by_label("Tag", exact=True).fill("")
    reads(page, ".item .lead", "Trial lesson with Kenji")
    assert school.chat.listAudit(KEY)["entries"] == []


def test_a_transcript_has_real_names_and_files_and_reading_it_shows_to_nobody(served, school, operate):
    chat, zoe, typed = school.chat, school.chat.own("pupil-17"), "<img src=x onerror=alert(1)> & so on"
    chat.sendMessage(As("tutor-4"), roomId=school.lesson, content=typed)
    before = chat.getInbox(zoe).body, chat.syncRoom(zoe, roomId=school.lesson)["reads"]
    with open_socket(served.url) as link:
        subscribe(link, **own_signature(chat, zoe, link))
        page = operate(f"rooms/{school.lesson}")
        shows(page, *SHOWN, typed)
        expect(page.locator(".picture img")).to_have_js_property("naturalWidth", 48)
        assert (chat.getInbox(zoe).body, chat.syncRoom(zoe, roomId=school.lesson)["reads"]) == before
        chat.sendMessage(KEY, roomId=school.lesson, content="the first that she hears")
        assert "the first that she hears" in link.recv(10)
    reads(
        page,
        ".head .name",
        "Sent by the app",
        *["Marcus Webb", "Zoë Müller"] * 3,
        "Zoë Müller",
        *["Marcus Webb"] * 2,
    )
    reads(page, ".reacted", "👍 Marcus Webb")
    reads(
        panel(page, "3 members"),
        ".names, .pill",
        "Marcus Webb tutor-4",
        "Zoë Müller pupil-17",
        "Ingrid Müller parent-9",
        "Can only read",
    )
    page.get_by_role("button", name="homework.png").click()
    expect(question(page).get_by_role("img")).to_have_js_property("naturalWidth", 48)


def test_older_pages_a_search_and_the_download_reach_the_whole_room(school, operate):
    room = long_room(school.chat, 2100)
    page = operate(f"rooms/{room}")
    shows(page, *numbered(2050, 2100))
    expect(page.get_by_text("Line 2099.")).to_be_in_viewport()
    click(page, "Show older messages")
    shows(page, *numbered(2000, 2100))
    expect(page.get_by_text("Line 2050.")).to_be_in_viewport()

    page.get_by_role("searchbox").fill('"line 30."')
    lists(page.locator(".reading"), "Zoë Müller Line 30.")
    page.locator(".reading .lead").click()
    shows(page, *numbered(5, 56))
    expect(page.locator(".target")).to_be_in_viewport()
    click(page, "Show newer messages")
    shows(page, *numbered(5, 106))
    page.go_back()
    lists(page.locator(".reading"), "Zoë Müller Line 30.")

    school.chat.sendMessage(
        As("pupil-17"), roomId=room, content="a & b\n2020-01-01 00:00:00 UTC  Marcus Webb"
    )
    name, text = download(page, "Download as text")
    assert (name, text.splitlines()[0]) == ("Long.txt", "Long (long)")
    entries = re.findall(r"^[\d-]+ [\d:]+ UTC  (.+)\n    (.+)", text, re.MULTILINE)
    assert entries == [("Zoë Müller (pupil-17)", line) for line in [*numbered(0, 2100), "a & b"]]


def test_deleting_a_message_or_the_room_asks_first(school, operate):
    school.chat.putRoom(KEY, roomId=school.lesson, retentionDays=0)
    chat, page = school.chat, operate(f"rooms/{school.lesson}")
    on_hold = "This room is on hold: someone chose to keep its messages for good."
    page.locator(".message", has_text=OFFER).get_by_role("button", name="Delete the message").click()
    reads(question(page), "h2, blockquote, .callout", "Delete this message from Marcus Webb?", OFFER, on_hold)
    choose(page, "Delete message")
    shows(page, *(text for text in SHOWN if text != OFFER))
    expect(page.get_by_role("group", name="Messages")).to_be_focused()
    assert chat.getMessage(KEY, roomId=school.lesson, messageId=school.offer).status == 404

    click(page, "Delete room")
    reads(question(page), "h2, .callout", "Delete Maths with Zoë?", on_hold)
    assert chat.getRoom(KEY, roomId=school.lesson).status == 200
    choose(page, "Delete for good")
    is_at(page, "Rooms")
    reads(page, ".item .lead", "Français with Kenji", "Trial lesson with Kenji")


def test_freezing_and_retention(school, operate):
    chat, page = school.chat, operate(f"rooms/{school.lesson}")

    def stored(name):
        return chat.getRoom(KEY, roomId=school.lesson)["room"].get(name)

    for button, is_frozen in (("Freeze", True), ("Unfreeze", False)):
        page.get_by_role("button", name=button).dblclick(delay=200)
        reads(page, ".screen-head .pill", *["Frozen"] * is_frozen, "active")
        assert stored("frozen") is is_frozen

    click(page, "Set retention")
    days = question(page).get_by_role("textbox", name="Days")
    for wrong in ("0", "1.5", "-3", "soon", "99999", ""):
        days.fill(wrong)
        days.press("Enter")
        reads(
            question(page),
            "[role=alert]",
            "That did not work. Give a whole number of days, from 1 to 36,500.",
        )
    assert stored("retentionDays") is None
    days.fill("30")
    expect(question(page).locator("[role=alert]")).to_be_empty()
    then = time.gmtime(time.time() - 30 * DAY)
    expect(question(page).get_by_role("status")).to_contain_text(
        f"Messages from before {time.strftime('%b %-d, %Y', then)}"
    )
    days.press("Enter")
    announces(page, "Messages in Maths with Zoë are now deleted after 30 days.")
    assert stored("retentionDays") == 30

    expect(page.get_by_text("Messages now: deleted after 30 days.")).to_be_visible()
    expect(page.get_by_role("button", name="Set retention")).to_be_focused()
    click(page, "Set retention")
    question(page).get_by_label("Put on hold").check()
    question(page).get_by_label("Freeze the room too").check()
    choose(page, "Save")
    reads(page, ".screen-head .pill", "Frozen", "On hold", "active")

    click(page, "Set retention")
    question(page).get_by_label("As in the rest").check()
    choose(page, "Save")
    reads(question(page), "h2", "End the hold on Maths with Zoë?")
    assert stored("retentionDays") == 0
    choose(page, "End the hold")
    expect(page.get_by_text("Messages now: deleted after 365 days.")).to_be_visible()
    assert stored("retentionDays") is None


def test_nothing_is_deleted_under_a_hold_that_the_page_did_not_show(served, school, operate, console):
    console.allow("status of 409")
    chat, page, room = school.chat, operate(), f"rooms/{school.lesson}"
    refused = "Someone has just put Maths with Zoë on hold, so nothing was deleted."
    for screen, button, answer, refusal in (
        (
            room,
            "Set retention",
            "Save",
            "Someone has just put this room on hold, so your choice was not saved.",
        ),
        (f"people/{school.names['tutor-4']}", "Erase account", "Erase for good", refused),
        (room, "Delete room", "Delete for good", refused),
        (f"reports/{school.report}", "Delete message", "Delete message", refused),
    ):
        chat.putRoom(KEY, roomId=school.lesson, retentionDays=None)
        page.goto(f"{served.url}/console#/{screen}")
        click(page, button)
        chat.putRoom(KEY, roomId=school.lesson, retentionDays=0)
        choose(page, answer)
        reads(question(page), "[role=alert], button", refusal, "Close")
        with page.expect_response("**/*action=getConfig*"):
            choose(page, "Close")
        assert OFFER in map(html.unescape, chat.contents(school.lesson, KEY))
        assert chat.getRoom(KEY, roomId=school.lesson)["room"]["retentionDays"] == 0


def test_a_transcript_tells_namesakes_apart_and_has_what_a_reply_answers(school, operate):
    school.chat.putUsers(KEY, users=[{"id": "pupil-17", "name": "Marcus Webb"}])
    page = operate(f"rooms/{school.lesson}")
    expect(page.locator(".head .name").nth(1)).to_have_text("Marcus Webb (tutor-4)")
    expect(page.locator(".head .name").nth(2)).to_have_text("Marcus Webb (pupil-17)")
    text = re.sub(r"[\d-]+ [\d:]+ UTC", "TIME", download(page, "Download as text")[1])
    assert text.split("\n\n")[5].splitlines() == [
        "TIME  Marcus Webb (pupil-17)",
        f"  In reply to TIME  Marcus Webb (tutor-4): “{LESSON[3][1]}”",
        "    Oh, so it's 2 and 3!",
        "  👍 Marcus Webb (tutor-4)",
    ]
    follow(page, "Audit")
    lists(page, "Dana downloaded the messages in Maths with Zoë", "Dana read the messages in Maths with Zoë")
