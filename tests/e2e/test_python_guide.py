"""Runs the Django guide as it is printed, but for its ports and its `pip install`."""

import json
import os
import re
import sys
from contextlib import contextmanager
from datetime import UTC, datetime
from types import SimpleNamespace

import httpx
import pytest
from dotenv import dotenv_values
from playwright.sync_api import expect
from standardwebhooks import Webhook

from tests.e2e.browsing import PHONE, click, enter, run, say, shows
from tests.e2e.guides import printed, saved_files, with_ports
from tests.support.processes import clean_environ, free_port, is_listening, running, until
from tests.support.served import Served

AROUND_FASTAPI = """
from types import SimpleNamespace
from fastapi import Cookie, FastAPI
from fastapi.responses import HTMLResponse

app = FastAPI()

def current_user(name: str = Cookie(None)):
    if not name:
        raise HTTPException(401)
    return SimpleNamespace(id=name)

async def queue_email(event_id, data):
    print(f"To {{data['user']['id']}}: {{data['messages'][-1]['text']}}")

{routes}

@app.get("/")
async def lesson():
    await chat.put_room("lesson-12", members=["zoe", "kenji"])
    return HTMLResponse('''{tag}<chat-room room-id="lesson-12"></chat-room>''')
"""

# The first e-mail fails, and each later one takes longer than the chat waits.
SLOW_MAIL = """
import time
from django.core.mail.backends import console

class Backend(console.EmailBackend):
    tries = 0

    def send_messages(self, messages):
        Backend.tries += 1
        if Backend.tries == 1:
            raise ConnectionError
        time.sleep(6)
        return super().send_messages(messages)
"""


@pytest.fixture
def guide(tmp_path, console):
    """Follows the first step: the chat is running, and there is an empty folder beside it."""
    console.allow("favicon")
    chat, port, folder = Served(tmp_path / "chat-rooms", "--workers=1"), free_port(), tmp_path / "app"
    text = with_ports("django.md", chat.port, port)
    run(chat.folder, "sh", "-c", printed(text, "sh")[0].replace("make serve", ""))
    (chat.folder / ".venv").symlink_to(sys.prefix)
    folder.mkdir()
    chat.settings, output = {"CHAT_UNREAD_SECONDS": "1"}, tmp_path / "output"
    path = f"{sys.prefix}/bin{os.pathsep}{os.environ['PATH']}"
    environ = clean_environ(PATH=path, PYTHONUNBUFFERED="1", **dotenv_values(chat.folder / ".env"))

    @contextmanager
    def app(command):
        with (
            output.open("w") as log,
            running(command.split(), cwd=folder, env=environ, stdout=log, stderr=log) as process,
        ):
            until(lambda: is_listening(port) or process.poll() is not None)
            assert process.poll() is None, output.read_text()
            yield f"http://127.0.0.1:{port}"

    def shell(commands):
        return run(folder, "sh", "-ec", commands, env=environ)

    with chat:
        yield SimpleNamespace(
            text=text, chat=chat, port=port, folder=folder, output=output, app=app, shell=shell
        )


@pytest.fixture
def school(guide):
    """Follows the second step."""
    guide.shell(re.sub("pip install.*", "", printed(guide.text, "sh")[1]))
    with (guide.folder / "school/settings.py").open("a") as settings:
        settings.write(printed(guide.text, "python")[0])
    (guide.folder / "school/templates").mkdir()
    for name, code in saved_files(guide.text):
        (guide.folder / name).write_text(code)
    return guide


def signed_in(page, url, name):
    page.goto(url)
    page.locator("[name=username]").fill(name)
    page.locator("[name=password]").fill("demo")
    page.keyboard.press("Enter")
    page.wait_for_url(url)
    return page


def started(school):
    """Follows the third step."""
    *steps, serve = printed(school.text, "sh")[2].splitlines()
    school.shell("\n".join(steps))
    return school.app(f"{serve} --noreload")


