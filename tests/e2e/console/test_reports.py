from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, reads, shows
from tests.e2e.console.school import OFFER, SHOWN
from tests.e2e.console.steps import follow, is_at, lists, panel, question
from tests.support.client import KEY, As


def test_delete_ban_and_resolve_are_separate_and_a_failed_one_resolves_nothing(
    served, school, operate, console
):
    console.allow_outage()
    console.allow("status of 404 .*getMessage&")
    chat, page = school.chat, operate("reports")
    lists(page, "Zoë Müller reported Marcus Webb In Maths with Zoë “He wants me to keep a secret”")
    reads(page, "#report-count", "1")
    assert chat.listAudit(KEY)["entries"] == []
    follow(page, "Zoë Müller reported")
    shows(page, *SHOWN)
    reads(page, ".target .bubble, .copy .bubble", OFFER, OFFER)

    def state():
        is_there = chat.getMessage(KEY, roomId=school.lesson, messageId=school.offer).status == 200
        return (
            is_there,
            chat.getUserRooms(KEY, userId="tutor-4")["banned"],
            len(chat.listReports(KEY)["reports"]),
        )

    click(page, "Delete message")
    served.stop()
    try:
        choose(page, "Delete message")
        expect(question(page).get_by_role("alert")).to_contain_text(
            "That did not work. The chat's server does not answer."
        )
    finally:
        served.start()
    assert state() == (True, False, 1)
    choose(page, "Delete message")
    steps = panel(page, "What to do")
    reads(steps, ".button, .pill", "Message deleted", "Ban the author", "Resolve")
    expect(steps.get_by_role("button", name="Ban the author")).to_be_focused()
    shows(page, *(text for text in SHOWN if text != OFFER))
    reads(page, ".copy .bubble", OFFER)
    assert state() == (False, False, 1)

    click(page, "Ban the author")
    choose(page, "Ban")
    reads(steps, ".button, .pill", "Message deleted", "Author banned", "Resolve")
    expect(steps.get_by_role("button", name="Resolve")).to_be_focused()
    assert state() == (False, True, 1)

    click(page, "Resolve")
    choose(page, "Resolve")
    reads(page, ".paged", "There are no open reports.")
    reads(page, "#report-count")
    assert state() == (False, True, 0)


def test_a_report_outlasts_an_edit_its_author_and_its_room(school, operate, console):
    console.allow("status of 404")
    chat = school.chat
    chat.editMessage(As("tutor-4"), roomId=school.lesson, messageId=school.offer, content="See you!")
    page = operate(f"reports/{school.report}")
    reads(
        page,
        ".copy .text, .callout, .target .text",
        OFFER,
        "It has been edited since it was reported.",
        "See you!",
    )

    chat.deleteAccount(KEY, userId="tutor-4")
    chat.deleteRoom(KEY, roomId=school.lesson)
    page.reload()
    is_at(page, f"Report about Former user ({school.names['tutor-4']})")
    reads(page, ".bubble", OFFER)
    reads(page, ".facts dd", "Zoë Müller", "He wants me to keep a secret", "a deleted room (lesson-311)")
    reads(panel(page, "What to do"), ".button, .pill", "Message deleted", "Account erased", "Resolve")
