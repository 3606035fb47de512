"""Attachments, against moto. It checks no signatures, so the local stack's and SeaweedFS's tests do that."""

import random
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest

from lib.base.settings import BucketSettings
from tests.support.buckets import link, send_file, upload
from tests.support.client import DAY, KEY
from tests.support.processes import free_port


@pytest.fixture
def world(start_app, bucket):
    app = start_app(**bucket.settings, CHAT_FILE_MB="1")
    return SimpleNamespace(app=app, zoe=app.own("zoe"), sam=app.own("sam"), room=app.managed("zoe", "sam"))


def test_a_file_is_sent_once_and_cannot_be_replaced(world, bucket):
    app, zoe, room = world.app, world.zoe, world.room
    made = app.createUpload(
        zoe, roomId=room, name="Zoë/写真.png", type="image/png", size=5, width=4, height=3
    )
    fields = {"roomId": room, "attachments": [made["id"]], "clientId": "1"}
    assert app.sendMessage(zoe, **fields).status == 400
    httpx.put(made["url"], headers=made["headers"], content=b"first")
    assert app.sendMessage(world.sam, **fields).status == 400
    assert app.sendMessage(zoe, **fields | {"roomId": app.managed("zoe", room="other")}).status == 400
    sent = app.sendMessage(zoe, **fields)
    file = {"id": made["id"], "name": "Zoë/写真.png", "type": "image/png", "size": 5, "width": 4, "height": 3}
    assert (sent["message"]["content"], sent["message"]["attachments"], sent.calls["redis"]) == (
        "",
        [file],
        2,
    )
    assert app.sendMessage(zoe, **fields).body == sent.body
    assert app.sendMessage(zoe, **fields | {"clientId": "2"}).status == 400
    httpx.put(made["url"], headers=made["headers"], content=b"later")
    assert httpx.get(link(app, world.sam, sent["message"])).content == b"first"
    app.tick_after(60)
    assert bucket.objects() == [f"files/{sent['message']['id']}/{made['id']}"]


@pytest.mark.parametrize(
    ("kind", "served", "how"),
    [
        ("IMAGE/JPEG", "image/jpeg", "inline"),
        ("audio/webm;codecs=opus", "audio/webm", "inline"),
        ("image/svg+xml", "application/octet-stream", "attachment"),
        ("text/html; x=image/png", "application/octet-stream", "attachment"),
        ("", "application/octet-stream", "attachment"),
    ],
)
def test_only_harmless_types_are_inline(world, kind, served, how):
    message = send_file(world.app, world.zoe, world.room, kind=kind, name='é".x')
    query = parse_qs(urlsplit(link(world.app, world.zoe, message)).query)
    assert query["response-content-type"] == [served]
    assert query["response-content-disposition"] == [
        f"{how}; filename=\"__.x\"; filename*=UTF-8''%C3%A9%22.x"
    ]


def test_a_link_stays_the_same_for_an_hour_and_lasts_two(world):
    app, message = world.app, send_file(world.app, world.zoe, world.room)
    app.stop_clock()
    app.wait(3600 - app.clock() % 3600)
    first = app.getFiles(world.zoe, roomId=world.room, messageIds=f"{message['id']},unknown")
    assert first["expiresAt"] == (app.clock() + 7200) * 1000
    app.wait(3599)
    assert [link(app, world.sam, message)] == list(first["urls"].values())


@pytest.mark.parametrize(
    "changes",
    [
        {"size": 0},
        {"size": 2**20 + 1},
        {"name": "a\u202egpj.exe"},
        {"name": ""},
        {"type": "a\r\nb/c"},
        {"width": -1},
    ],
)
def test_a_bad_upload_is_named(world, changes):
    fields = {"roomId": world.room, "name": "a", "type": "a/b", "size": 1} | changes
    status, error = world.app.createUpload(world.zoe, **fields).refusal
    assert (status, error.split()[0]) == (400, next(iter(changes)))


def test_a_day_has_room_for_twenty_of_the_largest(world):
    def create():
        return world.app.createUpload(world.zoe, roomId=world.room, name="a", type="a/b", size=2**20)

    assert [create().status for _ in range(21)] == [201] * 20 + [429]
    assert int(create().headers["retry-after"]) > 86_000


def test_without_a_bucket_the_setting_is_named(app):
    zoe, room = app.own("zoe"), app.managed("zoe")
    fields = {"roomId": room, "messageIds": "a", "attachments": ["0" * 32]}
    for action in ("createUpload", "getFiles", "sendMessage"):
        status, error = app.call(action, zoe, fields).refusal
        assert (status, "CHAT_S3_URL" in error) == (403, True)


def test_a_bucket_that_is_down_loses_nothing(world, start_app, bucket):
    down = start_app(**bucket.settings | {"CHAT_S3_URL": f"http://127.0.0.1:{free_port()}/chat"})
    fields = {"roomId": world.room, "attachments": [upload(world.app, world.zoe, world.room)["id"]]}
    assert down.sendMessage(world.zoe, **fields).code == (503, "unavailable")
    assert down.say(world.zoe, world.room, "text still works").status == 201
    message = world.app.sendMessage(world.zoe, **fields)["message"]
    world.app.unsendMessage(world.zoe, roomId=world.room, messageId=message["id"])
    assert (down.tick(KEY).status, len(bucket.objects())) == (200, 2)
    world.app.tick_after(60)
    assert bucket.objects() == []


