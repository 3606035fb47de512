"""Runs the code of the help desk guide against `serve`, as it is printed but for the two ports."""

import asyncio
import json
import re
import subprocess
import threading

from playwright.sync_api import expect
from starlette.requests import Request
from starlette.responses import StreamingResponse

from tests.e2e.browsing import messages, run, say
from tests.support.processes import ROOT, clean_environ, free_port, is_listening, running, until
from tests.support.served import Served
from tests.support.stack import serving


class StreamingGemini:
    def __init__(self):
        self.asked, self.may_finish = [], threading.Event()

    async def __call__(self, scope, receive, send):
        self.asked.append((scope["path"], await Request(scope, receive).json()))
        await StreamingResponse(self._chunks(), media_type="text/event-stream")(scope, receive, send)

    async def _chunks(self):
        for text in ("It ships ", "**today**."):
            yield f"data: {json.dumps({'candidates': [{'content': {'parts': [{'text': text}]}}]})}\n\n"
            await asyncio.to_thread(self.may_finish.wait, 60)


def test_the_guide_works(tmp_path, node_project, browser):
    app, gemini, port = node_project / "help-desk", StreamingGemini(), free_port()
    served = Served(tmp_path)
    served.settings = {}
    guide = (ROOT / "docs/guides/help-desk.md").read_text()
    guide = re.sub("3000|4000", lambda found: str(served.port if found[0] == "3000" else port), guide)
    settings, _, desk_js, server_js, html, _ = re.findall(r"```\w+\n(.*?)```", guide, re.DOTALL)
    subprocess.run(settings.partition("make serve")[0], shell=True, cwd=tmp_path, check=True)
    app.mkdir()
    for name, content in {
        "desk.js": desk_js,
        "server.js": server_js,
        "index.html": html,
        "a.txt": "paid",
    }.items():
        (app / name).write_text(content)
    node, url = ["node", f"--env-file={tmp_path / '.env'}"], f"http://127.0.0.1:{port}"

    def desk(expression):
        script = f"import * as desk from './desk.js'; console.log(JSON.stringify(await {expression} ?? null))"
        return json.loads(run(app, *node, "--input-type=module", "--eval", script, env=environ))

    with (
        served,
        serving(gemini) as gemini_url,
        browser.new_context() as home,
        browser.new_context() as office,
    ):
        environ = clean_environ(GEMINI_API_KEY="key", GOOGLE_GEMINI_BASE_URL=gemini_url)
        with running([*node, "server.js"], cwd=app, env=environ):
            until(lambda: is_listening(port))
            visitor, agent = home.new_page(), office.new_page()
            visitor.goto(url)
            say(visitor, "I paid with 4111 1111 1111 1111")
            expect(visitor.locator(".streaming .text")).to_have_text("It ships")
            gemini.may_finish.set()
            expect(messages(visitor)).to_have_text(["I paid with [card]", "It ships today."])
            [(path, prompt)] = gemini.asked
            assert path.endswith(":streamGenerateContent")
            assert prompt["contents"] == [{"role": "user", "parts": [{"text": "I paid with [card]"}]}]

            say(visitor, "I want a human")
            expect(messages(visitor).last).to_contain_text("A colleague")
            visitor.goto(f"{url}/?signUp=zoe&name=Zoë")
            expect(messages(visitor)).to_have_count(4)
            [room] = desk("desk.queue()")
            race = desk(f"Promise.allSettled(['kenji', 'kenji'].map((agent) => desk.take('{room}', agent)))")
            assert sorted(each["status"] for each in race) == ["fulfilled", "rejected"]
            agent.goto(f"{url}/?agent=kenji&room={room}-notes")
            say(agent, "Refund approved")
            expect(messages(agent)).to_have_count(1)
            agent.goto(f"{url}/?agent=kenji&room={room}")
            expect(agent.locator(".detail")).to_have_text("Active now")
            say(agent, "Hello")
            expect(messages(visitor).last).to_have_text("Hello")

            desk("desk.replyByEmail('zoe', 'The receipt', 'a.txt')")
            expect(agent.get_by_role("link", name="a.txt")).to_be_visible()
            transcript = desk(f"desk.transcript('{room}')")
            assert (len(transcript), transcript[-2:], len(gemini.asked)) == (6, ["Hello", "The receipt"], 1)
            exported = json.dumps(desk("desk.exportCustomer('zoe')"))
            assert ("I want a human" in exported, "Refund" in exported) == (True, False)
            desk("desk.erase('zoe')")
            expect(agent.get_by_text("This conversation does not exist")).to_be_visible()
