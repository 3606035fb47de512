"""Turns what was staged into rooms and messages, so that nobody sees more than they could before."""

import hashlib
import json
import re
import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from lib.base import text
from lib.base.fields import MAX_MESSAGE
from lib.base.settings import MOST_HISTORY
from lib.base.text import Json, invisible, reactions
from lib.cli.moving.stream import MILLISECOND
from lib.cli.moving.tally import Tally, first_reason
from lib.rooms.managed import MAX_MEMBERS
from lib.rules.changes.attachments import MAX_FILES
from lib.rules.changes.posting import MAX_MENTIONS

LOST_REPLY = "links from a reply to a message that is not in its room"


class Channel(NamedTuple):
    key: str  # JSON of its type, and its id or else its members
    fields: Json
    room_id: str

    @classmethod
    def of(cls, key: str, fields: Json) -> "Channel":
        kind, own = json.loads(key)
        keeps_id = kind == "messaging" and isinstance(own, str) and re.fullmatch(text.OWN_ROOM_ID, own)
        return cls(key, fields, own if keeps_id else f"imported-{_digest(key)[:24]}")

    def renaming(self) -> Json | None:
        """Its line in the list of channels that got another id."""
        kind, own = json.loads(self.key)
        if own == self.room_id:
            return None
        return {"type": kind, "id" if isinstance(own, str) else "member_ids": own, "roomId": self.room_id}


