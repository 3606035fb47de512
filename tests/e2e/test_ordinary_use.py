"""<chat-room> with the names, dates and habits that people really have."""

import time

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, act, attach, draft, row, say, shows, violations
from tests.support.client import KEY


def newest(world):
    return world.chat.getMessages(world.zoe, roomId=world.room)["messages"][0]


def test_a_draft_keeps_its_file_and_its_reply_across_rooms(world):
    world.chat.say(world.sam, world.room, "a question")
    page, other = world.open(), world.chat.managed("zoe", room="other")
    act(page, "a question", "Reply")
    attach(page, "a.txt", b"text", "text/plain")
    for room in (other, world.room):
        page.evaluate("(roomId) => { element.roomId = roomId }", room)
        expect(page.locator(".chip")).to_have_count(int(room == world.room))
    say(page, "an answer")
    shows(page, "a question", "Sam <b> a question a.txt 1 kB an answer")
    assert {"replyTo", "attachments"} <= newest(world).keys()


def test_return_on_a_phone_makes_a_new_line(world):
    page = world.open(**PHONE)
    draft(page).press_sequentially("a\nb")
    expect(draft(page)).to_have_value("a\nb")


@pytest.mark.parametrize(("name", "typed"), [("Łukasz Żak", "@lukasz z"), ("Işık", "\uff20isi")])  # noqa: RUF001
def test_a_mention_finds_the_name_and_notifies_only_while_it_is_there(world, name, typed):
    world.chat.putUsers(KEY, users=[{"id": "sam", "name": name}])
    page = world.open()
    for count, is_kept in enumerate((True, False), 1):
        draft(page).press_sequentially(typed)
        page.get_by_role("option", name=name).click()
        say(page, draft(page).input_value() if is_kept else "never mind")
        shows(page, *[f"@{name}", "never mind"][:count])
        assert newest(world).get("mentions") == ([world.sam.name] if is_kept else None)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("@Kim Lind, look", ["lind"]), ("ask @kim lind and @Kim", ["lind", "kim"]), ("@Kimberly, @Al Roy", [])],
)
def test_a_name_typed_by_hand_is_a_mention_unless_two_people_have_it(world, text, wanted):
    names = {"kim": "Kim", "lind": "Kim Lind", "al": "Al Roy", "roy": "Al Roy"}
    people = {user_id: world.chat.own(user_id, name=name) for user_id, name in names.items()}
    world.chat.managed(*names)
    page = world.open()
    draft(page).press_sequentially("@Kim")
    expect(page.get_by_role("option")).to_have_count(2)
    say(page, f"{text}!")
    shows(page, f"{text}!")
    assert newest(world).get("mentions", []) == [people[user_id].name for user_id in wanted]


