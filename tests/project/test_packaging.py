import json
import re
import subprocess
import sys
import tomllib

from lib.edge import page
from tests.support.processes import COMMAND, ROOT


def test_the_two_lists_of_runtime_dependencies_agree_and_are_pinned():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert (ROOT / "requirements.txt").read_text().split() == listed
    assert all(re.fullmatch(r"[\w\[\]-]+==[\d.]+", line) for line in listed)


def test_vercel_sends_the_same_headers_with_the_page():
    [rule] = json.loads((ROOT / "vercel.json").read_text())["headers"]
    assert {header["key"]: header["value"] for header in rule["headers"]} == page.headers(None)


def test_the_page_may_connect_only_to_the_api_and_its_pusher(chat, stack):
    response = chat.http.get("/")
    assert response.headers["content-type"].startswith("text/html")
    assert f"connect-src 'self' ws{stack.url[4:]};" in response.headers["content-security-policy"]


def test_the_page_loads_with_broken_settings_so_that_it_can_show_them(start):
    assert start(PUSHER_KEY="").http.get("/page.js").status_code == 200


def test_the_console_has_one_address_and_the_pages_headers(chat):
    response = chat.http.get("/console/", follow_redirects=True)
    assert (response.url.path, "<title>Chat console" in response.text) == ("/console", True)
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]


def test_a_deploy_resolves_no_test_tool():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert list(project["project"]["optional-dependencies"]) == ["local"]
    assert "dependency-groups" not in project


def test_every_module_at_the_top_of_lib_has_a_layer():
    contract = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]
    in_layers = {name for layer in contract["layers"] for name in layer.split(" | ")}
    assert {f"lib.{path.stem}" for path in (ROOT / "lib").glob("[!_]*")} == in_layers - {"api", "tools"}


def test_the_command_and_the_packages_have_one_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert json.loads((ROOT / "public/client/package.json").read_text())["version"] == version
    assert tomllib.loads((ROOT / "sdk/pyproject.toml").read_text())["project"]["version"] == version
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"chat-rooms {version}\n"


def test_the_function_imports_nothing_of_the_server():
    program = "import sys, api.chat_rooms; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    unwanted = ("lib.server", "lib.cli.", "prometheus_client", "valkey", "jwt", "cryptography")
    assert [name for name in loaded if name.startswith(unwanted)] == []
