"""The attachments of an import."""

import unicodedata
from collections import Counter

import pytest
from starlette.responses import RedirectResponse, Response

from lib.cli.moving import downloading
from tests.support.client import KEY, As
from tests.support.moving import counted, messages_in, room, said, site

pytestmark = pytest.mark.slow

PNG, PAGE = b"\x89PNG\r\n\x1a\n" + bytes(40), b"\n<!DOCTYPE html><title>Sign in</title>"


def carrying(*sources, key="m", **fields):
    return said(key, attachments=[{"asset_url": each, **fields} for each in sources])


def files_in(chat):
    return [
        (file["name"], file["type"], file["bytes"]) for each in messages_in(chat) for file in each["files"]
    ]


def test_a_file_is_found_however_its_name_was_saved(chat, bring, tmp_path):
    on_disk = {
        "Für/Prüfung.png": unicodedata.normalize("NFD", "Für/Prüfung.png"),
        "Photo.PNG": "photo.png",
        "a%20b.png": "a b.png",
        "100%25.png": "100%25.png",
        "Invoice #12?.png": "Invoice #12?.png",
    }
    for name in on_disk.values():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(PNG)
    assert bring([*room(), carrying(*on_disk, mime_type="image", title="\n")]) == 0
    names = ["Prüfung.png", "Photo.PNG", "a b.png", "100%25.png", "Invoice #12?.png"]
    assert files_in(chat) == [(name, "image/png", PNG) for name in names]


def test_only_the_file_itself_is_stored(chat, bring, capsys):
    answers = {
        "/moved.png": RedirectResponse("/sign-in"),
        "/sign-in": Response(PAGE, media_type="text/html"),
        "/disguised.png": Response(PAGE, media_type="image/png"),
        "/denied.pdf": Response(b'{"error": "expired"}', media_type="application/json"),
        "/denied.mp4": Response(b"Please sign in", media_type="text/plain"),
        "/table.csv": Response(PAGE, media_type="text/html"),
        "/gone.png": Response(status_code=404),
        "/mislabelled.png": Response(PNG, media_type="text/html"),
        "/page.html": Response(PAGE, media_type="text/html"),
        "/logo.svg": Response(b"<?xml version='1.0'?><svg/>", media_type="text/xml"),
        "/data.json": Response(b"{}", media_type="application/json"),
    }
    with site(answers.get) as url:
        lines = [carrying(f"{url}{path}?token=secret", key=path) for path in answers]
        wrong_size = carrying(f"{url}/data.json", mime_type="text/csv", file_size=900)
        assert bring([*room(), *lines, wrong_size], "--download") == 1
    assert files_in(chat) == [
        ("mislabelled.png", "image/png", PNG),
        ("page.html", "text/html", PAGE),
        ("logo.svg", "image/svg+xml", b"<?xml version='1.0'?><svg/>"),
        ("data.json", "application/json", b"{}"),
    ]
    assert messages_in(chat)[0]["content"] == f"/moved.png\n{url}/moved.png?token=secret"
    named = capsys.readouterr().err
    assert [path for path in answers if f'{path}"' in named] == [
        *[*answers][:7],
        "/data.json",
    ] and "secret" not in named


def test_a_download_is_tried_again_and_a_later_run_brings_what_failed(chat, bring, capsys, monkeypatch):
    def answer(path):
        tries[path] += 1
        return Response(PNG, 503 if tries[path] <= {"/busy.png": 2, "/down.png": 3}[path] else 200)

    tries = Counter()
    monkeypatch.setattr(downloading, "WAITS", (0, 0))
    with site(answer) as url:
        lines = [*room(), carrying(f"{url}/busy.png", f"{url}/down.png")]
        assert (bring(lines, "--download"), counted(capsys.readouterr().out)["files"]) == (1, 1)
        assert messages_in(chat)[0]["content"] == f"m\n{url}/down.png"
        for brought in (1, None):
            assert (bring(lines, "--download"), counted(capsys.readouterr().out).get("files")) == (0, brought)
    assert files_in(chat) == [("busy.png", "image/png", PNG), ("down.png", "image/png", PNG)]
    [message] = messages_in(chat)
    assert (message["content"], message["editedAt"], sum(tries.values())) == ("m", None, 7)


@pytest.mark.parametrize(("words", "count"), [(1500, 1), (1, 12), (1500, 12)])
def test_a_later_run_brings_the_files_of_a_message_that_was_split(chat, bring, words, count):
    with site(lambda _: Response(PNG)) as url:
        files = [{"asset_url": f"{url}/{n}.png"} for n in range(count)]
        lines = [*room(), said("m", text="word " * words, attachments=files)]
        assert (bring(lines), bring(lines, "--download"), bring(lines)) == (0, 0, 0)
    assert [name for name, *_ in files_in(chat)] == [f"{n}.png" for n in range(count)]
    assert "".join(each["content"] for each in messages_in(chat)) == "word " * words


def test_a_later_run_brings_no_file_that_its_author_took_away(chat, bring):
    with site(lambda _: Response(PNG)) as url:
        lines = [*room(), carrying(f"{url}/a.png", key="edited"), carrying(f"{url}/b.png", key="unsent")]
        assert bring(lines) == 0
        unsent, edited = chat.getMessages(KEY, roomId="r")["messages"]
        chat.unsendMessage(As("zoe"), roomId="r", messageId=unsent["id"])
        chat.editMessage(As("zoe"), roomId="r", messageId=edited["id"], content="no link")
        assert bring(lines, "--download") == 0
    assert [(each["content"], each["files"]) for each in messages_in(chat)] == [("no link", [])]


@pytest.mark.parametrize("count", [1, 12])
def test_a_second_run_uploads_nothing(chat, bring, bucket, tmp_path, count):
    (tmp_path / "a.png").write_bytes(PNG)
    lines = [*room(), carrying(*["a.png"] * count)]
    assert bring(lines) == 0
    stored = bucket.objects()
    assert (bring(lines), len(files_in(chat))) == (0, count)
    assert set(bucket.objects()) <= set(stored)


def test_a_store_that_fails_stops_the_import_and_loses_no_file(chat, bring, bucket, tmp_path, monkeypatch):
    (tmp_path / "a.png").write_bytes(PNG)
    with site(lambda _: Response(status_code=507)) as full, monkeypatch.context() as patched:
        patched.setattr("lib.clients.bucket.Bucket.link", lambda *_: full)
        assert (bring([*room(), carrying("a.png")]), messages_in(chat)) == (1, [])
    assert (bring([*room(), carrying("a.png")]), len(files_in(chat))) == (0, 1)
