"""/embed.js on another site."""

import re

import httpx
import pytest
from playwright.sync_api import expect
from starlette.responses import HTMLResponse, PlainTextResponse, Response

from tests.e2e.browsing import BIN, attach, draft, enter, reads, run, say, settles, shows
from tests.e2e.tag_site import tag_site
from tests.support.client import KEY
from tests.support.processes import ROOT

ROOM = '<chat-room room-id="order-1"></chat-room>'
BADGE = '<a href="/">Messages <chat-unread></chat-unread></a>'
ADD = """(name) => {
  const holder = document.body.appendChild(document.createElement("div")).attachShadow({ mode: "open" });
  holder.appendChild(document.createElement(name)).setAttribute("room-id", "order-1");
}"""
RUN_AGAIN = """async () => {
  const before = chatRooms.chat;
  const { src } = document.querySelector("script");
  const script = Object.assign(document.createElement("script"), { src });
  await new Promise((onload) => document.body.append(Object.assign(script, { onload })));
  return chatRooms.chat === before;
}"""


@pytest.fixture
def app(world):
    with tag_site(world.chat.http.base_url, lambda: world.zoe.token) as site:
        yield site


@pytest.fixture
def load(app, new_page):
    def open_page(body, lang="en", **options):
        page = new_page(**options)
        page.asked = []
        page.on("request", lambda request: page.asked.append(request.url))
        page.goto(app.address(body, lang))
        return page

    return open_page


def scripts(page):
    return re.findall(r"\w+\.js\b", " ".join(page.asked))


def test_the_committed_scripts_are_what_make_bundle_builds(project):
    (project / "tests/e2e/node_modules").symlink_to(BIN.parent)
    run(project, "make", "--assume-old=tests/e2e/node_modules", "bundle")
    for name in ("public/embed.js", "public/page.js"):
        is_current = (ROOT / name).read_bytes() == (project / name).read_bytes()
        assert is_current, f"{name} is stale. Run `make bundle`."


def test_one_script_gives_an_inbox_that_opens_its_rooms_beside_it(world, app, load):
    world.chat.managed("zoe", room="other", name="Other")
    world.chat.managed(name="Order")
    world.chat.say(world.sam, world.room, "hello")
    page = load("<chat-room id=far></chat-room><main><nav><chat-inbox></chat-inbox></nav><chat-room>")
    page.locator("#far").evaluate("(room) => { room.hidden = true; }")
    enter(page, "Order")
    say(page, "hi")
    shows(page, "hello", "hi")
    enter(page, "Other")
    shows(page)
    assert page.locator("#far").get_attribute("room-id") is None
    assert page.evaluate("chatRooms.chat.session.getSnapshot().username") == world.zoe.name
    assert (scripts(page), app.asked) == (["embed.js"], 1)


def test_a_language_is_one_more_request_and_reaches_an_element_that_is_added_later(world, app, load):
    page = load(ROOM, "de-AT")
    expect(page.get_by_text("Noch keine Nachrichten")).to_have_count(1)
    page.evaluate(ADD, "chat-room")
    expect(page.get_by_text("Noch keine Nachrichten")).to_have_count(2)
    assert (scripts(page), app.asked) == (["embed.js", "de.js"], 1)


def test_a_second_run_of_the_script_keeps_the_client(load):
    assert load(ROOM, bypass_csp=True).evaluate(RUN_AGAIN)


