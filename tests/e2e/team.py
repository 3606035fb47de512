"""Steps on the bundled page of a team."""

from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, title
from tests.support.client import PASSWORD


def join(page, name, password=PASSWORD):
    page.get_by_label("Your name").fill(name)
    page.get_by_label("Password").fill(password)
    click(page, "Join")
    expect(title(page)).to_have_text("#general")


def entry(page, text):
    return page.locator("dialog[open] button.entry", has_text=text)


def manage(page, name, choice):
    """Opens the People screen, and leaves it open."""
    click(page, "People")
    entry(page, name).click()
    choose(page, choice)


def copy_link(page):
    choose(page, "Copy link")
    expect(page.locator("#link-status")).to_have_text("Copied. Paste it into a message.")
    choose(page, "Done")
    return page.evaluate("navigator.clipboard.readText()")
