"""`chat-rooms check`, and .env as people save it."""

import os
import re
import subprocess
import sys
import time

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from jwt.algorithms import ECAlgorithm

from lib.cli import env_file
from lib.cli import main as cli
from lib.server import bucket_server
from tests.support.local_bucket import local_bucket
from tests.support.processes import COMMAND, ROOT, clean_environ, free_port
from tests.support.stack import GEMINI_KEY, PUSHER_SECRET, REDIS_TOKEN

pytestmark = pytest.mark.slow


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    def run(**settings):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(os, "environ", clean_environ(**settings))
        monkeypatch.setattr(sys, "argv", ["chat-rooms", "check"])
        code, output = cli.main(), capsys.readouterr()
        assert not any(
            secret in output.out + output.err
            for secret in (GEMINI_KEY, PUSHER_SECRET, REDIS_TOKEN, "hunter2")
        )
        return code, dict(line.split(None, 1) for line in (output.out + output.err).splitlines())

    return run


def test_all_is_well(check, stack):
    code, lines = check(**stack.environ())
    assert (code, lines["Redis"], lines["Pusher"], lines["Gemini"]) == (0, "ok", "ok", "ok")
    assert (stack.calls["pusher"], stack.calls["gemini"], stack.db.keys("chat:*")) == (1, 1, [])


def test_it_runs_every_script(check, stack):
    stack.db.script_flush()
    check(**stack.environ())
    scripts = [path for path in (ROOT / "lib/store").rglob("*.lua") if path.read_text().startswith("#!")]
    assert stack.db.info("memory")["number_of_cached_scripts"] == len(scripts)


def test_ryo_is_optional(check, stack):
    code, lines = check(**stack.environ() | {"GOOGLE_GENERATIVE_AI_API_KEY": ""})
    assert code == 0 and lines["Gemini"].startswith("off")


@pytest.mark.parametrize(
    ("service", "name", "value"),
    [
        ("Redis", "REDIS_KV_REST_API_TOKEN", "hunter2"),
        ("Redis", "REDIS_KV_REST_API_URL", "redis://default:hunter2@127.0.0.1"),
        ("Redis", "REDIS_KV_REST_API_URL", "http://127.0.0.1:{closed}"),
        ("Pusher", "PUSHER_SECRET", "hunter2"),
        ("Pusher", "PUSHER_KEY", ""),
        ("Gemini", "GOOGLE_GENERATIVE_AI_API_KEY", "hunter2"),
        ("Gemini", "CHAT_RYO_MODELS", "retired"),
        ("Settings", "CHAT_ACCESS", "open"),
        ("Settings", "CHAT_PUBLIC_URL", "example.com/chat"),
        ("Settings", "CHAT_MEMORY_MB", "2 GB"),
    ],
)
def test_a_fault_names_the_setting_to_mend(check, stack, service, name, value):
    stack.retired_models = ["retired"]
    code, lines = check(**stack.environ() | {name: value.format(closed=free_port())})
    assert code == 1 and name in lines[service]
    assert [label for label, line in lines.items() if line.startswith("FAILED")] == [service]


@pytest.mark.parametrize(
    ("line", "encoding"),
    [
        ("{}={}\r\n", "utf-8-sig"),
        ('export {}="{}"  # pasted\n', "utf-8"),
        ("  {} = '{}' \r", "utf-8"),
    ],
)
def test_env_files_as_people_save_them(check, stack, tmp_path, line, encoding):
    settings = {"CHAT_ACCESS": "strict"} | stack.environ()
    (tmp_path / ".env").write_bytes("".join(line.format(*pair) for pair in settings.items()).encode(encoding))
    code, lines = check()
    assert code == 0 and "strict access" in lines["Settings"]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (b"A=1\n\nCHAT_ACCESS: hunter2\n", ".env line 3 is not NAME=value"),
        ("A=1\n\ufeffCHAT_SIGN_UP=closed\n".encode(), ".env line 2 is not NAME=value"),
        *(
            ("A=hunter2é\n".encode(encoding), ".env is not UTF-8. Save it again as UTF-8.")
            for encoding in ("cp1252", "utf-16")
        ),
        (b"A=1\n" + "B=hunter2\n".encode("utf-16-le"), ".env is not UTF-8. Save it again as UTF-8."),
    ],
)
def test_an_unreadable_env_file_stops_the_command(check, tmp_path, content, error):
    (tmp_path / ".env").write_bytes(content)
    assert check() == (1, {"chat-rooms:": error})


