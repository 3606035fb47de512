"""A bare socket that speaks Pusher's protocol."""

import json
import ssl

from websockets.sync.client import connect


def open_socket(url, **options):
    if "ssl" in options:
        # This client reads on one thread while it writes on another. TLS 1.3 sends a session ticket just as
        # it first writes, and about one handshake in a hundred then hangs on a busy machine.
        options["ssl"].maximum_version = ssl.TLSVersion.TLSv1_2
    link = connect(f"ws{url[4:]}/app/local?protocol=7", **options).__enter__()
    link.socket_id = json.loads(json.loads(link.recv(10))["data"])["socket_id"]
    return link


def subscribe(link, channel, **auth):
    link.send(json.dumps({"event": "pusher:subscribe", "data": {"channel": channel, **auth}}))
    return json.loads(link.recv(10))["event"].endswith("succeeded")


def own_signature(chat, login, link):
    channel = f"private-chats-{login.name}"
    return {"channel": channel, **chat.pusherAuth(login, socket_id=link.socket_id, channel_name=channel).body}
