"""Searching every room from <chat-inbox>, and <chat-room message-id>."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import OVERFLOWING, PHONE, click, enter, reads, row, settles, shows, title, violations
from tests.e2e.tag_site import tag_site
from tests.support import syaos
from tests.support.client import KEY

BODY = "<main><h1>Messages</h1><chat-inbox></chat-inbox><chat-room></chat-room></main>"
SEARCHES = re.compile("searchMessages")
WITHOUT_TIMES = r"""(inbox) => {
  const lines = inbox.shadowRoot.querySelector(".root").innerText.split("\n");
  return lines.filter((line) => line && !/\d:\d\d/.test(line)).join(" | ");
}"""


@pytest.fixture
def load(world, new_page):
    world.chat.managed(name="Order")
    world.chat.managed("zoe", "sam", room="trip", name="Trip")
    with tag_site(world.chat.http.base_url, lambda: world.zoe.token) as site:

        def open_page(body=BODY, lang="en", prepare=lambda page: None, **options):
            page = new_page(**{"viewport": {"width": 900, "height": 1200}} | options)
            prepare(page)
            page.goto(site.address(body, lang))
            page.wait_for_function("() => chatRooms.chat.connection.getSnapshot().status === 'live'")
            return page

        yield open_page


def field(page):
    return page.locator("chat-inbox").get_by_role("searchbox")


def search(page, q):
    field(page).fill(q)
    field(page).press("Enter")


def finds(page, *parts):
    """All that the inbox shows."""
    settles(page, lambda: page.locator("chat-inbox").evaluate(WITHOUT_TIMES), " | ".join(parts))


def is_at(page, text):
    reads(page, ".marked .bubble", text)
    expect(page.locator(".marked")).to_be_in_viewport()
    expect(page.locator(".marked")).to_be_focused()


def go_to(page, message_id):
    page.locator("chat-room").evaluate("(room, id) => room.setAttribute('message-id', id)", message_id)


def test_the_keyboard_finds_a_message_in_any_room_and_opens_it(world, load):
    world.chat.say(world.sam, world.room, "a <i>tent</i> for two")
    world.chat.say(world.zoe, "trip", "Who has the tent?")
    world.chat.say(world.sam, "trip", "Not me")
    page = load()
    field(page).press_sequentially("TENT")
    finds(page, "Trip", "Zoë Müller", "Who has the tent?", "Order", "Sam <b>", "a <i>tent</i> for two")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(title(page)).to_have_text("Order")
    is_at(page, "a <i>tent</i> for two")
    search(page, "canoe")
    finds(page, "No messages found")
    page.keyboard.press("Escape")
    finds(page, "T", "Trip", "Sam <b>: Not me", "1", "O", "Order", "Sam <b>: a <i>tent</i> for two")
    enter(page, "Trip")
    shows(page, "Who has the tent?", "Not me")
    reads(page, ".marked, .notice:not(:empty)")


def test_results_come_as_they_are_found_and_a_new_query_ends_the_last(world, load):
    world.fill(4500)
    world.chat.say(world.sam, "trip", "the bus")
    page, held = load(), []
    page.route(re.compile("searchMessages.*cursor"), lambda route: held.append(route))
    search(page, "bus")
    finds(page, "Trip", "Sam <b>", "the bus", "Searching…")
    settles(page, lambda: len(held), 1)
    search(page, '"number 4500"')
    settles(page, lambda: len(held), 2)
    held[0].continue_()
    page.wait_for_timeout(300)
    finds(page, "Order", "Sam <b>", "number 4500", "Searching…")
    assert len(held) == 2


def test_it_stops_after_twenty_matches_or_ten_calls_and_can_go_on(world, load):
    world.fill(25)
    page = load()
    search(page, "number")
    every = [part for n in range(25, 0, -1) for part in ("Order", "Sam <b>", f"number {n}")]
    finds(page, *every[:60], "Keep searching")
    click(page, "Keep searching")
    finds(page, *every)
    expect(page.locator(".result").nth(20)).to_be_focused()

    syaos.fill_numbered(world.chat.db, "trip", world.sam.name, 20_100, "far ")
    search(page, "canoe")
    finds(page, "No messages found so far", "Keep searching")
    click(page, "Keep searching")
    finds(page, "No messages found")
    expect(field(page)).to_be_focused()


def test_an_outage_and_the_rate_limit_are_explained_and_waited_out(world, load, console):
    console.allow("ERR_FAILED", "status of 429")
    world.chat.say(world.sam, "trip", "tent")
    page = load()
    page.route(SEARCHES, lambda route: route.abort())
    search(page, "tent")
    finds(page, "The chat is not answering. Trying again…")
    page.unroute(SEARCHES)
    finds(page, "Trip", "Sam <b>", "tent")
    while world.chat.searchMessages(world.zoe, q="tent").status == 200:
        pass
    page.clock.install()
    search(page, "tent")
    finds(page, "Too many searches. This one will go on within a minute.")
    world.chat.calm()
    page.clock.fast_forward(61_000)
    finds(page, "Trip", "Sam <b>", "tent")


def test_a_result_follows_its_message_its_author_and_its_room(world, load, console):
    console.allow("40[34].*getMessage")
    chat, public = world.chat, world.chat.public(KEY)
    chat.say(world.zoe, world.room, "my tent")
    theirs = chat.say(world.sam, public, "public tent")["message"]["id"]
    at = {"roomId": "trip", "messageId": chat.say(world.sam, "trip", "tent, 40")["message"]["id"]}
    page = load()
    search(page, "tent")
    general, order = ("#general", "Sam <b>", "public tent"), ("Order", "Zoë Müller", "my tent")
    finds(page, "Trip", "Sam <b>", "tent, 40", *general, *order)
    chat.editMessage(world.sam, **at, content="tent, 55")
    finds(page, "Trip", "Sam <b>", "tent, 55", *general, *order)
    chat.unsendMessage(world.sam, **at)
    finds(page, *general, *order)
    for blocked, left in ((True, order), (False, general + order)):
        fields = {"user": world.sam.name, "blocked": blocked}
        page.evaluate("(fields) => chatRooms.chat.call('blockUser', fields)", fields)
        finds(page, *left)
    chat.unsendMessage(world.sam, roomId=public, messageId=theirs)
    finds(page, *order)
    chat.putRoom(KEY, roomId=world.room, remove=[{"id": "zoe"}])
    finds(page, "No messages found")


def test_a_change_whose_event_was_lost_shows_when_the_tab_comes_back(world, load):
    at = {"roomId": "trip", "messageId": world.chat.say(world.sam, "trip", "tent, 40")["message"]["id"]}

    def lossy(socket):
        socket.connect_to_server().on_message(lambda frame: "message-updated" in frame or socket.send(frame))

    page = load(prepare=lambda page: page.route_web_socket(re.compile(""), lossy))
    search(page, "tent")
    finds(page, "Trip", "Sam <b>", "tent, 40")
    world.chat.editMessage(world.sam, **at, content="tent, 55")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    finds(page, "Trip", "Sam <b>", "tent, 55")


def test_hide_and_signing_out_leave_the_search_out(world, load):
    world.chat.say(world.sam, "trip", "tent")
    page = load('<chat-inbox></chat-inbox><chat-inbox hide="search"></chat-inbox>')
    expect(page.locator(".room")).to_have_count(4)
    page.locator("chat-inbox").last.evaluate("(inbox) => { inbox.hidden = true; }")
    expect(page.locator("input")).to_have_count(1)
    search(page, "tent")
    reads(page, ".excerpt", "tent")
    page.evaluate("chatRooms.chat.signOut()")
    expect(page.locator("input, .result")).to_have_count(0)


def test_a_room_opens_at_a_message_far_back_and_goes_there_each_time(world, load, console):
    console.allow("404.*getMessage")
    world.fill(3000)
    world.chat.markRead(world.zoe, roomId=world.room, seq=2990)
    page = load('<chat-room room-id="order-1" message-id="m40"></chat-room>')
    is_at(page, "number 40")
    page.wait_for_timeout(500)
    assert world.own_row()["unread"] == 10
    page.keyboard.press("End")
    expect(row(page, "number 3000")).to_be_in_viewport()
    go_to(page, "m40")
    is_at(page, "number 40")
    go_to(page, "m1500")
    is_at(page, "number 1500")
    go_to(page, "gone")
    reads(page, ".marked, .notice", "That message is no longer here.")
    expect(row(page, "number 1500")).to_be_in_viewport()


def test_the_last_message_asked_for_wins_and_one_that_has_gone_opens_the_room_as_usual(world, load, console):
    console.allow("404.*getMessage")
    world.fill(200)
    world.chat.markRead(world.zoe, roomId=world.room, seq=200)
    page, held = load('<chat-room room-id="order-1" message-id="gone"></chat-room>'), []
    reads(page, ".marked, .notice", "That message is no longer here.")
    expect(row(page, "number 200")).to_be_in_viewport()
    page.route(re.compile("messageId=m5$"), lambda route: held.append(route))
    go_to(page, "m5")
    settles(page, lambda: len(held), 1)
    go_to(page, "m180")
    held[0].continue_()
    expect(page.locator(".message")).to_have_count(200)
    is_at(page, "number 180")


def test_the_page_has_a_result_in_its_address_and_goes_to_it_twice(site, alice, bob, visit):
    chat = site()
    room = chat.private(alice, "bob")
    syaos.fill_numbered(chat.db, room, "alice", 90)
    page = visit(chat, bob)
    search(page, '"number 12"')
    finds(page, "alice", "alice", "number 12")
    for _ in range(2):
        page.locator(".result").click()
        is_at(page, "number 12")
        page.keyboard.press("End")
    assert page.url.endswith(f"#room/{room}/m12")
    page.reload()
    is_at(page, "number 12")


@pytest.mark.parametrize(("lang", "scheme"), [("en", "light"), ("ar", "dark")])
def test_results_fit_a_phone_and_axe_finds_nothing(world, load, lang, scheme):
    world.chat.managed(room="trip", name="A weekend in the mountains, with everyone and their dogs")
    syaos.fill_numbered(world.chat.db, "trip", world.sam.name, 30, "خيمة " * 20)
    page = load(lang=lang, color_scheme=scheme, bypass_csp=True, **PHONE)
    search(page, "خيمة")
    page.locator(".result").first.tap()
    expect(page.locator(".marked")).to_be_visible()
    assert violations(page) == []
    assert page.locator(".result, .more:visible, .field:visible").evaluate_all(OVERFLOWING) == []
    expect(page.locator(".result").first).to_have_css("direction", "rtl" if lang == "ar" else "ltr")


@pytest.mark.parametrize(
    ("lang", "long"),
    [("ar", "Geschichte der Donau " * 4), ("en", "تاريخ نهر الدانوب " * 5)],
    ids=["ar", "en"],
)
def test_a_long_line_in_the_other_direction_loses_its_end_and_not_its_start(world, load, lang, long):
    world.chat.say(world.sam, world.chat.managed("zoe", "sam", room="long", name=long.strip()), long)
    page = load(lang=lang, **PHONE)
    page.locator("chat-inbox .room").first.click()
    is_inside = """(all) => all.map((each) => {
      const own = each.getBoundingClientRect();
      const outer = each.closest(".title, .preview, .place").getBoundingClientRect();
      return own.left >= outer.left - 1 && own.right <= outer.right + 1;
    })"""
    lines = page.locator(":is(.title > slot, .preview, .place) > bdi:visible", has_text=long[:12])
    settles(page, lambda: lines.evaluate_all(is_inside), [True, True])
    search(page, long.split()[0])
    expect(page.locator(".place")).to_have_count(1)
    assert lines.evaluate_all(is_inside) == [True, True]