class Plan:
    def __init__(self, db: sqlite3.Connection, tally: Tally) -> None:
        self._db, self._tally = db, tally
        self._deleted = {user_id for [user_id] in db.execute("SELECT id FROM users WHERE is_deleted")}
        self.message_count = self._count("messages")
        placed = self._count(
            "reactions JOIN messages ON id = message AND messages.channel = reactions.channel"
        )
        unclear = self._count("reactions WHERE channel IS NULL AND message IN (SELECT id FROM messages)")
        orphans = self._count("reactions") - placed - unclear
        tally.changed("deleted users", len(self._deleted))
        tally.changed("reactions to messages that the file does not have", orphans)
        tally.changed("reactions to a message id that several channels have", unclear)
        db.execute(
            "UPDATE messages SET reason = 'messages of deleted users'"
            " WHERE user IN (SELECT id FROM users WHERE is_deleted)"
        )

    def users(self) -> Iterator[Json]:
        for [fields] in self._db.execute("SELECT fields FROM users WHERE NOT is_deleted"):
            user = json.loads(fields)
            others = set(user["blocked"]) - self._deleted - {user["profile"]["id"]}
            yield user | {"blocked": sorted(others)}

    def channels(self) -> Iterator[Channel]:
        for key, stored in self._db.execute("SELECT id, fields FROM channels ORDER BY time, rowid"):
            channel = Channel.of(key, json.loads(stored))
            if channel.fields["isDeleted"]:
                lost = self._count("messages WHERE channel = ?", key)
                self._tally.changed("deleted channels")
                self._tally.changed("messages of deleted channels", lost)
            else:
                yield channel

    def members(self, channel: Channel) -> list[Json]:
        query = "SELECT user, role, reason FROM members WHERE channel = ? ORDER BY rowid"
        listed = dict.fromkeys(channel.fields["members"], ("member", None))
        listed |= {user: (role, reason) for user, role, reason in self._db.execute(query, [channel.key])}
        members: list[Json] = []
        for user, (role, reason) in listed.items():
            reasons = {
                "memberships of deleted users": user in self._deleted,
                "members who are banned there": user in channel.fields["banned"],
                "members of disabled channels": channel.fields["isDisabled"],
                f"members past a room's {MAX_MEMBERS}": len(members) == MAX_MEMBERS,
            }
            if found := reason or first_reason(reasons):
                self._tally.changed(found)
            else:
                members.append({"id": user, "role": role})
        return members

    def messages(self, channel: Channel) -> Iterator[Json]:
        """As importMessages takes them, oldest first, but with `files` still to upload.

        A reply to a message that only an earlier import can have had has `earlier` in place of `replyTo`.
        """
        self._leave_out_oldest(channel)
        query = "SELECT id, user, time, reason, fields FROM messages WHERE channel = ? ORDER BY time, rowid"
        for key, user, time, reason, stored in self._db.execute(query, [channel.key]):
            if reason:
                lost = self._count("reactions WHERE message = ? AND channel = ?", key, channel.key)
                self._tally.changed(reason)
                self._tally.changed("reactions to messages that were left out", lost)
                continue
            message = json.loads(stored) | {"key": key, "timestamp": time // MILLISECOND}
            if user:
                message["userId"] = user
            if "replyTo" in message:
                self._check_reply(message, channel)
            if mentions := message.get("mentions"):
                message["mentions"] = mentions[:MAX_MENTIONS]
                self._tally.changed(f"mentions past a message's {MAX_MENTIONS}", len(mentions[MAX_MENTIONS:]))
            if found := self._reactions(key, channel):
                message["reactions"] = found
            yield message

    def _check_reply(self, message: Json, channel: Channel) -> None:
        query = "SELECT reason FROM messages WHERE id = ? AND channel = ?"
        original = self._db.execute(query, [message["replyTo"], channel.key]).fetchone()
        if original is None:
            message["earlier"] = message.pop("replyTo")
        elif original[0]:
            self._tally.changed(LOST_REPLY)
            del message["replyTo"]

    def _leave_out_oldest(self, channel: Channel) -> None:
        leave_out = "UPDATE messages SET reason = ? WHERE channel = ? AND reason IS NULL AND "
        truncated_at = channel.fields["truncatedAt"]
        self._db.execute(leave_out + "time <= ?", ["truncated messages", channel.key, truncated_at])
        self._db.execute(
            leave_out + "rowid IN (SELECT rowid FROM messages WHERE channel = ?2 AND reason IS NULL"
            " ORDER BY time DESC, rowid DESC LIMIT -1 OFFSET ?3)",
            [f"the oldest messages, past a room's {MOST_HISTORY:,}", channel.key, MOST_HISTORY],
        )

    def _reactions(self, key: str, channel: Channel) -> dict[str, list[str]]:
        query = "SELECT emoji, user FROM reactions WHERE message = ? AND channel = ? ORDER BY rowid"
        found: dict[str, list[str]] = {}
        for emoji, user in self._db.execute(query, [key, channel.key]):
            is_full = sum(map(len, found.values())) == reactions.MAX_REACTIONS
            if user in self._deleted:
                self._tally.changed("reactions of deleted users")
            elif user in found.get(emoji, ()):
                self._tally.changed("reactions that the file has twice")
            elif is_full or (emoji not in found and len(found) == reactions.MAX_EMOJI):
                self._tally.changed("reactions past a message's limit")
            else:
                found.setdefault(emoji, []).append(user)
        return found

    def _count(self, rows: str, *arguments: str) -> int:
        return int(self._db.execute(f"SELECT count(*) FROM {rows}", arguments).fetchone()[0])


def in_parts(message: Json, tally: Tally) -> list[Json]:
    """One that has too much text or too many files goes on in further messages."""
    content, files, parts = message["content"], message.pop("attachments"), list[Json]()
    while files or not invisible.is_blank(content):
        own = {"content": text.first(MAX_MESSAGE, content), "attachments": files[:MAX_FILES]}
        content, files = content[len(own["content"]) :], files[MAX_FILES:]
        if invisible.is_blank(own["content"]) and not own["attachments"]:
            continue
        if parts:
            sender = {name: message[name] for name in ("userId", "timestamp") if name in message}
            parts.append(sender | own | {"key": part_key(message, len(parts))})
        else:
            parts.append(message | own)
    if len(parts) != 1:
        tally.changed("long messages, which were split" if parts else "messages with no text and no file")
    return parts


def part_key(message: Json, number: int) -> str:
    return _digest(f"{message['key']} {number}") if number else str(message["key"])


def _digest(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()
