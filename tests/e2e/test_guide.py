"""Runs the code of the order chat guide as it is printed, but for the two ports."""

import re
import subprocess

from playwright.sync_api import expect

from tests.e2e.browsing import messages, say
from tests.e2e.scene import png
from tests.support.processes import ROOT, clean_environ, dev_process, free_port, is_listening, running, until


def test_the_guide_works(tmp_path, node_project, browser):
    chat_port, app_port = free_port(), free_port()
    guide = next((ROOT / "docs").rglob("order-chat.md")).read_text()
    guide = re.sub("3000|4000", lambda port: str(chat_port if port[0] == "3000" else app_port), guide)
    settings, _, backend, html = re.findall(r"```\w+\n(.*?)```", guide, re.DOTALL)
    subprocess.run(settings.removesuffix("make run\n"), shell=True, cwd=tmp_path, check=True)
    app, printed = node_project / "guide", tmp_path / "printed"
    app.mkdir()
    (app / "server.js").write_text(backend)
    (app / "index.html").write_text(html)
    command = ["node", f"--env-file={tmp_path / '.env'}", "server.js"]
    with (
        dev_process(tmp_path, chat_port, CHAT_UNREAD_SECONDS="1"),
        printed.open("w") as output,
        running(command, cwd=app, env=clean_environ(), stdout=output),
        browser.new_context() as context,
    ):
        until(lambda: is_listening(app_port))
        buyer, seller = context.new_page(), context.new_page()
        buyer.goto(f"http://127.0.0.1:{app_port}/?user=buyer")
        expect(buyer.get_by_role("button", name="Attach files")).to_be_visible()
        buyer.locator("input[type=file]").set_input_files(
            {"name": "a.png", "mimeType": "image/png", "buffer": png(90, 60)}
        )
        say(buyer, "Is it blue?")
        expect(messages(buyer)).to_have_text(["Is it blue?"])
        until(lambda: "E-mail to Kenji Sato: Is it blue?" in printed.read_text())
        seller.goto(f"http://127.0.0.1:{app_port}/?user=seller")
        expect(seller.locator(".picture img")).to_have_js_property("naturalWidth", 90)
