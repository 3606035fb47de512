from playwright.sync_api import expect

from tests.e2e.browsing import click, reads
from tests.e2e.console.steps import follow, is_at, lists
from tests.support.client import KEY


def test_it_says_who_read_or_changed_what(school, operate):
    page = operate("audit")
    reads(page, ".paged", "Nobody has read or changed anything yet.")
    chat, eli = school.chat, school.chat.operator("Eli <b>")
    chat.searchMessages(eli, roomId=school.lesson, q="secret")
    chat.exportUser(eli, userId="pupil-17")
    chat.putRoom(eli, roomId=school.lesson, frozen=True, retentionDays=0)
    chat.putRoom(eli, roomId=school.lesson, retentionDays=1)
    chat.banUser(KEY, userId="tutor-7", banned=True)
    chat.banUser(eli, userId="tutor-7", banned=False)
    chat.deleteRoom(eli, roomId=school.trial)
    chat.deleteAccount(eli, userId="pupil-23")
    page.reload()
    lists(
        page,
        f"Eli <b> erased the account of Former user ({school.names['pupil-23']})",
        "Eli <b> deleted the room lesson-204",
        "Eli <b> lifted the ban on Amara Okafor",
        "Eli <b> set Maths with Zoë to delete messages after 1 day",
        "Eli <b> froze Maths with Zoë and put Maths with Zoë on hold",
        "Eli <b> downloaded the data of Zoë Müller",
        "Eli <b> searched the messages in Maths with Zoë",
    )
    follow(page, "Amara Okafor")
    is_at(page, "Amara Okafor")


def test_a_page_that_fails_can_be_tried_again(school, operate, console):
    console.allow_outage()
    for n in range(110):
        school.chat.banUser(school.chat.operator(), userId="tutor-4", banned=n % 2 == 0)
    page = operate("audit")
    expect(page.locator(".item")).to_have_count(100)
    page.route("**/*action=listAudit*", lambda route: route.abort(), times=1)
    click(page, "Show more")
    click(page, "Try again")
    lists(page, *["Dana lifted the ban on Marcus Webb", "Dana banned Marcus Webb"] * 55)
    reads(page, ".list-end", "")
