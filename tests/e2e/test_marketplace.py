"""A marketplace from end to end: the packed package in a Vite build with React, and CHAT_PRESET=app."""

import json
import shutil
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.e2e.browsing import BIN, click, enter, hosting, listed, row, run, say, shows
from tests.e2e.scene import png
from tests.support.client import KEY
from tests.support.processes import until


@pytest.fixture(scope="module")
def shop(node_project):
    folder = shutil.copytree(Path(__file__).with_name("shop"), node_project / "shop")
    options = "--strict --noEmit --jsx react-jsx --target es2022 --module esnext --moduleResolution bundler"
    run(folder, BIN / "tsc", *options.split(), "shop.tsx")
    run(folder, BIN / "vite", "build")
    with hosting(folder / "dist") as url:
        yield url


def test_an_order_from_start_to_finish(shop, node_project, site, stack, disk_bucket, visit, console):
    console.allow("404.*roomId=order-123")  # for the stranger
    chat = site(
        CHAT_PRESET="app", CHAT_SERVER_KEY=KEY, CHAT_UNREAD_SECONDS="1", **stack.webhook(), **disk_bucket
    )
    api = str(chat.http.base_url.join("/api/chat-rooms"))

    def backend(code):
        options = json.dumps({"url": api, "key": KEY})
        start = f"const server = (await import('chat-rooms-client/server')).createServer({options});"
        return run(node_project, "node", "--input-type=module", "--eval", start + code).strip()

    def browse(user_id, **query):
        jwt = backend(f"console.log(await server.token('{user_id}'))")
        return visit(
            chat,
            path=f"{shop}/?{urlencode({'url': api, 'jwt': jwt, **query})}",
            viewport={"width": 800, "height": 1100},
        )

    backend("""
      await server.putUsers([{ id: "buyer", name: "Zoë Müller" }, { id: "seller", name: "佐藤 健二" }]);
      await server.putRoom("order-123", { name: "Order 123", members: [{ id: "buyer" }, { id: "seller" }] });
    """)
    buyer, long_text = browse("buyer"), "Is it blue? " * 125
    expect(buyer.get_by_text("Pick an order")).to_be_visible()
    enter(buyer, "Order 123")
    expect(buyer.get_by_role("button", name="Attach files")).to_be_visible()
    buyer.locator("input[type=file]").set_input_files(
        {"name": "vase.png", "mimeType": "image/png", "buffer": png(90, 60)}
    )
    say(buyer, long_text)
    shows(buyer, long_text.strip())

    [reminder] = until(lambda: chat.tick(KEY).notices)
    assert (reminder["data"]["user"]["id"], reminder["data"]["messages"][0]["text"]) == ("seller", long_text)
    seller = browse("seller")
    expect(listed(seller, "Order 123").get_by_label("1 unread")).to_be_visible()
    enter(seller, "Order 123")
    expect(seller.locator(".head .author")).to_have_text("Zoë Müller")
    expect(seller.get_by_label("vase.png").locator("img")).to_have_js_property("naturalWidth", 90)
    say(seller, "はい、青です")
    expect(row(buyer, "青").locator(".author")).to_have_text("佐藤 健二")

    stranger, outsider = browse("stranger", room="order-123"), chat.own("stranger")
    expect(stranger.get_by_text("you are not in it")).to_be_visible()
    expect(stranger.get_by_text("No conversations yet")).to_be_visible()
    reaching = chat.createRoom(outsider, type="private", members=[chat.own("buyer").name])
    assert (chat.getUsers(outsider, search="user").status, reaching.status) == (403, 403)

    agent = browse("agent")
    backend("""
      for (let n = 0; n < 120; n++) await server.send("order-123", `Update ${n}`, { as: "seller" });
      await server.putRoom("order-123", { members: [{ id: "agent", role: "moderator" }] });
      await server.send("order-123", "Your order has shipped", { data: { parcel: 42 } });
    """)
    expect(buyer.locator(".system .bubble")).to_have_text("Your order has shippedParcel 42")
    expect(listed(agent, "Order 123").get_by_label("1 unread")).to_be_visible()
    enter(agent, "Order 123")
    click(agent, "Search")
    agent.locator("chat-room").get_by_role("searchbox").fill("青")
    agent.locator(".result").click()
    expect(row(agent, "青")).to_be_in_viewport()
