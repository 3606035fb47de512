"""Installing the package into a clean environment, and running it away from the checkout."""

import shutil
import subprocess
import sys

import httpx
import pytest

from tests.support.client import PASSWORD, Chat, Login
from tests.support.processes import clean_environ, dev_process
from tests.support.served import Served


def run(*command, **options):
    return subprocess.run(command, check=True, env=clean_environ(), **options)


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
    run(venv / "bin/python", "-c", "import lib.local.openapi as old; old.document()", cwd=elsewhere)
    with (
        dev_process(elsewhere, program=venv / "bin/chat-rooms") as (_, base, _),
        httpx.Client(base_url=base) as http,
    ):
        chat = Chat(http)
        alice = Login("alice", chat.createUser(username="alice", password=PASSWORD)["token"])
        assert chat.say(alice, chat.room_ids()[0], "oh shit")["message"]["content"] == "oh ███"
        assert chat.getUsers(search="lic")["users"]
        assert "<title>" in http.get("/").text
    with Served(elsewhere, program=venv / "bin/chat-rooms") as served:
        assert served.chat.say(served.chat.own("zoe"), served.chat.managed("zoe"), "hello").status == 201
