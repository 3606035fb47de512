"""A bucket on moto, and the steps of sending a file."""

import logging
import re
from contextlib import contextmanager

import boto3
import httpx
from moto.server import ThreadedMotoServer


class MotoBucket:
    def __init__(self, url):
        self._s3 = boto3.client(
            "s3", "us-east-1", endpoint_url=url, aws_access_key_id="id", aws_secret_access_key="secret"
        )
        self.settings = {"CHAT_S3_URL": f"{url}/chat", "CHAT_S3_KEY_ID": "id", "CHAT_S3_SECRET": "hunter2"}

    def objects(self):
        return sorted(each["Key"] for each in self._s3.list_objects_v2(Bucket="chat").get("Contents", []))

    def empty(self):
        self._s3.create_bucket(Bucket="chat")  # any other use of moto in this process resets it
        for key in self.objects():
            self._s3.delete_object(Bucket="chat", Key=key)


@contextmanager
def moto_bucket():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        yield MotoBucket(f"http://127.0.0.1:{server.get_host_and_port()[1]}")
    finally:
        server.stop()


def upload(chat, login, room, content=b"bytes", name="photo.png", kind="image/png"):
    made = chat.createUpload(login, roomId=room, name=name, type=kind, size=len(content))
    httpx.put(made["url"], headers=made["headers"], content=content).raise_for_status()
    return made


def send_file(chat, login, room, **file):
    return chat.sendMessage(login, roomId=room, attachments=[upload(chat, login, room, **file)["id"]])[
        "message"
    ]


def link(chat, login, message):
    return chat.getFiles(login, roomId=message["roomId"], messageIds=message["id"])["urls"].get(
        message["attachments"][0]["id"]
    )


def check_the_life_of_a_file(chat, login, room):
    """For a store that checks signatures. Returns the message, and the link to its file."""
    made = chat.createUpload(login, roomId=room, name="領収書 1.svg", type="image/svg+xml", size=5)
    url, headers = made["url"], made["headers"]
    forged = re.sub("(Signature=)....", r"\g<1>0000", url)
    tries = [
        (forged, headers, b"first"),
        (url, headers, b"too long"),
        (url, {"content-type": "text/html"}, b"first"),
    ]
    assert [httpx.put(to, headers=given, content=body).status_code for to, given, body in tries] == [403] * 3
    assert chat.sendMessage(login, roomId=room, attachments=[made["id"]]).status == 400
    httpx.put(url, headers=headers, content=b"first").raise_for_status()
    message = chat.sendMessage(login, roomId=room, attachments=[made["id"]])["message"]
    httpx.put(url, headers=headers, content=b"later")
    url = link(chat, login, message)
    fetched = httpx.get(url)
    assert (fetched.content, fetched.headers["content-type"]) == (b"first", "application/octet-stream")
    assert fetched.headers["content-disposition"].startswith("attachment;")
    assert (
        httpx.get(url.partition("?")[0]).status_code
        == httpx.get(url.replace("attachment", "inline")).status_code
        == 403
    )
    return message, url
