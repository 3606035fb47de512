"""The link, the addresses, and the places where the console is served."""

import subprocess
from urllib.parse import urlsplit

import httpx
from playwright.sync_api import expect

from tests.e2e.browsing import choose, click, reads, shown, sign_in
from tests.e2e.console import school as scene
from tests.e2e.console.steps import announces, follow, is_at, lists
from tests.support.client import KEY, PASSWORD, Chat
from tests.support.processes import COMMAND, ROOT, clean_environ, dev_process
from tests.support.served import Served

NO_LINK = "You need a link to open the console"


def says_how_to_get_a_link(page, heading):
    is_at(page, heading)
    reads(page, "pre", f'chat-rooms console --name "Your name" --url {page.url.partition("/console")[0]}')
    expect(page.get_by_role("navigation")).to_be_hidden()


def test_the_link_leaves_the_address_and_is_kept_for_its_tab_alone(served, school, new_page):
    link = served.run("console", "--name", "Dana Öz", "--url", served.url).stdout.strip()
    page = new_page()
    page.goto(link)
    is_at(page, "Overview")
    assert page.url == f"{served.url}/console#/overview"
    page.reload()
    expect(page.get_by_role("banner")).to_contain_text("Dana Öz")
    assert (page.evaluate("localStorage.length"), page.context.cookies()) == (0, [])

    other_tab = page.context.new_page()
    other_tab.goto(page.url)
    says_how_to_get_a_link(other_tab, NO_LINK)
    click(page, "Sign out")
    says_how_to_get_a_link(page, "You have signed out")
    page.reload()
    says_how_to_get_a_link(page, NO_LINK)


def test_a_row_opens_in_a_new_tab_and_a_sign_out_reaches_it(school, operate):
    page, tabs = operate("rooms"), []
    for name, way in (
        ("Maths with Zoë", {"modifiers": ["Control"]}),
        ("Français with Kenji", {"button": "middle"}),
    ):
        with page.context.expect_page() as opened:
            page.get_by_role("link", name=name).click(**way)
        is_at(opened.value, name)
        tabs.append(opened.value)
    tabs[0].reload()
    is_at(tabs[0], "Maths with Zoë")
    click(tabs[0], "Sign out")
    for tab in (page, *tabs):
        says_how_to_get_a_link(tab, "You have signed out")


def test_a_link_that_is_refused_says_how_to_get_a_new_one(served, school, new_page, console):
    console.allow("status of 401")
    chat, page = served.chat, new_page()
    for token, heading in (
        (chat.operator(key="x" * 40), "This link does not work"),
        (chat.operator(seconds=-120), "Your link has expired"),
        (chat.operator()[:50], "This link does not work"),
        (chat.operator(seconds=-120), "Your link has expired"),
        (chat.own("pupil-17").token, "This link does not work"),
    ):
        page.goto(f"{served.url}/console#{token}")
        says_how_to_get_a_link(page, heading)


def test_an_expiring_link_clears_the_screen_and_a_new_one_goes_on_there(served, school, new_page):
    page = new_page()
    page.clock.install()
    page.goto(f"{served.url}/console#{served.chat.operator()}")
    follow(page, "Rooms")
    follow(page, "Maths with Zoë")
    expect(page.locator(".download[href]")).to_be_visible()
    click(page, "Delete room")
    page.clock.fast_forward("01:00:01")
    says_how_to_get_a_link(page, "Your link has expired")
    assert (shown(page), page.locator("dialog[open]").count()) == ([], 0)
    page.goto(f"{served.url}/console#{served.chat.operator('Eli')}")
    is_at(page, "Maths with Zoë")


def test_back_and_reload_return_to_each_screen(served, school, operate):
    page = operate("people")
    page.get_by_role("searchbox").fill("webb")
    lists(page, "Marcus Webb tutor-4")
    follow(page, "Marcus Webb")
    follow(page, "Maths with Zoë")
    is_at(page, "Maths with Zoë")
    page.reload()
    is_at(page, "Maths with Zoë")
    expect(page).to_have_title("Maths with Zoë · Chat console")
    page.go_back()
    is_at(page, "Marcus Webb")
    page.go_back()
    lists(page, "Marcus Webb tutor-4")
    expect(page.get_by_role("searchbox")).to_have_value("webb")
    for address, heading in (
        ("rooms/missing", "There is no such room"),
        ("reports/missing", "This report is no longer open"),
        ("constructor/%", "There is no such page"),
    ):
        page.goto(f"{served.url}/console#/{address}")
        is_at(page, heading)


