"""Runs the commands in this process, and reads a whole chat to compare it with another."""

import os
import re
import sys
from unittest import mock

import httpx

from lib.cli import main
from tests.support.client import KEY
from tests.support.processes import clean_environ
from tests.support.stack import serving


def command(*words, **settings):
    environ, umask = clean_environ(CHAT_SERVER_KEY=KEY) | settings, os.umask(0o022)
    try:
        with (
            mock.patch.object(os, "environ", environ),
            mock.patch.object(sys, "argv", ["chat-rooms", *map(str, words)]),
            mock.patch.object(main.env_file, "load", return_value={}),
        ):
            return main.main()
    finally:
        os.umask(umask)


def whole(chat):
    """Leaves out what differs between two copies of one chat: usernames, message ids and versions."""
    profiles = chat.listUsers(KEY)["profiles"]
    ids = {profile.pop("username"): profile.get("id") for profile in profiles} | {"": None}
    rooms = {}
    for room in chat.listRooms(KEY)["rooms"]:
        messages = chat.getMessages(KEY, roomId=room["id"], limit=500)["messages"][::-1]
        positions = {message["id"]: position for position, message in enumerate(messages)}
        rooms[room["id"]] = {
            **{
                name: room.get(name)
                for name in ("name", "data", "frozen", "retentionDays", "channel", "direct")
            },
            "roles": {
                ids[name]: role
                for name, role in chat.getRoomMembers(KEY, roomId=room["id"]).body.get("roles", {}).items()
            },
            "messages": [
                {
                    **{
                        name: message.get(name)
                        for name in (
                            "content",
                            "timestamp",
                            "editedAt",
                            "interrupted",
                            "data",
                            "system",
                            "pinned",
                        )
                    },
                    "author": ids[message["username"]],
                    "replyTo": positions.get(message.get("replyTo")),
                    "mentions": [ids[name] for name in message.get("mentions", ())],
                    "reactions": {
                        emoji: [ids[n] for n in names]
                        for emoji, names in message.get("reactions", {}).items()
                    },
                    "files": [_file(chat, message, file) for file in message.get("attachments", ())],
                }
                for message in messages
            ],
        }
    return {"profiles": {profile["id"]: profile for profile in profiles if "id" in profile}, "rooms": rooms}


def _file(chat, message, file):
    url = chat.getFiles(KEY, roomId=message["roomId"], messageIds=message["id"])["urls"][file["id"]]
    return file | {"id": None, "bytes": httpx.get(url).content}


def room(key="r", people=("zoe", "sam"), **fields):
    """Returns the lines of an import file for a channel and its members."""
    return [
        ("channel", {"type": "messaging", "id": key, **fields}),
        *(member(each, key) for each in people),
    ]


def member(user, where="r", **fields):
    return "member", {"channel_type": "messaging", "channel_id": where, "user_id": user, **fields}


def said(key, where="r", at="2024-05-01T10:00:00Z", **fields):
    place = {"channel_type": "messaging", "channel_id": where}
    return "message", {"id": key, "user": "zoe", "text": key, "created_at": at, **place, **fields}


def messages_in(chat, name="r"):
    return whole(chat)["rooms"][name]["messages"]


def counted(printed):
    """Maps each reason in a command's last count to its number."""
    return {reason: int(count) for count, reason in re.findall(r"^ +(\d+)  (.*)", printed, re.MULTILINE)}


def site(answer):
    """Serves on loopback whatever `answer` gives for a path."""

    async def app(scope, receive, send):
        await answer(scope["path"])(scope, receive, send)

    return serving(app)
