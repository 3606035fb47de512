"""Runs the code of the order chat guide."""

from playwright.sync_api import expect

from tests.e2e.browsing import PHONE, attach, say, shows
from tests.e2e.guides import GuideApp
from tests.e2e.scene import png
from tests.support.processes import dev_process, free_port, until


def test_the_guide_works_on_a_phone_and_through_a_restart(tmp_path, node_project, new_page, console):
    port = free_port()
    app = GuideApp("order-chat.md", tmp_path, node_project, port)
    buyer, seller = new_page(**PHONE), new_page()
    with dev_process(tmp_path, port, CHAT_UNREAD_SECONDS="1") as (chat, _, _), app:
        buyer.goto(f"{app.url}/?user=buyer")
        expect(buyer.get_by_role("button", name="Attach files")).to_be_visible()
        assert buyer.evaluate("innerWidth") == PHONE["viewport"]["width"]
        attach(buyer, "a.png", png(90, 60), "image/png")
        say(buyer, "Is it blue?")
        shows(buyer, "Is it blue?")
        until(lambda: "E-mail to Kenji Sato: Is it blue?" in app.printed.read_text())
        seller.goto(f"{app.url}/?user=seller")
        expect(seller.locator(".picture img")).to_have_js_property("naturalWidth", 90)
        assert console.unexpected() == []

        console.allow_outage()
        chat.terminate()
        chat.wait()
        say(buyer, "Or green?")
        shows(buyer, "Is it blue?", "[pending] Or green?")
        buyer.reload()
        expect(buyer.get_by_role("status")).to_have_text("Connecting…")
        with dev_process(tmp_path, port):
            for page in (buyer, seller):
                shows(page, "Is it blue?", "Or green?")