@pytest.mark.skipif(sys.platform == "darwin", reason="its environment is always UTF-8")
def test_a_value_that_the_locale_cannot_hold_is_named(tmp_path):
    (tmp_path / ".env").write_text("CHAT_RYO_PERSONA=Zoë\n", "utf-8")
    environ = clean_environ(LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    result = subprocess.run([COMMAND, "check"], cwd=tmp_path, env=environ, capture_output=True, text=True)
    error = "CHAT_RYO_PERSONA in .env has characters that this locale cannot hold. Set PYTHONUTF8=1."
    assert (result.returncode, result.stderr) == (1, f"chat-rooms: {error}\n")


def test_the_environment_wins_over_the_file(check, stack, tmp_path):
    (tmp_path / ".env").write_text((ROOT / ".env.example").read_text() + "PUSHER_SECRET=stale\n")
    assert check(**stack.environ())[0] == 0


@pytest.mark.parametrize(
    ("service", "fault"), [("Redis", "spent"), ("Redis", "full"), ("Redis", "quota"), ("Pusher", "forbidden")]
)
def test_a_quota_fault_is_named_as_one(check, chat, ryo, stack, capsys, service, fault):
    stack.faults[service.lower()] = fault
    chat.createRoom(ryo, name="general")
    assert "over its quota" in capsys.readouterr().out.splitlines()[-1]
    code, lines = check(**stack.environ())
    assert code == 1 and "over its quota" in lines[service]


def test_with_no_service_named_it_speaks_of_no_hosted_one(check):
    status, lines = check()
    assert (status, lines["Redis"]) == (0, "local   Valkey")
    assert not re.search("Upstash|Vercel|Lambda", str(lines))


def test_it_gives_the_date_before_which_messages_will_go(check):
    day = time.strftime("%Y-%m-%d", time.gmtime(time.time() - 30 * 86_400))
    assert f"messages from before {day}" in check(CHAT_RETENTION_DAYS="30")[1]["Retention"]


def test_it_says_what_users_may_not_do(check):
    settings = {"CHAT_PRESET": "app", "CHAT_ADMIN_PASSWORD": "hunter2 and more"}
    assert check(**settings)[1]["Settings"] == "ok      preset app, strict access"
    assert check(**settings, CHAT_FORBID="Files, edit")[1]["Settings"] == (
        "ok      preset app, strict access; forbidden to users: edit, files"
    )


def test_it_fetches_the_keys_for_jwts(check, stack):
    settings = stack.environ() | {
        "CHAT_JWT_ISSUER": "https://id.example",
        "CHAT_JWKS_URL": f"{stack.url}/jwks",
    }
    code, lines = check(**settings)
    assert code == 1 and "NoUsableKey" in lines["JWT"] and "CHAT_JWKS_URL" in lines["JWT"]
    stack.keys = [ECAlgorithm.to_jwk(ec.generate_private_key(ec.SECP256R1()).public_key(), as_dict=True)]
    assert check(**settings)[1]["JWT"] == "ok      keys fetched: ES256"


def test_it_says_when_work_is_overdue(check, stack):
    assert check(**stack.environ() | stack.webhook())[1]["Status"] == "ok"
    stack.db.zadd("chat:due:reminders", {"room": (time.time() - 630) * 1000})
    code, lines = check(**stack.environ() | stack.webhook())
    assert (code, "10 minutes overdue" in lines["Status"]) == (1, True)


@pytest.mark.parametrize("fault", ["", "public", "CORS"])
def test_it_tries_the_bucket(check, stack, tmp_path, monkeypatch, fault):
    monkeypatch.setitem(
        bucket_server._HEADERS, "access-control-allow-methods", "GET" if fault == "CORS" else "PUT"
    )
    if fault == "public":
        monkeypatch.setattr(bucket_server.BucketServer, "_is_signed", lambda *_: True)
    with local_bucket(tmp_path / "files") as settings:
        code, lines = check(**stack.environ() | settings)
    assert (code, (fault or "ok") in lines["Bucket"]) == (int(bool(fault)), True)
    assert list((tmp_path / "files").iterdir()) == []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("${SHARED}", "x y"),
        ('"a-${SHARED}"', "a-x y"),
        ("$SHARED", "x y"),
        ("'$SHARED'", "$SHARED"),
        ("pa$s", "pa$s"),
    ],
)
def test_a_setting_in_the_file_may_name_another(tmp_path, typed, meant):
    (tmp_path / ".env").write_text(f"SHARED=x y\nCHAT_ADMIN_PASSWORD={typed}\n")
    assert env_file.load(tmp_path / ".env", {})["CHAT_ADMIN_PASSWORD"] == meant


def test_it_warns_of_a_misspelt_setting_and_of_trimming(check):
    _, lines = check(CHAT_PRESET="app", CHAT_HISTORY_LIMIT="10000", CHAT_PRESSET="app")
    assert "Did you mean CHAT_PRESET?" in lines["chat-rooms:"]
    assert "managed rooms keep only their newest 10,000" in lines["History"]
    assert "keep all" in check(CHAT_PRESET="app")[1]["History"]


def test_it_refuses_a_push_contact_that_apple_would(check):
    assert check(CHAT_PUSH_CONTACT="mailto:ops@example.com")[0] == 0
    code, lines = check(CHAT_PUSH_CONTACT="mailto:ops@office.local")
    assert code == 1 and lines["Push"].startswith("FAILED") and "CHAT_PUSH_CONTACT" in lines["Push"]
