"""What an operator does and sees in the console."""

from pathlib import Path

from playwright.sync_api import expect

from tests.e2e.browsing import reads, uncovered


def lists(scope, *rows):
    """Each row, without its picture and what is at its end."""
    reads(scope, ".item .names", *rows)


def is_at(page, heading):
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)


def follow(page, name):
    uncovered(page).get_by_role("link", name=name).first.click()


def panel(page, title):
    return page.locator(".panel", has=page.get_by_role("heading", name=title, exact=True))


def question(page):
    return page.locator("dialog[open]")


def announces(page, text):
    expect(page.locator("#news")).to_have_text(text)


def download(page, button):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    return started.value.suggested_filename, Path(started.value.path()).read_text()


def come_back(page):
    """Tells the page that its tab is in front again."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
