"""Slack's export is read however it was saved, and a file that is none is refused before any write."""

import json
import unicodedata
import zipfile

import pytest

from lib.cli.moving.slack import archive
from tests.support.moving import command, counted, messages_in
from tests.support.slack import channel, days, export, post, write_zip

pytestmark = pytest.mark.slow

SETTINGS = {"CHAT_PRESET": "team"}

NAMES = {"C1": "büro", "C2": "日本語", "C3": "café"}
FILES = export(channels=[*(channel(name, id=key) for key, name in NAMES.items()), channel("quiet")])
for name in NAMES.values():
    FILES |= days(name, [post(0, f"in {name}")])


def without_the_flag(path):
    """Slack's own zips have names in UTF-8, but not the flag that says so."""
    stand_ins = {name: bytes([ord("X") + n]) * len(name.encode()) for n, name in enumerate(NAMES.values())}
    renamed = {name: name.partition("/") for name in FILES}
    write_zip(
        path, {stand_ins.get(a, a.encode()).decode() + b + c: FILES[n] for n, (a, b, c) in renamed.items()}
    )
    raw = path.read_bytes()
    for name, stand_in in stand_ins.items():
        raw = raw.replace(stand_in + b"/", name.encode() + b"/")
    path.write_bytes(raw)
    return path


def by_a_mac(path):
    files = {unicodedata.normalize("NFD", f"Über Slack/{name}"): content for name, content in FILES.items()}
    forks = {f"__MACOSX/{name.replace('/', '/._')}": b"\0\5" for name in files}
    return write_zip(path, files | forks | {"Über Slack/.DS_Store": b"\0", "Über Slack/._users.json": b"\0"})


def by_windows(path):
    return write_zip(
        path,
        {
            f"export/{name}".replace("/", "\\"): json.dumps(each).encode("utf-8-sig")
            for name, each in FILES.items()
        },
    )


def unzipped(path):
    with zipfile.ZipFile(without_the_flag(path)) as zipped:
        zipped.extractall(path.with_suffix(""))
    return path.with_suffix("")


def garbled_on_a_mac(path):
    garbled = {name.encode().decode("cp437"): content for name, content in FILES.items()}
    return write_zip(path, {unicodedata.normalize("NFD", name): each for name, each in garbled.items()})


def under_another_name(path):
    return write_zip(path.with_suffix(".download"), FILES)


@pytest.mark.parametrize(
    "saved", [without_the_flag, by_a_mac, by_windows, unzipped, garbled_on_a_mac, under_another_name]
)
def test_each_channel_finds_its_folder(chat, from_slack, tmp_path, capsys, saved):
    assert from_slack(path := saved(tmp_path / "slack.zip")) == 0
    found = {key: [each["content"] for each in messages_in(chat, key)] for key in (*NAMES, "CQUIET")}
    assert found == {key: [f"in {name}"] for key, name in NAMES.items()} | {"CQUIET": []}
    assert counted(capsys.readouterr().out) == {
        "users": 2,
        "rooms": 4,
        "members": 8,
        "messages": 3,
        "personal links": 2,
    }
    assert path.with_name(f"{path.name}.links.csv").exists()


def test_what_is_no_day_of_a_listed_conversation_is_counted(chat, from_slack, capsys):
    others = ["lists.json", "canvases.json", "chat/canvas_in_the_conversation.json"]
    unlisted = days("FC:F1:Notes", [post(0, "canvas")]) | days("secret", [post(0, "not listed")])
    assert from_slack(export(post(0, "hi")) | dict.fromkeys(others, b'[{"no": "ts"}]') | unlisted) == 0
    counts = counted(capsys.readouterr().out)
    assert counts["files that hold no messages, such as canvases.json"] == 3
    assert counts['folders of conversations that no list names: "secret"'] == 1
    assert (counts["folders of canvases"], counts["messages"]) == (1, 1)


DAY = "chat/2023-11-14.json"
FORMATS = "Slack's export (the zip or its folder), Stream's import format"


@pytest.mark.parametrize(
    ("files", "error"),
    [
        (export() | {"../x.json": []}, '"../x.json": a name in an export must not have .. in it'),
        (export() | {"a\\..\\..\\x": []}, "must not have .. in it"),
        (export() | {DAY: b" " * 2**20 + b"[]"}, f'"{DAY}": it unpacks to over 1 MB'),
        (export() | {DAY: b'[{"ts": "17'}, f"{DAY}: it is not JSON, or is cut off"),
        (export() | {DAY: '["é"]'.encode("cp1252")}, f"{DAY}: it is not UTF-8"),
        (export() | {DAY: {"messages": []}}, f"{DAY}: it must be a list of objects"),
        (export() | {DAY: [post(0), {"text": "when?"}]}, f"{DAY} message 2: ts is required"),
        (export() | {DAY: [post(0) | {"ts": "noon"}]}, "message 1: ts must be a time in seconds"),
        (export(post(0, 5)), "message 1: text must be a string"),
        (export(post(0, reactions=["+1"])), "message 1: reactions must be a list of objects"),
        (export(users=[{"name": "zoe"}]), "users.json user 1: id must be"),
        (export(channels=[channel("chat", created="May")]), "channels.json entry 1: created must be a time"),
        ({"word/document.xml": b"<w/>"}, FORMATS),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_the_fault_in_an_export_is_named(tmp_path, capsys, monkeypatch, files, error):
    monkeypatch.setattr(archive, "MOST_MB", 1)
    assert command("import", write_zip(tmp_path / "slack.zip", files), "--dry-run") == 1
    assert error in capsys.readouterr().err


def test_a_fault_in_the_last_file_stops_it_before_any_write(from_slack, stack):
    assert (from_slack(export(post(0, "hi"), post(86_400, 5))), stack.db.keys("chat:*")) == (1, [])


def test_a_damaged_zip_is_named_as_such(tmp_path, capsys):
    raw = (path := write_zip(tmp_path / "slack.zip", export(post(0, "hi")))).read_bytes()
    for damaged in (raw[:-30], raw[:50] + bytes(9) + raw[59:]):
        path.write_bytes(damaged)
        assert command("import", path, "--dry-run") == 1
        assert "damaged" in capsys.readouterr().err


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\r\n\x1a\n\xff", b"name,text\nzoe,hi", b'{\n"guild": 1\n}', b'[{"id": "C1"}]']
)
def test_another_kind_of_file_is_told_the_formats(tmp_path, capsys, content):
    (tmp_path / "other").write_bytes(content)
    assert command("import", tmp_path / "other", "--dry-run") == 1
    assert FORMATS in capsys.readouterr().err