def test_under_a_path_with_a_link_from_the_backend_helper(tmp_path, new_page):
    served = Served(tmp_path, "--workers", "1")
    served.command += ["--url", url := f"{served.url}/chat"]
    helper = f"""import {{ createServer }} from "{ROOT}/public/client/server.js";
        console.log(await createServer({{ url: "{url}", key: "{KEY}" }}).consoleLink("Dana"));"""
    link = subprocess.check_output(["node", "--input-type=module", "--eval", helper], text=True).strip()
    with served:
        page, paths = new_page(), []
        page.on("request", lambda request: paths.append(urlsplit(request.url).path))
        page.goto(link.replace("#", "/#"))
        is_at(page, "Overview")
        follow(page, "Rooms")
        reads(page, ".list-end", "There are no rooms yet.")
        assert page.url == f"{url}/console#/rooms"
        assert [path for path in paths if not path.startswith("/chat/")] == []


def test_the_chat_page_points_its_admin_to_the_console(site, visit):
    chat = site(CHAT_PRESET="app", CHAT_SERVER_KEY=KEY)
    chat.user("ryo")
    page = visit(chat)
    expect(page.get_by_role("link", name="open the console")).to_be_hidden()
    sign_in(page, "ryo", PASSWORD)
    reads(page, "#notice", "No public rooms Your app's own rooms are in the console.")
    follow(page, "open the console")
    says_how_to_get_a_link(page, NO_LINK)


def test_every_screen_works_under_dev(tmp_path, new_page, console):
    console.allow("status of 404 .*getMessage&")
    with dev_process(tmp_path, CHAT_SERVER_KEY=KEY) as (_, url, _), httpx.Client(base_url=url) as http:
        school, page = scene.build(Chat(http)), new_page()
        command = [COMMAND, "console", "--name", "Dana", "--url", url]
        page.goto(subprocess.check_output(command, env=clean_environ(CHAT_SERVER_KEY=KEY), text=True).strip())
        reads(page, ".callout", "The chat has no problems.")
        expect(page.locator(".charts")).to_have_count(0)

        follow(page, "People")
        follow(page, "Marcus Webb")
        click(page, "Ban")
        choose(page, "Ban")
        reads(page, ".screen-head .names", "Marcus Webb Banned")

        follow(page, "Rooms")
        lists(
            page,
            "#general Public room",
            "Maths with Zoë lesson-311 · Marcus Webb, Zoë Müller, and Ingrid Müller",
            "Français with Kenji lesson-288 · Amara Okafor and 佐藤 健二",
            "Trial lesson with Kenji lesson-204 · 佐藤 健二",
        )
        follow(page, "#general")
        reads(page, ".scroller", "There are no messages in this room.")
        reads(page, ".task .button", "Download as text", "Delete room")

        follow(page, "Reports")
        follow(page, "Zoë Müller reported Marcus Webb")
        expect(page.locator(".picture img")).to_have_js_property("naturalWidth", 48)
        click(page, "Delete message")
        choose(page, "Delete message")
        expect(page.get_by_text("Message deleted")).to_be_visible()
        click(page, "Resolve")
        choose(page, "Resolve")
        announces(page, "The report has been resolved.")
        is_at(page, "Reports")

        follow(page, "Audit")
        page.reload()
        lists(
            page,
            "Dana resolved a report about Marcus Webb in Maths with Zoë",
            "Dana deleted a message from Marcus Webb in Maths with Zoë",
            "Dana read the messages in Maths with Zoë",
            "Dana read the messages in #general",
            "Dana banned Marcus Webb",
            "ryo made the public room general",
        )
        assert scene.OFFER not in school.chat.contents(school.lesson, KEY)
