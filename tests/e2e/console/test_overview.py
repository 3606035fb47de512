import re
import time

from playwright.sync_api import expect

from lib.base.version import VERSION
from lib.rules.condition import date_of
from lib.rules.rooms.capacity import NEARLY_FULL
from lib.store.engine import keys
from tests.e2e.browsing import reads
from tests.e2e.console.steps import come_back, panel
from tests.support.client import DAY, KEY
from tests.support.endpoints import running_endpoint
from tests.support.processes import until
from tests.support.push_service import running_push_service
from tests.support.served import Served
from tests.support.stack import HOOK_SECRET


def test_it_shows_the_sizes_thirty_days_and_each_problem(served, school, operate):
    for ago, messages in ((2, 1200), (29, 300)):
        served.db.set(f"chat:daily:messages:{date_of(int(time.time() - ago * DAY) * 1000)}", messages)
    served.db.set("chat:backedup", 1_700_000_000_000)
    page = operate()
    reads(page, ".callout", "The chat has no problems.")
    figures = [
        "People5",
        "Rooms3",
        r"Memory[\d.]+ MB\d+% of 64 MB used",
        r"Disk[\d.,]+ .B\d+% of [\d.,]+ .B used",
    ]
    expect(page.locator(".figure")).to_have_text([*map(re.compile, figures)])
    days = panel(page, "Messages each day").get_by_role("listitem")
    assert [text.partition(": ")[2] for text in days.all_text_contents()][:28] == [
        "300 messages",
        *["no figure"] * 26,
        "1,200 messages",
    ]
    assert [days.nth(at).locator("div").evaluate("bar => bar.style.height") for at in (0, 27)] == [
        "25%",
        "100%",
    ]
    expect(panel(page, "Memory each day").get_by_role("listitem")).to_have_count(30)
    reads(
        page,
        ".facts > div",
        "Webhooks to your app Not set up",
        "Last backup Nov 14, 2023, 10:13 PM",
        "Old messages Deleted after 365 days, unless a room has its own rule",
        f"Version {VERSION}",
    )

    served.db.config_set("maxmemory", 1000)
    try:
        come_back(page)
        reads(page, ".callout h2", "2 problems for whoever runs the chat")
        reads(page, ".callout li", *(each["text"] for each in served.chat.getStatus(KEY)["problems"]))
    finally:
        served.db.config_set("maxmemory", "64mb")


def test_left_open_it_shows_an_outage_and_a_failing_webhook(tmp_path, new_page, console):
    console.allow_outage()
    with running_endpoint() as app:
        app.answer = lambda _: 502
        settings = {
            "CHAT_WEBHOOK_URL": app.url,
            "CHAT_WEBHOOK_SECRET": HOOK_SECRET,
            "CHAT_WEBHOOK_EVENTS": "message.sent",
            "CHAT_PUSH_CONTACT": "mailto:staff@example.com",
        }
        with Served(tmp_path, "--workers", "1", **settings) as served:
            page, chat = new_page(), served.chat
            page.clock.install()
            page.goto(f"{served.url}/console#{chat.operator()}")
            webhook = page.locator(".facts dd").first
            expect(webhook).to_have_text("Working")
            reads(page, ".facts > div:nth-child(2)", "Push notifications Working")

            served.stop()
            page.clock.fast_forward(10_000)
            reads(page, ".callout h2, .figure", "The chat is not answering")
            served.start()
            chat.say(chat.own("zoe"), chat.managed("zoe"), "hello")
            until(lambda: "failingSince" in chat.getStatus(KEY)["webhook"])
            page.clock.fast_forward(10_000)
            reads(page, ".callout", "The chat has no problems.")
            expect(webhook).to_have_text(
                re.compile(r"Retrying Since .+\. The last answer was error 502\. 1 waiting\.")
            )


def test_it_shows_failing_pushes_and_what_to_do_about_them(site, new_page):
    with running_push_service() as service:
        chat, page = (
            site(CHAT_PRESET="app", CHAT_SERVER_KEY=KEY, **service.settings, CHAT_PUSH_SECONDS="0"),
            new_page(),
        )
        chat.always = {"api": 2}
        zoe, service.answers["phone"] = chat.own("zoe"), 403
        chat.putPushSubscription(zoe, **service.subscription("phone"))
        chat.say(chat.own("sam"), chat.managed("zoe", "sam"), "hello")
        until(lambda: chat.tick(KEY) and "failingSince" in chat.getStatus(KEY)["push"])
    [since] = [field for field in chat.db.hkeys(keys.failing("push")) if field.startswith("since")]
    chat.db.hincrby(keys.failing("push"), since, -6 * 60_000)
    page.goto(f"{chat.http.base_url.join('/console')}#{chat.operator()}")
    reads(
        page,
        ".callout li",
        f"Push notifications through {since.split()[1]} have been failing for 6 minutes."
        " If the push service goes on refusing them, check CHAT_PUSH_CONTACT and CHAT_PUSH_KEY.",
    )
    expect(page.locator(".facts > div").nth(1)).to_have_text(
        re.compile(r"Push notificationsFailing Since .+\. The last answer was error 403\. 1 waiting\.")
    )


def test_it_names_a_nearly_full_room_and_tells_of_the_pause_after_a_restore(served, school, operate):
    served.db.rpush(keys.messages(school.trial), *["{}"] * NEARLY_FULL)
    served.db.sadd(keys.LONG_ROOMS, school.trial)
    served.db.zadd(keys.RETENTION_TIMES, {"paused_until": int(time.time() + DAY) * 1000})
    page = operate()
    reads(page, ".callout a", "Trial lesson with Kenji")
    expect(panel(page, "Upkeep")).to_contain_text("Nothing is deleted by age until")
