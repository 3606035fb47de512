"""Follows docs/guides/team.md as it is printed, but for the server's address and its settings' folder."""

import json
import re

from dotenv import dotenv_values
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, choose, click, reads, run, say, shows, sign_in, title
from tests.e2e.guides import printed
from tests.e2e.team import copy_link, join, manage
from tests.support.processes import ROOT, clean_environ
from tests.support.served import Served

GUIDE = (ROOT / "docs/guides/team.md").read_text()
NAMES = ["Zoë Müller", "Sean O'Brien", *(f"Member {letter}" for letter in "ABCDEFGH")]


def test_every_button_that_the_guide_names_is_on_the_page():
    source = "".join(file.read_text() for file in (ROOT / "public/page").rglob("*.js"))
    source += (ROOT / "public/index.html").read_text()
    prose = re.sub("```.*?```", "", GUIDE, flags=re.DOTALL)
    assert [name for name in re.findall(r"\*\*(.+?)\*\*", prose) if name not in source] == []


def test_from_an_empty_server_to_ten_members(tmp_path, new_page, console):
    console.allow("status of 40[13]")
    served = Served(tmp_path, "--workers=1")
    guide = GUIDE.replace("https://chat.example.com", served.url).replace("/etc/chat-rooms", str(tmp_path))
    settings, reset_owner, get_token, post = printed(guide, "sh")
    run(tmp_path, settings, shell=True)
    served.settings = {}

    def opened(address, **options):
        page = new_page(**options)
        page.goto(address)
        return page

    with served:
        ada = opened(served.url, permissions=["clipboard-read", "clipboard-write"])
        sign_in(ada, "ada", dotenv_values(tmp_path / ".env")["CHAT_ADMIN_PASSWORD"])
        expect(title(ada)).to_have_text("#general")
        click(ada, "People")
        choose(ada, "Invite people")
        link = copy_link(ada)
        choose(ada, "Close")

        zoe = opened(link, **PHONE)
        join(zoe, NAMES[0])
        say(zoe, "Hello from my phone")
        shows(ada, "Hello from my phone")
        others = new_page()
        for name in NAMES[1:]:
            others.goto(link)
            join(others, name)
            click(others, "Sign out")
        expect(ada.locator("chat-room .detail")).to_contain_text("11")

        manage(ada, "Zoë Müller", "Make a personal link")
        laptop = opened(copy_link(ada))
        choose(ada, "Close")
        expect(laptop.get_by_label("Your username")).to_have_value("zoe-muller")
        laptop.get_by_label("New password").fill("one she remembers")
        laptop.keyboard.press("Enter")
        shows(laptop, "Hello from my phone")
        expect(zoe.locator("#door")).to_be_visible()

        others.goto(link)
        join(others, "builds", "its password")
        token = json.loads(run(tmp_path, get_token, shell=True))["token"]
        for _ in range(2):
            run(tmp_path, post, shell=True, env=clean_environ(CHAT_TOKEN=token))
        shows(ada, "Hello from my phone", "The build has passed.", "The build has passed.")

        assert json.loads(run(tmp_path, reset_owner, shell=True)) == {"success": True}
        sign_in(ada, "ada", "a new password")
        reads(ada, "#me .author", "ada")
        for page in (ada, zoe, laptop, others):
            page.close()