def test_a_wide_table_and_a_long_receipt_stay_on_a_narrow_screen(world):
    world.chat.putUsers(KEY, users=[{"id": "sam", "name": "Maximiliane von Hohenzollern-Sigmaringen " * 2}])
    table = "| Description " * 8 + "|\n" + "|---" * 8 + "|"
    world.chat.markRead(
        world.sam, roomId=world.room, seq=world.chat.say(world.zoe, world.room, table)["message"]["seq"]
    )
    page = world.open(**PHONE)
    expect(page.locator(".receipt")).to_contain_text("Maximiliane")
    expect(page.get_by_role("columnheader")).to_have_count(8)
    for part in (".receipt", ".table"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_a_hidden_username_matches_nobody(world):
    page = world.open()
    draft(page).press_sequentially("@")
    expect(page.get_by_role("option")).to_have_count(1)
    draft(page).press_sequentially(world.sam.name[:8])
    expect(page.get_by_role("option")).to_have_count(0)


def test_an_edit_keeps_the_mention_of_someone_who_was_renamed(world):
    world.chat.say(world.zoe, world.room, "@Sam Berg please call", mentions=[world.sam.name])
    world.chat.putUsers(KEY, users=[{"id": "sam", "name": "Kim Lind"}])
    page = world.open()
    act(page, "please call", "Edit")
    say(page, "@Sam Berg please call today")
    shows(page, "@Sam Berg please call today edited")
    assert newest(world)["mentions"] == [world.sam.name]


def test_initials_are_whole_letters(world):
    wanted = {"👩‍💻 Dana Kim": "DK", "(Tom) Reed": "TR", "E\u0301mile": "E\u0301", "𠮷田": "𠮷", "🇳🇴": "🇳🇴"}
    for number, name in enumerate(wanted):
        author = world.chat.own(f"id-{number}", name=name)
        world.chat.managed(f"id-{number}")
        world.chat.say(author, world.room, "hello")
    expect(world.open().locator(".message .avatar")).to_have_text([*wanted.values()])


def test_the_log_waits_for_the_name_of_a_new_author(world):
    page, held = world.open(), []
    kim = world.chat.own("kim", name="Kim Lind")
    page.route("**getProfiles**", lambda route: held.append(route))
    world.chat.managed("kim")
    world.chat.say(kim, world.room, "hello")
    shows(page, "hello")
    page.unroute_all()  # which lets the held requests go on
    expect(page.get_by_role("log")).to_have_text("Kim Lind: hello")


def test_an_inbox_row_of_an_earlier_year_shows_the_year(world):
    old = {"key": "old", "userId": "sam", "content": "hello", "timestamp": 1_560_600_000_000}
    world.chat.importMessages(KEY, roomId=world.room, messages=[old])
    page = world.open()
    page.evaluate("document.body.append(Object.assign(document.createElement('chat-inbox'), { chat }))")
    expect(page.locator("chat-inbox .time")).to_have_text("Jun 15, 2019")


def test_a_search_goes_on_to_an_old_match_and_shows_the_matching_part(world):
    world.fill(2100)
    world.chat.editMessage(world.sam, roomId=world.room, messageId="m1", content="word " * 200 + "voucher")
    page = world.open()
    page.get_by_role("button", name="Search").click()
    page.get_by_role("searchbox").fill("voucher")
    expect(page.locator(".result .excerpt")).to_have_text("…word word word word voucher")


def test_hide_leaves_features_out(world):
    world.chat.say(world.sam, world.room, "hello")
    page = world.open()
    page.evaluate("element.setAttribute('hide', 'block report search files')")
    expect(page.get_by_role("button", name="Search")).to_have_count(0)
    row(page, "hello").hover()
    expect(page.get_by_role("button", name="Reply")).to_be_visible()
    for name in ("Block", "Report", "Attach files"):
        expect(page.get_by_role("button", name=name)).to_have_count(0)


def test_someone_who_can_only_read_gives_no_receipt(world):
    world.chat.managed({"id": "kim", "role": "reader"})
    seq = world.chat.say(world.zoe, world.room, "hello")["message"]["seq"]
    for reader in (world.chat.own("kim"), world.sam):
        world.chat.markRead(reader, roomId=world.room, seq=seq)
    page = world.open()
    world.chat.sendMessage(KEY, roomId=world.room, content="Shipped")  # whose sender is no reader either
    shows(page, "hello", "Shipped")
    expect(page.locator(".receipt")).to_have_text("Read by Sam <b>")


def test_today_becomes_yesterday(world):
    world.chat.say(world.sam, world.room, "hello")
    page = world.open(prepare=lambda page: page.clock.install())
    page.clock.set_system_time(time.time() + 86_400)
    page.clock.run_for(60_000)
    expect(page.locator(".day")).to_have_text("yesterday")


def test_axe_finds_nothing(world):
    world.chat.say(world.sam, world.room, "# Steps\n1. Open [the site](https://example.com)\n> a quote")
    page = world.open(bypass_csp=True)
    shows(page, "Steps 1. Open the site (example.com) a quote")
    page.evaluate("element.role = 'main'")  # landmarks are for the page around it to give
    assert [name for name, places in violations(page) if "chat-room" in str(places)] == []
