"""<chat-room> with the files, names and habits that people really have."""

import time

import httpx
import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, act, draft, messages, row, say, violations
from tests.e2e.scene import png
from tests.support.client import KEY


def attach(page, name, content, kind):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": kind, "buffer": content})


def newest(world):
    return world.chat.getMessages(world.zoe, roomId=world.room)["messages"][0]


def test_a_file_that_changes_on_disk_blocks_nothing(world, tmp_path):
    page, file = world.open(), tmp_path / "notes.txt"
    file.write_text("first")
    page.locator("input[type=file]").set_input_files(file)
    expect(page.locator(".chip")).to_be_visible()
    file.unlink()
    say(page, "with a file")
    say(page, "after it")
    expect(messages(page).last).to_have_text("after it")


def test_a_draft_keeps_its_file_and_its_reply_across_rooms(world):
    world.chat.say(world.sam, world.room, "a question")
    page, other = world.open(), world.chat.managed("zoe", room="other")
    act(page, "a question", "Reply")
    attach(page, "a.txt", b"text", "text/plain")
    for room in (other, world.room):
        page.evaluate("(roomId) => { element.roomId = roomId }", room)
        expect(page.locator(".chip")).to_have_count(int(room == world.room))
    say(page, "an answer")
    expect(messages(page)).to_have_count(2)
    assert {"replyTo", "attachments"} <= newest(world).keys()


def test_return_on_a_phone_makes_a_new_line(world):
    page = world.open(**PHONE)
    draft(page).press_sequentially("a\nb")
    expect(draft(page)).to_have_value("a\nb")


def test_pasted_cells_stay_text(world):
    page = world.open()
    is_left_to_the_browser = draft(page).evaluate("""(input) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", "1\\t2");
      clipboardData.setData("text/html", "<table><tr><td>1<td>2</table>");
      clipboardData.items.add(new File(["x"], "image.png", { type: "image/png" }));
      return input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true
      }));
    }""")
    assert (is_left_to_the_browser, page.locator(".chip").count()) == (True, 0)


@pytest.mark.parametrize(("name", "typed"), [("Łukasz Żak", "@lukasz z"), ("Işık", "\uff20isi")])  # noqa: RUF001
def test_a_mention_finds_the_name_and_notifies_only_while_it_is_there(world, name, typed):
    world.chat.putUsers(KEY, users=[{"id": "sam", "name": name}])
    page = world.open()
    for count, is_kept in enumerate((True, False), 1):
        draft(page).press_sequentially(typed)
        page.get_by_role("option", name=name).click()
        say(page, draft(page).input_value() if is_kept else "never mind")
        expect(messages(page)).to_have_count(count)
        assert newest(world).get("mentions") == ([world.sam.name] if is_kept else None)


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
    expect(world.open().locator(".receipt")).to_have_text("Read by Sam <b>")


def test_today_becomes_yesterday(world):
    world.chat.say(world.sam, world.room, "hello")
    page = world.open(prepare=lambda page: page.clock.install())
    page.clock.set_system_time(time.time() + 86_400)
    page.clock.run_for(60_000)
    expect(page.locator(".day")).to_have_text("yesterday")


def test_an_image_that_cannot_be_drawn_is_a_download_under_its_true_name(world):
    page = world.open()
    attach(page, "photo\u202egnp.exe", b"not a picture", "image/png")
    say(page, "look")
    expect(row(page, "look").get_by_role("link")).to_contain_text("photognp.exe")


def test_a_photo_is_uploaded_without_its_position(world):
    page, picture = world.open(), png(90, 60)
    note = b"XML:com.adobe.xmp\0\0\0\0\0<exif:GPSLatitude>51,30N</exif:GPSLatitude>"
    attach(
        page,
        "a.png",
        picture[:33] + len(note).to_bytes(4) + b"iTXt" + note + bytes(4) + picture[33:],
        "image/png",
    )
    say(page, "here")
    expect(page.locator(".sent .picture img")).to_have_js_property("naturalWidth", 90)
    assert b"51,30N" not in httpx.get(page.locator(".sent .picture img").get_attribute("src")).content


def test_axe_finds_nothing(world):
    world.chat.say(world.sam, world.room, "# Steps\n1. Open [the site](https://example.com)\n> a quote")
    page = world.open(bypass_csp=True)
    expect(messages(page)).to_have_count(1)
    own = [name for name, places in violations(page) if "chat-room" in str(places)]
    assert set(own) <= {"region"}  # landmarks are for the page around it to give
