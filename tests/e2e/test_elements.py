"""<chat-room> on another site, in plain HTML, with hostile styles and a strict Content-Security-Policy."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, act, choose, click, draft, long_press, row, say, settles, shown, shows
from tests.e2e.scene import png
from tests.support import buckets
from tests.support.client import KEY, As

LABELS = "(buttons) => buttons.map((button) => button.ariaLabel)"
HIDE = """(hidden) => {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""
GIVE_FILE = """(input, [type, name]) => {
  const files = new DataTransfer();
  files.items.add(new File(["text"], name));
  const Event = type === "paste" ? ClipboardEvent : DragEvent;
  input.dispatchEvent(new Event(type, { clipboardData: files, dataTransfer: files, bubbles: true }));
}"""


def test_edit_reply_react_and_unsend_by_keyboard_and_by_touch(world):
    desk, phone = world.open(), world.open(world.sam, **PHONE)
    draft(desk).press_sequentially("helo")
    expect(phone.locator(".activity")).to_have_text("Zoë Müller is typing…")
    desk.keyboard.press("Enter")
    expect(phone.get_by_role("log")).to_have_text("Zoë Müller: helo")
    shows(desk, "helo")
    desk.keyboard.press("ArrowUp")
    expect(draft(desk)).to_have_value("helo")
    say(desk, "hello")
    expect(row(phone, "hello")).to_contain_text("edited")

    long_press(phone, "hello")
    choose(phone, "👍")
    expect(phone.locator(".reaction")).to_be_visible()
    long_press(phone, "hello")
    choose(phone, "Reply")
    say(phone, "hi")
    expect(desk.locator(".quote")).to_have_text("Zoë Müllerhello")

    row(desk, "hi").focus()
    for key in ("ArrowUp", "ArrowLeft", "Enter"):
        desk.keyboard.press(key)
    expect(desk.get_by_role("button", name="👍 2", pressed=True)).to_be_focused()
    for key in ("Escape", "ArrowRight", "Enter", "ArrowRight"):
        desk.keyboard.press(key)
    expect(desk.get_by_role("button", name="❤️")).to_be_focused()
    desk.keyboard.press("Enter")
    expect(desk.get_by_role("button", name="❤️ 1")).to_be_visible()
    expect(row(desk, "hello").get_by_role("button", name="React")).to_be_focused()
    for _ in ("attach", "composer"):
        desk.keyboard.press("Tab")
    expect(draft(desk)).to_be_focused()

    act(desk, "hello", "Unsend")
    choose(desk, "Unsend")
    expect(phone.locator(".quote")).to_have_text("The original has been deleted")
    expect(row(desk, "hi")).to_be_focused()


def test_it_opens_at_the_first_unread_and_marks_only_what_was_seen(world):
    world.fill(300)
    world.chat.markRead(world.zoe, roomId=world.room, seq=39)
    page = world.open()
    expect(row(page, re.compile("^number 40$")).locator(".new-line")).to_be_in_viewport()
    settles(page, lambda: world.own_row()["readSeq"] > 39)
    assert world.own_row()["readSeq"] < 55
    click(page, "Go to the newest")
    settles(page, lambda: world.own_row()["unread"] == 0)

    page.evaluate(HIDE, True)
    world.chat.say(world.sam, world.room, "while away")
    expect(row(page, "while away").locator(".new-line")).to_be_in_viewport()
    page.wait_for_timeout(600)
    assert world.own_row()["unread"] == 1
    page.evaluate(HIDE, False)
    settles(page, lambda: world.own_row()["unread"] == 0)


def test_older_messages_load_without_a_jump_and_quotes_and_search_reach_them(world):
    world.fill(400)
    world.chat.say(world.zoe, world.room, "about that", replyTo="m3")
    page = world.open()
    expect(page.locator("button.quote")).to_contain_text("number 3")
    top = """(list) => {
      list.scrollTo(0, 0);
      window.watched = list.querySelectorAll("li")[2];
      return watched.getBoundingClientRect().top;
    }"""
    before = page.locator(".messages").evaluate(top)
    shows(page, *(f"number {n}" for n in range(302, 401)), "Sam <b> number 3 about that")
    assert page.evaluate("watched.getBoundingClientRect().top") == pytest.approx(before, abs=1.5)
    click(page, "Search")
    page.get_by_role("searchbox").fill("NUMBER 123")
    page.locator(".result").click()
    expect(row(page, "number 123")).to_be_focused()
    expect(row(page, "number 123")).to_be_in_viewport()


def test_text_stays_text_and_the_host_styles_stay_out(world):
    typed = "**bold** *it* 2*3*4 `<i>*a*</i>` <img src=x>\n```js\nlet a\n```"
    first = world.chat.say(world.sam, world.room, "שלום!")["message"]["id"]
    world.chat.say(world.sam, world.room, typed, replyTo=first)
    page = world.open()
    assert page.locator(".text").last.inner_html() == (
        "<strong>bold</strong> <em>it</em> 2*3*4 <code>&lt;i&gt;*a*&lt;/i&gt;</code> &lt;img src=x&gt;"
        "<pre><code>let a</code></pre>"
    )
    expect(page.locator(".head .author")).to_have_text(["Sam <b>"])
    expect(page.locator(".quote .excerpt")).to_have_css("direction", "rtl")
    for name, value in {
        "letter-spacing": "normal",
        "text-transform": "none",
        "color": "rgb(24, 27, 33)",
    }.items():
        expect(page.locator(".text").first).to_have_css(name, value)


def test_the_composer_keeps_drafts_completes_mentions_and_says_why_it_is_closed(world, console):
    console.allow("status of 404")
    page = world.open()
    draft(page).press_sequentially("hi @sa")
    expect(page.get_by_role("option")).to_have_count(1)
    page.keyboard.press("Enter")
    draft(page).evaluate(
        """(input) => input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", keyCode: 229 }))"""
    )
    page.reload()
    expect(draft(page)).to_have_value("hi @Sam <b> ")
    expect(page.get_by_text("No messages yet")).to_be_visible()
    draft(page).press("Enter")
    expect(page.locator(".sent .mention")).to_have_text("@Sam <b>")
    assert world.chat.getInbox(world.sam)["rooms"][0]["unreadMentions"] == 1
    say(page, "x" * 4001)
    expect(page.locator(".excess")).to_have_text("Characters over the limit: 1")
    click(page, "Notifications")
    choose(page, "Mute")
    settles(page, lambda: world.own_row()["notify"] == "none")
    world.chat.managed({"id": "zoe", "role": "reader"})
    expect(page.locator(".closed")).to_contain_text("but not write")
    world.chat.managed(frozen=True)
    expect(page.locator(".closed")).to_contain_text("is closed")
    world.chat.managed(remove=[{"id": "zoe"}])
    expect(page.get_by_text("you are not in it")).to_be_visible()
    shows(page)


def test_unsent_messages_outlast_a_reload_and_a_refused_one_keeps_its_text(world, console):
    console.allow("ERR_FAILED.*sendMessage", "status of 403")
    page = world.open()
    page.route(re.compile("sendMessage"), lambda route: route.abort())
    for line in ("one", "two"):
        say(page, line)
    expect(page.locator(".pending").first).to_contain_text("Trying again")
    page.reload()
    shows(page, "[pending] one", "[pending] two")
    page.unroute_all()
    shows(page, "one", "two")
    world.chat.blockUser(world.sam, user=world.zoe.name, blocked=True)
    say(page, "three")
    expect(page.locator(".failed")).to_contain_text("This person has blocked you")
    page.locator(".failed").get_by_role("button", name="Edit").click()
    expect(draft(page)).to_have_value("three")


def test_files_come_by_button_paste_and_drop(world):
    page = world.open()
    page.locator("input[type=file]").set_input_files(
        {"name": "<b>.png", "mimeType": "image/png", "buffer": png(60, 50)}
    )
    for given in (["paste", "pasted.txt"], ["drop", "dropped.txt"]):
        draft(page).evaluate(GIVE_FILE, given)
    held = []
    page.route(re.compile("/bucket/uploads/"), lambda route: held.append(route))
    draft(page).press("Enter")
    expect(page.get_by_role("progressbar")).to_have_count(3)
    settles(page, lambda: bool(held))
    held[0].continue_()
    page.unroute_all()
    expect(page.locator(".sent a.download[href] bdi:not(bdi bdi)")).to_have_text(
        ["pasted.txt", "dropped.txt"]
    )
    assert world.own_row()["lastMessage"]["attachments"][0]["width"] == 60
    click(page, "<b>.png")
    expect(page.locator(".viewer img")).to_have_js_property("naturalWidth", 60)


def test_what_the_server_forbids_is_left_out_and_what_exists_still_shows(start_world):
    world = start_world(CHAT_FORBID="edit,unsend,block,react,files")
    chat, room = world.chat, world.room
    theirs = chat.say(world.sam, room, "theirs")["message"]["id"]
    chat.setReaction(As("sam"), roomId=room, messageId=theirs, emoji="👍", on=True)
    buckets.send_file(chat, KEY, room)
    chat.say(world.zoe, room, "mine")
    desk, phone = world.open(), world.open(**PHONE)
    for text, offered in {"mine": ["Reply"], "theirs": ["Reply", "Report"]}.items():
        row(desk, text).hover()
        assert row(desk, text).locator(".toolbar button").evaluate_all(LABELS) == offered
    long_press(phone, "mine")
    expect(phone.locator(".sheet button")).to_have_text(["Copy text", "Reply"])
    expect(desk.get_by_role("button", name="👍 1")).to_be_disabled()
    expect(desk.locator(".attachment")).to_be_visible()
    expect(desk.get_by_role("button", name="Attach files")).to_be_hidden()
    for given in (["paste", "pasted.txt"], ["drop", "dropped.txt"]):
        draft(desk).evaluate(GIVE_FILE, given)
    draft(desk).press("ArrowUp")
    expect(draft(desk)).to_have_value("")
    expect(desk.locator(".chip")).to_have_count(0)


def test_strings_data_two_on_a_page_moving_and_removing(world, stack):
    public = world.chat.public(KEY)
    world.chat.sendMessage(KEY, roomId=world.room, content="Shipped", data={"parcel": "<42>"})
    page = world.open()
    page.evaluate(
        """(roomId) => {
          Object.assign(element, { lang: "de", strings: { write: "Nachricht" } });
          element.renderData = ({ parcel }) => parcel;
          window.second = Object.assign(document.createElement("chat-room"), { chat, roomId });
          document.body.append(second);
        }""",
        public,
    )
    expect(page.locator(".bubble")).to_have_text("Shipped<42>")
    expect(page.locator(".day")).to_have_text("heute")
    expect(page.get_by_placeholder("Nachricht")).to_have_count(1)
    settles(page, lambda: bool(stack.pusher.listeners(f"room-{public}")))
    moved = """async () => {
      const before = second.shadowRoot.querySelector("textarea");
      document.body.prepend(second);
      await new Promise(requestAnimationFrame);
      return before.isConnected;
    }"""
    assert page.evaluate(moved)
    page.evaluate("second.remove()")
    settles(page, lambda: not stack.pusher.listeners(f"room-{public}"))


def test_a_long_history_is_drawn_in_part_and_scrolls_through_whole(world):
    world.fill(1500)
    page = world.open()
    expect(row(page, re.compile("^number 1$"))).to_be_in_viewport()
    assert len(shown(page)) < 1000
    scroll = "(list, down) => { list.scrollTo(0, down ? list.scrollHeight : 0); return list.innerText; }"
    settles(page, lambda: "number 1500" in page.locator(".messages").evaluate(scroll, True))
    settles(page, lambda: "number 1\n" in page.locator(".messages").evaluate(scroll, False))
    say(page, "from the top")
    expect(row(page, "from the top")).to_be_in_viewport()


def test_a_room_that_is_opened_again_starts_at_what_came_meanwhile(world):
    world.chat.sendMessage(KEY, roomId=world.room, content="seen")
    page = world.open()
    settles(page, lambda: world.own_row()["unread"] == 0)
    page.evaluate("element.roomId = null")
    for n in range(130):
        world.chat.sendMessage(KEY, roomId=world.room, content=f"missed {n}")
    page.route(re.compile("syncRoom"), lambda route: page.wait_for_timeout(300) or route.continue_())
    page.evaluate("(id) => { element.roomId = id; }", world.room)
    expect(row(page, re.compile("^missed 0$")).locator(".new-line")).to_be_in_viewport()