def test_the_badge_alone_makes_four_calls_and_follows_what_happens(world, load):
    chat, public = world.chat, world.chat.public(KEY)
    chat.markRead(world.zoe, roomId=public, seq=0)
    other = chat.managed("zoe", "sam", room="other")
    for room in (world.room, world.room, other):
        chat.say(world.sam, room, f"number {chat.getMessages(KEY, roomId=room)['version']}")
    page = load(BADGE)
    badge = page.locator("chat-unread")
    expect(page.get_by_role("link", name="Messages 3 unread")).to_be_visible()
    settles(page, lambda: "pusherAuth" in " ".join(page.asked))
    page.wait_for_timeout(1000)  # for any call too many
    assert sorted(re.findall(r"action=(\w+)", " ".join(page.asked))) == [
        "getConfig",
        "getInbox",
        "pusherAuth",
        "signInWithJwt",
    ]
    chat.say(world.sam, public, "to everyone")
    expect(badge).to_have_text("4")
    chat.markRead(world.zoe, roomId=world.room, seq=2)
    expect(badge).to_have_text("2")
    page.evaluate("(roomId) => chatRooms.chat.room(roomId).setNotify('none')", public)
    expect(badge).to_have_text("1")
    chat.deleteRoom(KEY, roomId=other)
    expect(badge).to_be_hidden()


def test_the_badge_counts_without_a_socket_and_stops_at_99(world, app, new_page):
    world.fill(120)
    page = new_page()
    page.route_web_socket(re.compile(""), lambda socket: None)
    page.goto(app.address(BADGE))
    expect(page.locator("chat-unread")).to_have_text("99+")


@pytest.mark.parametrize("status", [401, 403])
def test_someone_who_is_signed_out_is_asked_about_again_only_for_a_new_element(app, load, console, status):
    console.allow("status of 40[134]")
    app.instead = Response(None, status)
    page = load(f"{BADGE}<chat-inbox></chat-inbox>{ROOM}")
    for note in ("Sign in to see your conversations.", "Sign in to see this conversation."):
        expect(page.get_by_text(note)).to_be_visible()
    assert app.asked == 1
    app.instead = None
    page.evaluate(ADD, "chat-unread")
    expect(draft(page)).to_be_visible()


@pytest.mark.parametrize(
    "answer",
    [Response(None, 500), HTMLResponse("<h1>Log in</h1>"), PlainTextResponse("not.our.jwt")],
    ids=["an error", "a page", "a refused token"],
)
def test_through_any_other_failure_it_shows_a_note_and_keeps_trying(app, load, console, answer):
    console.allow("status of (500|401)")
    app.instead = answer
    page = load(BADGE + ROOM)
    settles(page, lambda: app.asked > 1)
    expect(page.get_by_role("status")).to_have_text(["Connecting…"])
    app.instead = None
    expect(page.get_by_text("No messages yet")).to_be_visible()


def test_a_session_ends_when_the_app_gives_no_new_token(app, load, console):
    console.allow("status of 40[14]")
    page = load(ROOM)
    expect(page.get_by_text("No messages yet")).to_be_visible()
    app.instead = Response(None, 401)
    expired = {"status": 401, "json": {"error": "The JWT has expired", "code": "jwt_expired"}}
    page.route(re.compile("sendMessage"), lambda route: route.fulfill(**expired))
    say(page, "hello")
    expect(page.get_by_text("Your session has ended. Sign in again.")).to_be_visible()


def test_someone_who_is_banned_is_told(world, load, console):
    console.allow("status of 40[134]")
    world.chat.banUser(KEY, user=world.zoe.name, banned=True)
    page = load(f"<chat-inbox></chat-inbox>{ROOM}")
    reads(page, "chat-inbox .note, .closed p", "This account is banned.", "This account is banned.")
    expect(page.get_by_text("Sign in")).to_have_count(0)


def test_a_video_loses_its_position_by_code_that_is_fetched_for_it(world, load):
    page, position = load(ROOM), b"+51.5000+007.2500/"
    video = b"\0\0\0\x0cftypisom" + b"\0\0\0\x22moov" + b"\0\0\0\x1audta" + position
    expect(page.get_by_role("button", name="Attach files")).to_be_enabled()
    attach(page, "clip.bin", video, "application/octet-stream")
    say(page, "look")
    link = page.get_by_role("link", name="clip.bin")
    expect(link).to_have_attribute("href", re.compile("^http"))
    assert httpx.get(link.get_attribute("href")).content == video.replace(
        b"udta" + position, b"free" + bytes(18)
    )
    assert scripts(page) == ["embed.js", "location.js"]
