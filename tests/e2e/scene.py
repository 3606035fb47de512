"""A small team's conversations, for pictures of the page and for accessibility checks."""

import struct
import zlib

import httpx

from tests.support.client import KEY


def png(width=480, height=300):
    """A sunset over hills."""

    def pixel(x, y):
        u, v = x / width, y / height
        if v > 0.8 - 0.5 * (u - 0.75) ** 2 * (1 if u > 0.75 else -0.3):
            return 36, 48, 74
        if v > 0.62 + 0.9 * (u - 0.3) ** 2:
            return 74, 72, 112
        if (x - 0.66 * width) ** 2 + (y - 0.52 * height) ** 2 < (height / 8) ** 2:
            return 255, 236, 180
        return int(110 + 170 * min(v, 0.8)), int(120 + 60 * v), int(200 - 110 * v)

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = b"".join(b"\0" + bytes(part for x in range(width) for part in pixel(x, y)) for y in range(height))
    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def build(chat):
    """Returns the viewer's login, and the id of the busiest room."""
    names = {"zoe": "Zoë Müller", "kenji": "佐藤 健二", "amara": "Amara Okafor"}
    chat.putUsers(KEY, users=[{"id": user_id, "name": name} for user_id, name in names.items()])
    me = chat.user("sam")

    def say(user_id, room, content, **fields):
        who = (me, {}) if user_id == "sam" else (KEY, {"as": user_id} if user_id else {})
        fields = {"roomId": room, "content": content, **fields}
        return chat.call("sendMessage", who[0], fields, query=who[1] | {"api": 2})["message"]

    def react(user_id, message, emoji):
        fields = {"roomId": message["roomId"], "messageId": message["id"], "emoji": emoji, "on": True}
        chat.call("setReaction", KEY, fields, query={"as": user_id})

    say("amara", chat.public(KEY, "announcements"), "Welcome, everyone!")
    order = chat.managed({"username": "sam"}, "kenji", room="order-123", name="Order 123")
    say("", order, "Your order has shipped")
    say("kenji", order, "It should reach you on Friday.")
    direct = chat.private(me, chat.own("zoe").name)
    say("zoe", direct, "Lunch at one?")

    room = chat.managed({"username": "sam"}, *names, room="trip", name="Weekend trip")
    say("", room, "The cabin is booked for 14 to 16 June")
    photo = png()
    made = chat.call(
        "createUpload",
        KEY,
        {
            "roomId": room,
            "name": "view.png",
            "type": "image/png",
            "size": len(photo),
            "width": 480,
            "height": 300,
        },
        query={"as": "zoe"},
    )
    httpx.put(made["url"], headers=made["headers"], content=photo)
    view = say("zoe", room, "This is the view from the porch", attachments=[made["id"]])
    for user_id, emoji in (("kenji", "😍"), ("amara", "😍"), ("amara", "🎉")):
        react(user_id, view, emoji)
    question = say("kenji", room, "Who is driving?")
    say("kenji", room, "I can bring the **big** tent, just in case")
    say("sam", room, "I am. There is room for four.", replyTo=question["id"])
    say("amara", room, "@sam perfect. The door code is `4821`", mentions=["sam"])
    return me, room
