import json

import httpx
from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, reads, settles
from tests.e2e.console.school import LESSON
from tests.e2e.console.steps import announces, come_back, download, follow, is_at, lists, panel, question
from tests.support.client import KEY


def test_a_search_goes_through_everyone_and_shows_names_as_text(school, operate):
    for start in range(0, 3500, 100):
        school.chat.putUsers(KEY, users=[{"id": f"n{n}", "name": "Sam"} for n in range(start, start + 100)])
    school.chat.putUsers(KEY, users=[{"id": "odd", "name": "<img src=x> Muller"}])
    page = operate("people")
    box, rows = page.get_by_role("searchbox"), page.locator(".item")
    expect(page.get_by_role("button", name="Show more")).to_be_visible()
    first_page = rows.count()
    click(page, "Show more")
    expect(rows.nth(first_page).get_by_role("link")).to_be_focused()
    first = ["<img src=x> Muller", "Amara Okafor", "Ingrid Müller", "Marcus Webb"]
    assert rows.locator(".lead").all_inner_texts() == first + ["Sam"] * 396

    box.fill("MULLER")
    expect(rows).to_have_count(3)
    assert rows.locator(".lead").all_inner_texts() == [
        "<img src=x> Muller",
        "Ingrid Müller",
        "Zoë Müller",
    ]
    box.fill("tutor-7")
    lists(page, "Amara Okafor tutor-7")
    box.fill("Müller, Zoë")
    lists(page, "Zoë Müller pupil-17")
    box.fill("x, y")
    reads(page, ".paged", "Nobody's name or ID has “x, y”.")


def test_a_person_is_shown_banned_and_let_back_in(school, operate):
    chat, tutor = school.chat, school.chat.own("tutor-4")
    page = operate(f"people/{tutor.name}")
    reads(page, ".facts > div", "ID in your app tutor-4", f"Username {tutor.name}", "subject Maths")
    lists(panel(page, "Rooms"), "Maths with Zoë lesson-311 · Marcus Webb, Zoë Müller, and Ingrid Müller")
    lists(panel(page, "Former rooms"), "Trial lesson with Kenji lesson-204 · 佐藤 健二")

    click(page, "Ban")
    choose(page, "Ban")
    announces(page, "Marcus Webb has been banned.")
    assert chat.getInbox(tutor).code == (403, "banned")
    follow(page, "People")
    follow(page, "Banned")
    lists(page, "Marcus Webb tutor-4")
    follow(page, "Marcus Webb")
    click(page, "Lift the ban")
    announces(page, "Marcus Webb can use the chat again.")
    reads(page, ".screen-head .names", "Marcus Webb")
    assert chat.getInbox(tutor).status == 200


def test_their_data_is_downloaded_whole(school, operate):
    more = [
        {
            "key": f"k{n}",
            "userId": "tutor-4",
            "content": "a & b",
            "timestamp": int(school.chat.clock()) * 1000,
        }
        for n in range(70)
    ]
    school.chat.importMessages(KEY, roomId=school.lesson, messages=more)
    page = operate(f"people/{school.names['tutor-4']}")
    name, text = download(page, "Download their data")
    data = json.loads(text)
    assert (name, data["profile"]["id"]) == ("Marcus Webb.json", "tutor-4")
    assert [room["id"] for room in data["rooms"]] == [school.trial, school.lesson]
    assert [(each["roomId"], each["emoji"]) for each in data["reactions"]] == [(school.lesson, "👍")]
    theirs = [
        "Thanks for coming, Kenji",
        *(text for by, text in LESSON if by == "tutor-4"),
        "",
        *["a & b"] * 70,
    ]
    assert sorted(message["text"] for message in data["messages"]) == sorted(theirs)
    assert (
        httpx.get(page.get_by_role("link", name="Worksheet 8.pdf").get_attribute("href")).content == b"%PDF"
    )


def test_erasing_asks_first_and_carries_on_until_it_is_done(school, operate, console):
    console.allow("status of 503", "status of 404")
    chat, name = school.chat, school.names["tutor-4"]
    chat.putRoom(KEY, roomId=school.trial, retentionDays=0)
    page = operate(f"people/{name}")
    click(page, "Erase account")
    reads(
        question(page),
        "h2, .callout",
        "Erase Marcus Webb?",
        "Their messages also go from rooms that are on hold: Trial lesson with Kenji",
    )
    page.keyboard.press("Enter")  # which is on Cancel
    expect(question(page)).to_have_count(0)
    assert chat.getUserRooms(KEY, user=name).status == 200

    unfinished = {"status": 503, "headers": {"Retry-After": "1"}, "json": {"error": "Still deleting"}}
    waiting = []
    page.route("**/*action=deleteAccount*", lambda route: waiting.append(route), times=1)
    click(page, "Erase account")
    with page.expect_request("**/*action=deleteAccount*"):
        choose(page, "Erase for good")
    for _ in range(3):
        page.keyboard.press("Escape")
    page.mouse.click(5, 5)
    expect(question(page).get_by_role("button", name="Cancel")).to_be_disabled()
    settles(page, lambda: len(waiting), 1)
    waiting[0].fulfill(**unfinished)
    announces(page, "Marcus Webb has been erased.")
    lists(page, "Amara Okafor tutor-7", "Ingrid Müller parent-9", "Zoë Müller pupil-17", "佐藤 健二 pupil-23")
    assert chat.contents(school.trial, KEY) == []
    page.goto(f"{page.url}/{name}")
    is_at(page, "There is no such person")


def test_the_open_page_of_someone_who_was_banned_and_erased_says_so(school, operate, console):
    console.allow("status of 404")
    page = operate(f"people/{school.names['tutor-4']}")
    is_at(page, "Marcus Webb")
    school.chat.banUser(KEY, userId="tutor-4", banned=True)
    school.chat.deleteAccount(KEY, userId="tutor-4")
    come_back(page)
    is_at(page, "This account has been erased")
    reads(page, "main button", "Lift the ban")
    click(page, "Lift the ban")
    is_at(page, "There is no such person")
