"""<chat-room> with the files that people really pick, drop, paste and play."""

import io
import re
import wave

import httpx
from playwright.sync_api import expect

from tests.e2e.browsing import attach, draft, row, say, shows
from tests.e2e.scene import png
from tests.support.buckets import send_file

CORS = {"access-control-allow-origin": "*"}


def test_a_file_that_changes_on_disk_blocks_nothing(world, tmp_path):
    page, file = world.open(), tmp_path / "notes.txt"
    file.write_text("first")
    page.locator("input[type=file]").set_input_files(file)
    expect(page.locator(".chip")).to_be_visible()
    file.unlink()
    say(page, "with a file")
    say(page, "after it")
    shows(page, "after it", "[failed] notes.txt 1 kB with a file")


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


def test_a_dropped_folder_is_refused_and_the_file_beside_it_is_kept(world, tmp_path):
    (tmp_path / "receipts").mkdir()
    (tmp_path / "total.txt").write_text("12.50")
    page = world.open()
    box, browser = draft(page).bounding_box(), page.context.new_cdp_session(page)
    paths = [str(tmp_path / name) for name in ("receipts", "total.txt")]
    data = {"items": [], "files": paths, "dragOperationsMask": 1}
    drag = {"x": box["x"] + 9, "y": box["y"] + 9, "data": data}
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", drag | {"type": step})
    expect(page.get_by_role("status").filter(has_text="receipts")).to_be_visible()
    say(page, "here")
    expect(row(page, "here").get_by_role("link")).to_contain_text(["total.txt"])


def silence(seconds):
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 1, 8000, 0, "NONE", ""))
        sound.writeframes(b"\x80" * 8000 * seconds)
    return file.getvalue()


def test_audio_plays_on_while_its_link_is_renewed(world):
    def mark_as_renewed(route):
        links = route.fetch().json()
        urls = {file: f"{url}#renewed" for file, url in links["urls"].items()}
        route.fulfill(json={"urls": urls, "expiresAt": links["expiresAt"] * 2}, headers=CORS)

    send_file(world.chat, world.sam, world.room, content=silence(120), name="call.wav", kind="audio/wav")
    send_file(world.chat, world.sam, world.room, name="notes.txt", kind="text/plain")
    page = world.open(prepare=lambda page: page.clock.install(), bypass_csp=True)
    shows(page, "call.wav", "notes.txt 1 kB")
    player = page.locator("audio").element_handle()
    player.evaluate("(player) => player.play()")
    page.route("**getFiles**", mark_as_renewed)
    page.clock.fast_forward("02:00:00")
    expect(page.get_by_role("link", name="notes.txt")).to_have_attribute("href", re.compile("#renewed"))
    assert player.evaluate("(player) => [player.isConnected, player.paused]") == [True, False]
