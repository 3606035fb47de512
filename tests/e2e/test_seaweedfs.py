"""A file's whole life in a real S3 server, which checks signatures."""

import json
import subprocess
import sys
from contextlib import suppress

import httpx
import pytest

from lib.base.errors import ServiceError
from lib.base.settings import BucketSettings
from lib.clients.bucket import Bucket
from tests.support.buckets import check_the_life_of_a_file, send_file
from tests.support.client import KEY
from tests.support.moving import command, whole
from tests.support.processes import free_port, running, until
from tests.support.served import Served


@pytest.fixture
def seaweedfs(tmp_path):
    identity = {
        "name": "chat",
        "credentials": [{"accessKey": "id", "secretKey": "secret"}],
        "actions": ["Admin"],
    }
    (tmp_path / "s3.json").write_text(json.dumps({"identities": [identity]}))
    ports = {
        f"{part}.port{kind}": free_port()
        for part in ("master", "volume", "filer", "s3")
        for kind in ("", ".grpc")
    }
    weed = [
        *(
            f"{sys.prefix}/bin/weed",
            "server",
            "-s3",
            "-s3.config=s3.json",
            "-dir=.",
            "-master.telemetry=false",
        ),
        *("-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-s3.port.iceberg=0", "-s3.port.lance=0"),
        "-master.volumeSizeLimitMB=10",
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    url = f"http://127.0.0.1:{ports['s3.port']}/chat"
    settings = {"CHAT_S3_URL": url, "CHAT_S3_KEY_ID": "id", "CHAT_S3_SECRET": "secret"}

    def make_bucket():
        with suppress(ServiceError):
            return Bucket(BucketSettings.load(settings)).send("PUT", "")

    with running(weed, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        until(make_bucket, 60)
        yield settings


def test_the_life_of_a_file(start_app, seaweedfs):
    app = start_app(**seaweedfs)
    zoe, room = app.own("zoe"), app.managed("zoe")
    message, url = check_the_life_of_a_file(app, zoe, room)
    app.unsendMessage(zoe, roomId=room, messageId=message["id"])
    assert app.tick(KEY)["done"] == 3
    assert httpx.get(url).status_code == 404


def test_a_backup_moves_files_from_a_folder_to_it(start_app, seaweedfs, stack, tmp_path):
    with Served(tmp_path) as served:
        send_file(served.chat, KEY, served.chat.managed())
        before = whole(served.chat)
    assert command("backup", tmp_path / "backup", "--data", served.data) == 0
    assert (
        command("restore", tmp_path / "backup", "--data", tmp_path / "new", **stack.environ() | seaweedfs)
        == 0
    )
    assert whole(start_app(**seaweedfs)) == before
