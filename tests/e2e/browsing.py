"""Steps on the chat page. Each names its scope and lets its locator wait, so none looks before it acts."""

from playwright.sync_api import expect

PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}


def uncovered(page):
    return page.locator("body:not(:has(dialog[open]))")


def click(page, name):
    uncovered(page).get_by_role("button", name=name, exact=True).click()


def choose(page, name):
    page.locator("dialog[open]").get_by_role("button", name=name, exact=True).click()


def fill(page, label, value):
    page.locator("dialog[open]").get_by_label(label).fill(value)


def draft(page):
    return uncovered(page).get_by_role("textbox", name="Message")


def say(page, text):
    draft(page).fill(text)
    draft(page).press("Enter")


def messages(page):
    return page.locator("#messages li.sent .text")


def actions_for(page, text):
    row = uncovered(page).locator("#messages li", has=page.locator(".text", has_text=text))
    return row.get_by_role("button", name="Actions for")


def enter(page, name):
    page.locator("#sidebar a", has_text=name).click()
    expect(page.locator("#title")).to_have_text(name)


def sign_in(page, name, password, button="Sign in"):
    click(page, "Sign in")
    fill(page, "Username", name)
    fill(page, "Password", password)
    choose(page, button)