def test_a_report_keeps_the_file_for_the_backend_until_it_is_resolved(world, bucket):
    app, message = world.app, send_file(world.app, world.zoe, world.room)
    report = app.reportMessage(world.sam, roomId=world.room, messageId=message["id"])["report"]
    app.unsendMessage(world.zoe, roomId=world.room, messageId=message["id"])
    assert link(app, world.sam, message) is None
    app.deleteRoom(KEY, roomId=world.room)
    app.tick_after(DAY)
    assert httpx.get(link(app, KEY, message)).content == b"bytes"
    app.resolveReport(KEY, reportId=report["id"])
    app.tick(KEY)
    assert bucket.objects() == app.db.keys("chat:due:*") + app.db.keys("chat:files:*") == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_bucket_ends_with_exactly_the_files_of_held_or_reported_messages(start_app, bucket, seed):
    settings = {"CHAT_MANAGED": "off", "CHAT_HISTORY_LIMIT": "3", "CHAT_GROUP_MESSAGE_SECONDS": "900"}
    app, chance = start_app(**bucket.settings | settings), random.Random(seed)
    people = {name: app.own(name) for name in "ab"}
    rooms = [
        app.managed("a", "b"),
        app.public(KEY),
        app.group(*people.values()),
        app.private(people["a"], people["b"].name),
    ]
    sent = [send_file(app, people["a"], rooms[0])]

    def send(login, room):
        made = app.createUpload(login, roomId=room, name="a", type="a/b", size=1)
        if made.status == 201:
            httpx.put(made["url"], headers=made["headers"], content=b"x")
            answer = app.sendMessage(login, roomId=room, attachments=[made["id"]])
            sent.extend([answer["message"]] if answer.status == 201 else [])

    def start_over(login):
        app.deleteAccount(login)
        people.update({name: app.own(name) for name in "ab"})
        app.managed("a", "b")

    moves = [
        *[lambda login, room, at: send(login, room)] * 9,
        *[lambda login, room, at: app.sendMessage(login, roomId=room, content=str(chance.random()))] * 3,
        *[lambda login, room, at: app.reportMessage(login, **at)] * 2,
        *[lambda login, room, at: app.unsendMessage(login, **at)] * 2,
        *[lambda login, room, at: app.tick_after(chance.choice([0, 30, 500]))] * 2,
        lambda login, room, at: app.editMessage(login, **at, content="edited"),
        lambda login, room, at: [
            app.resolveReport(KEY, reportId=each["id"]) for each in app.listReports(KEY)["reports"][:1]
        ],
        lambda login, room, at: chance.choice(
            [
                lambda: app.deleteRoom(KEY, roomId=room),
                lambda: app.clearAllMessages(KEY),
                lambda: start_over(login),
            ]
        )(),
    ]
    for _ in range(70):
        message = chance.choice(sent[-6:])
        at = {"roomId": message["roomId"], "messageId": message["id"]}
        chance.choice(moves)(people[chance.choice("ab")], chance.choice(rooms), at)
    upload(app, KEY, app.managed())
    for seconds, prefix in ((60, "files/"), (DAY + 1, "")):
        app.tick_after(seconds)
        held = [each for room in rooms for each in app.getMessages(KEY, roomId=room).body.get("messages", [])]
        held += [report["message"] for report in app.listReports(KEY)["reports"]]
        wanted = {f"files/{each['id']}/{file['id']}" for each in held for file in each.get("attachments", [])}
        assert {key for key in bucket.objects() if key.startswith(prefix)} == wanted


@pytest.mark.parametrize(
    ("url", "name", "region"),
    [
        ("https://my.files.s3.eu-west-1.amazonaws.com/", "my.files", "eu-west-1"),
        ("https://s3.us-gov-west-1.amazonaws.com/files", "files", "us-gov-west-1"),
        ("https://abc.r2.cloudflarestorage.com/files", "files", "us-east-1"),
        ("https://files.abc.r2.cloudflarestorage.com", "files", "us-east-1"),
        ("http://minio:9000/files", "files", "us-east-1"),
        ("https://ref.storage.supabase.co/storage/v1/s3/files", "files", "us-east-1"),
    ],
)
def test_bucket_urls_as_providers_hand_them_out(url, name, region):
    found = BucketSettings.load({"CHAT_S3_URL": url, "CHAT_S3_KEY_ID": "id", "CHAT_S3_SECRET": "secret"})
    assert (found.name, found.region) == (name, region)


@pytest.mark.parametrize(
    ("changes", "works"),
    [({}, True), ({"VERCEL": "1"}, False), ({"CHAT_S3_URL": "https://abc.r2.cloudflarestorage.com"}, False)],
)
def test_on_lambda_the_role_signs(start_app, changes, works):
    role = {"AWS_ACCESS_KEY_ID": "id", "AWS_SECRET_ACCESS_KEY": "secret", "AWS_SESSION_TOKEN": "session"}
    app = start_app(
        **role | {"AWS_LAMBDA_FUNCTION_NAME": "chat", "CHAT_S3_URL": "https://b.s3.amazonaws.com"} | changes
    )
    if works:
        url = app.createUpload(KEY, roomId=app.managed(), name="a", type="a/b", size=1)["url"]
        assert url.startswith("https://b.s3.amazonaws.com/uploads/") and "Security-Token=session" in url
    else:
        assert "CHAT_S3_" in app.getConfig()["error"]