def test_the_django_app_works_on_a_phone_and_through_a_restart(school, new_page, console):
    with started(school) as url:
        zoe = signed_in(new_page(**PHONE), f"{url}/lessons/12", "zoe")
        say(zoe, "What is x?")
        shows(zoe, "What is x?")
        assert zoe.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
        until(lambda: re.search(r"To: kenji@example.com.*What is x\?", school.output.read_text(), re.DOTALL))

        kenji = signed_in(new_page(), f"{url}/", "kenji")
        expect(kenji.get_by_role("link", name="Messages 1 unread")).to_be_visible()
        enter(kenji, "Algebra")
        expect(kenji.locator(".head .author")).to_have_text(["Zoë"])
        expect(kenji.locator("chat-unread")).to_be_hidden()

        office = signed_in(new_page(), f"{url}/", "office")
        his, theirs = (page.request.get(f"{url}/chat-console", max_redirects=0) for page in (kenji, office))
        assert his.headers["location"].startswith("/accounts/login/")
        assert theirs.headers["location"].startswith(f"{school.chat.url}/console#")
        assert (
            httpx.get(f"{url}/chat-token").status_code == httpx.post(f"{url}/chat-webhook").status_code == 401
        )
        assert console.unexpected() == []

        console.allow_outage()
        school.chat.stop()
        say(zoe, "Is it 4?")
        shows(zoe, "What is x?", "[pending] Is it 4?")
        zoe.reload()
        expect(zoe.get_by_role("status")).to_have_text("Connecting…")
        first_visit = signed_in(new_page(), f"{url}/lessons/12", "kenji")
        behind_a_proxy = new_page()
        behind_a_proxy.route("**/embed.js", lambda route: route.fulfill(status=502), times=2)
        signed_in(behind_a_proxy, f"{url}/lessons/12", "kenji")
        school.chat.start()
        for page in (zoe, kenji, first_visit, behind_a_proxy):
            shows(page, "What is x?", "Is it 4?")


def test_a_logout_reaches_the_other_tab_and_a_student_who_is_left_out_leaves(school, new_page, console):
    console.allow("status of 40[14]")
    with started(school) as url:
        tab = signed_in(new_page(), f"{url}/lessons/12", "zoe")
        say(tab, "My grades")
        shows(tab, "My grades")
        (other := tab.context.new_page()).goto(url)
        click(other, "Log out")
        expect(other.get_by_role("link", name="Log in")).to_be_visible()
        expect(tab.locator("chat-room")).not_to_contain_text("My grades")
        signed_in(other, f"{url}/", "office")

        kenji = signed_in(new_page(), f"{url}/lessons/12", "kenji")
        shows(kenji, "My grades")
        change = "from school.urls import *; open_lesson(12, 'Algebra', User.objects.filter(username='zoe'))"
        school.shell(f'python manage.py shell -c "{change}"')
        expect(kenji.get_by_text("you are not in it")).to_be_visible()
        shows(signed_in(new_page(), f"{url}/lessons/12", "zoe"), "My grades")


def test_an_email_goes_out_once_when_mail_fails_and_is_slow(school):
    (school.folder / "school/slow.py").write_text(SLOW_MAIL)
    with (school.folder / "school/settings.py").open("a") as settings:
        settings.write('EMAIL_BACKEND = "school.slow.Backend"')
    secret, now = dotenv_values(school.chat.folder / ".env")["CHAT_WEBHOOK_SECRET"], datetime.now(UTC)
    body = json.dumps({"type": "message.unread", "data": {"user": {"id": "1"}, "messages": [{"text": "x?"}]}})
    headers = {"webhook-id": "msg_1", "webhook-timestamp": f"{int(now.timestamp())}"}
    headers["webhook-signature"] = Webhook(secret).sign("msg_1", now, body)
    with started(school) as url:

        def status(timeout=20):
            return httpx.post(
                f"{url}/chat-webhook", content=body, headers=headers, timeout=timeout
            ).status_code

        assert status() == 500
        with pytest.raises(httpx.ReadTimeout):
            status(timeout=2)
        assert status() == 409
        until(lambda: status() == 200)
    assert school.output.read_text().count("To: kenji@example.com") == 1


def test_the_django_apps_own_test_passes_and_it_is_all_under_80_lines(school):
    assert "Found 1 test" in school.shell(printed(school.text, "sh")[3])
    django = school.text.partition("## With FastAPI")[0]
    assert len(re.findall(r"\S.*", "".join(printed(django, "python") + printed(django, "html")))) < 80


def test_fastapi_signs_in_and_gets_the_webhook(guide, new_page):
    tag = re.search("<script.*?</script>", guide.text, re.DOTALL)[0]
    (guide.folder / "main.py").write_text(
        AROUND_FASTAPI.format(routes=printed(guide.text, "python")[-1], tag=tag)
    )
    with guide.app(f"uvicorn main:app --port {guide.port}") as url:
        page = new_page()
        page.context.add_cookies([{"name": "name", "value": "zoe", "url": url}])
        page.goto(url)
        say(page, "What is x?")
        shows(page, "What is x?")
        until(lambda: "To kenji: What is x?" in guide.output.read_text())
        assert (
            httpx.get(f"{url}/chat-token").status_code == httpx.post(f"{url}/chat-webhook").status_code == 401
        )
