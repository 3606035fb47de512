import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, click, violations
from tests.e2e.console.steps import announces, is_at, question
from tests.support.client import KEY, As


@pytest.mark.parametrize("device", [{}, PHONE | {"color_scheme": "dark"}], ids=["light", "dark phone"])
def test_axe_finds_nothing_and_nothing_sticks_out(served, school, operate, device):
    school.chat.putUsers(KEY, users=[{"id": "tutor-4", "name": "W" * 100}])
    school.chat.putRoom(KEY, roomId=school.lesson, retentionDays=0, tags=["t" * 64])
    school.chat.sendMessage(
        As("tutor-4"), roomId=school.lesson, content="# Hi\n| a |\n|-|\n| b |", data={"n": 1}
    )
    page = operate(bypass_csp=True, **device)

    def is_sound():
        expect(page.locator(".loading")).to_have_count(0)
        assert violations(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]

    is_sound()
    for screen, heading, button in (
        ("people", "People", None),
        (f"people/{school.names['tutor-4']}", "W" * 100, "Erase account"),
        ("rooms", "Rooms", None),
        (f"rooms/{school.lesson}", "Maths with Zoë", "Set retention"),
        ("reports", "Reports", None),
        (f"reports/{school.report}", f"Report about {'W' * 100}", "Delete message"),
        ("audit", "Audit", "Sign out"),
    ):
        page.goto(f"{served.url}/console#/{screen}")
        is_at(page, heading)
        is_sound()
        if button:
            click(page, button)
            is_sound()
            page.keyboard.press("Escape")


def test_someone_is_found_and_banned_by_keyboard(school, operate):
    page = operate()

    def use(role, name):
        wanted = page.get_by_role(role, name=name, exact=True).last
        for _ in range(20):
            if not wanted.evaluate("element => element === document.activeElement"):
                page.keyboard.press("Tab")
        page.keyboard.press("Enter")

    use("link", "People")
    expect(page.get_by_role("heading", name="People")).to_be_focused()
    use("searchbox", "Search by name or ID")
    page.keyboard.type("webb\n")
    expect(page.locator(".item")).to_have_count(1)
    use("link", "Marcus Webb")
    expect(page.get_by_role("heading", name="Marcus Webb")).to_be_focused()
    use("button", "Ban")
    expect(question(page).get_by_role("button", name="Cancel")).to_be_focused()
    use("button", "Ban")
    announces(page, "Marcus Webb has been banned.")
    expect(page.get_by_role("button", name="Lift the ban")).to_be_focused()


def test_a_rooms_download_comes_first_for_the_keyboard_and_a_document_can_be_reached(school, operate):
    page = operate(f"rooms/{school.lesson}")
    expect(page.locator(".download[href]")).to_be_visible()
    for _ in ("its tag", "the button"):
        page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Download as text")).to_be_focused()
    page.get_by_role("button", name="Delete the message").last.focus()
    page.keyboard.press("Shift+Tab")
    expect(page.get_by_role("link", name="Worksheet 8.pdf")).to_be_focused()
