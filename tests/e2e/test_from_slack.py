"""A team moves off Slack as the guide says, and one of them finds their history in a browser."""

import csv
import re
import shlex

from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, enter, reads, say, shows, title
from tests.support.client import PASSWORD
from tests.support.processes import ROOT
from tests.support.served import Served
from tests.support.slack import channel, days, export, person, post, ts, write_zip

LIKE = [{"name": "+1::skin-tone-3", "users": ["UZOE"], "count": 1}]
FILES = (
    export(
        users=[person("zoe"), person("sam"), person("kim", deleted=True)],
        channels=[channel("general", is_general=True, topic={"value": "Club news"}, pins=[{"id": ts(0)}])],
        groups=[channel("board", ["USAM"])],
        dms=[{"id": "D1", "members": ["UZOE", "USAM"]}],
    )
    | days(
        "general",
        [
            post(0, "Dues are *20 €* :moneybag:"),
            post(
                60, "<@UZOE> see <https://club.example/pay|the form>", "USAM", thread_ts=ts(0), reactions=LIKE
            ),
            post(120, "Use ```IBAN *DE02*``` &amp; your name", "UKIM"),
        ],
    )
    | days("board", [post(0, "not for Zoe", "USAM")])
    | days("D1", [post(0, "Lunch?", "USAM"), post(60, "Yes")])
)


def test_a_personal_link_leads_to_ones_own_history(tmp_path, new_page):
    [printed] = re.findall("chat-rooms (import slack.*)", (ROOT / "docs/guides/moving.md").read_text("utf-8"))
    write_zip(tmp_path / "slack-export.zip", FILES)
    with Served(tmp_path, "--workers", "1", CHAT_PRESET="team") as served:
        (tmp_path / ".data").symlink_to(served.data)
        assert served.run(*shlex.split(printed)).returncode == 0
        with (tmp_path / "slack-export.zip.links.csv").open(encoding="utf-8-sig") as file:
            links = {row["email"]: row["link"] for row in csv.DictReader(file)}
        assert [*links] == ["zoe@club.example", "sam@club.example"]

        page = new_page(timezone_id="UTC", locale="en-US")
        page.goto(links["zoe@club.example"])
        expect(page.get_by_label("Your username")).to_have_value("zoe")
        page.get_by_label("New password").fill(PASSWORD)
        click(page, "Set password")
        expect(title(page)).to_have_text("#general")
        shows(
            page,
            "Dues are 20 € 💰 Pinned",
            "Zoe Example Dues are 20 € 💰 @Zoe Example see the form (club.example)",
            "Use IBAN *DE02* & your name",
        )
        reads(page, ".message.own .text", "Dues are 20 € 💰")
        reads(
            page,
            "chat-inbox .room",
            "# #general Nov 14, 2023 Kim Example: Use IBAN *DE02* & your name",
            "SE Sam Example Nov 14, 2023 You: Yes",
        )
        click(page, "Pinned messages")
        reads(page, ".pins .author, .pins .excerpt", "Zoe Example", "Dues are 20 € 💰")
        choose(page, "Close")
        enter(page, "Sam Example")
        say(page, "Back again")
        shows(page, "Lunch?", "Yes", "Back again")
        reads(page, ".message.own .text", "Yes", "Back again")
        page.context.close()
