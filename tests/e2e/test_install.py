"""Installing the packages into a clean environment, and running them away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import httpx
import pytest

from tests.support.client import PASSWORD, Chat, Login
from tests.support.processes import COMMAND, clean_environ, dev_process, find_python
from tests.support.served import Served


def run(*command, **options):
    return subprocess.run(command, check=True, env=clean_environ(), **options)


def app_with_api_and_lib(folder):
    for package in ("api", "lib"):
        (folder / package).mkdir(parents=True)
        (folder / package / "__init__.py").write_text("IS_THE_APPS = True")
    return folder


def as_wheel(project):
    run(
        sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", project / "dist", project
    )
    return next((project / "dist").glob("*.whl")).as_uri()


def as_git_url(project):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    for arguments in (
        ["init", "--quiet"],
        ["add", "."],
        [*identity, "commit", "--quiet", "--message", "Test"],
    ):
        run("git", *arguments, cwd=project)
    return f"git+file://localhost{project}"


@pytest.mark.parametrize("source", [as_wheel, as_git_url])
def test_an_installed_package_serves_the_api_and_the_page(project, tmp_path, source):
    url, venv, elsewhere = source(project), tmp_path / "venv", tmp_path / "elsewhere"
    elsewhere.mkdir()
    run(sys.executable, "-m", "venv", venv)
    install = [venv / "bin/pip", "install", "--quiet", "--no-compile"]
    run(*install, f"chat-rooms @ {url}")
    bare = subprocess.run(
        [venv / "bin/chat-rooms", "dev"], cwd=elsewhere, env=clean_environ(), capture_output=True, text=True
    )
    assert bare.returncode == 1 and bare.stderr.endswith("pip install '.[local]'\n")

    run(*install, f"chat-rooms[local] @ {url}")
    shutil.rmtree(project)

    with (
        dev_process(elsewhere, program=venv / "bin/chat-rooms") as (_, base, _),
        httpx.Client(base_url=base) as http,
    ):
        chat = Chat(http)
        alice = Login("alice", chat.createUser(username="alice", password=PASSWORD)["token"])
        assert chat.say(alice, chat.room_ids()[0], "oh shit")["message"]["content"] == "oh ███"
        assert chat.getUsers(search="lic")["users"]
        assert "<title>" in http.get("/").text
    app = app_with_api_and_lib(tmp_path / "app")
    (app / "sitecustomize.py").write_text(f"import os; os.mkdir(f'{app}/started-{{os.getpid()}}')")
    with Served(elsewhere, "--workers=1", program=venv / "bin/chat-rooms", PYTHONPATH=str(app)) as served:
        [worker] = served.pids("lib.server.worker")
        assert (app / f"started-{worker}").exists()
        assert served.chat.say(served.chat.own("zoe"), served.chat.managed("zoe"), "hello").status == 201


APP = """
import asyncio, importlib.util

import api, lib, pytest
from chat_rooms_client import AsyncChat, Chat, ChatError, verify_webhook, wire


def welcome(chat: Chat) -> list[str]:
    chat.put_users([{"id": 1, "name": "Zoë"}])
    chat.put_room("a", members=[1, {"id": "bot", "role": "moderator"}], retention_days=None)
    chat.stream("a", iter(["Hel", "lo"]), as_user="bot", mentions=[1])
    chat.import_messages("a", [{"key": 1, "timestamp": 10**12, "content": "Old", "files": [__file__]}])
    return [message["text"] for message in chat.history("a")]


async def thank(url: str, key: str) -> wire.Message:
    async with AsyncChat(url, key) as chat:
        return (await chat.stream("a", ["Thanks"], as_user=1))["messages"][0]


def mistakes(chat: Chat) -> None:
    chat.put_room("a", title="A")  # type: ignore[call-arg]
    chat.send("a", "hi")["text"] + 1  # type: ignore[operator]
    event = verify_webhook(b"", {}, "")
    if event["type"] == "message.unread":
        event["data"]["unread"].upper()  # type: ignore[attr-defined]


def test_it(chat: Chat) -> None:
    assert api.IS_THE_APPS and lib.IS_THE_APPS and not importlib.util.find_spec("starlette")
    assert welcome(chat) == ["Old", "Hello"]
    assert asyncio.run(thank(chat.url, chat.key))["text"] == "Thanks"
    with pytest.raises(ChatError, match="not from the chat"):
        verify_webhook(b"{}", {}, "whsec_" + "A" * 43)  # This secret has no padding.
"""


@pytest.mark.parametrize("is_oldest", [True, False], ids=["wheel on the oldest versions", "git"])
def test_the_python_client_works_in_an_app_that_has_its_own_api_and_lib(project, tmp_path, is_oldest):
    sdk, venv, app = project / "sdk", tmp_path / "venv", app_with_api_and_lib(tmp_path / "app")
    if is_oldest:
        ranges = tomllib.loads((sdk / "pyproject.toml").read_text())["project"]["dependencies"]
        wanted = [as_wheel(sdk), *(each.replace(">=", "==") for each in ranges if ";" not in each)]
    else:
        wanted = [f"{as_git_url(project)}#subdirectory=sdk"]
    run(find_python("3.10") if is_oldest else sys.executable, "-m", "venv", venv)
    run(venv / "bin/pip", "install", "--quiet", "--no-compile", "pytest", *wanted)
    (app / "typed.py").write_text(APP)
    fixtures = re.findall(r"```python\n(.*?)```", (sdk / "README.md").read_text(), re.DOTALL)[-1]
    (app / "test_app.py").write_text(f"{fixtures}\nfrom typed import test_it")
    shutil.rmtree(project)
    environ = clean_environ(PYTHONPATH=str(app), PATH=f"{COMMAND.parent}{os.pathsep}{os.environ['PATH']}")
    subprocess.run([venv / "bin/pytest", "--quiet"], cwd=app, env=environ, check=True)
    run(COMMAND.with_name("mypy"), "--strict", f"--python-executable={venv}/bin/python", "typed.py", cwd=app)
