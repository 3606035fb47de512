"""Turns what was staged into rooms and messages, so that nobody sees more than they could before."""

import hashlib
import json
import re
import sqlite3
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lib.base import text
from lib.base.settings import MOST_HISTORY
from lib.base.text import Json, reactions
from lib.cli.moving.splitting import EMPTY
from lib.cli.moving.stream import MILLISECOND
from lib.cli.moving.tally import Tally, first_reason
from lib.rules.changes.managed_rooms import MAX_MEMBERS
from lib.rules.changes.posting import MAX_MENTIONS
from lib.store.messages.pins import MOST as MOST_PINS

LOST_REPLY = "links from a reply to a message that is not in its room"
# A channel that is too long for one room gives its oldest messages to archives, until it has space to go on.
ARCHIVE_MESSAGES, MOST_AFTER_ARCHIVING = MOST_HISTORY * 8 // 10, MOST_HISTORY * 9 // 10

_KEPT = "channel = ?1 AND reason IS NULL"


class Channel(NamedTuple):
    key: str  # This is JSON of its type, and of its id or else its members.
    fields: Json
    room_id: str
    archive_of: str = ""  # An archive has the members of the channel that has this key.

    @classmethod
    def of(cls, key: str, fields: Json) -> "Channel":
        kind, own = json.loads(key)
        keeps_id = kind == "messaging" and isinstance(own, str) and re.fullmatch(text.OWN_ROOM_ID, own)
        return cls(
            key, fields, own if keeps_id else f"imported-{hashlib.sha256(key.encode()).hexdigest()[:24]}"
        )

    @property
    def is_open(self) -> bool:
        return bool(self.fields["channel"]) and not self.fields["channel"]["private"]

    @property
    def is_private(self) -> bool:
        return bool(self.fields["channel"]) and not self.is_open

    def archive(self, number: int) -> "Channel":
        kind, own = json.loads(self.key)
        name = f"{(self.fields['name'] or self.room_id)[:85]}-archive-{number}"
        settings = self.fields["channel"] and self.fields["channel"] | {"default": False}
        fields = self.fields | {"name": name, "frozen": True, "channel": settings, "direct": None}
        return self.of(json.dumps([kind, f"{own}-archive-{number}"]), fields)._replace(archive_of=self.key)

    def renaming(self) -> Json | None:
        """Returns its line in the list of channels that got another id, if it did."""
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
        db.execute("UPDATE messages SET reason = ? WHERE reason IS NULL AND parts = 0", [EMPTY])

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

    def rooms(self, channel: Channel, first_in: Callable[[Channel, list[str]], str | None]) -> list[Channel]:
        """Returns the archives that a channel needs, and then the channel.

        `first_in` gives the first of some keys that an earlier import put into a room. Such a message must
        stay there, even if this file has lost older ones, so an archive ends where the next room begins.
        """
        self._db.execute(
            f"UPDATE messages SET reason = 'truncated messages' WHERE {_KEPT} AND time <= ?2",
            [channel.key, channel.fields["truncatedAt"]],
        )
        archives: list[Channel] = []
        while True:
            is_too_long = self._size(channel) > (MOST_AFTER_ARCHIVING if archives else MOST_HISTORY)
            if not (is_too_long or channel.fields["channel"]):
                break  # An app may have very many small rooms, and asking about each would take too long.
            archive, following = (channel.archive(len(archives) + step) for step in (1, 2))
            keys = self.oldest_keys(channel)
            if not (is_too_long or first_in(archive, keys) or first_in(following, keys)):
                break
            if (own := first_in(channel, keys)) == keys[0]:
                break
            ends = (keys.index(key) for key in (own, first_in(following, keys)) if key)
            archives.append(archive)
            self._move(keys[: min(ends, default=None)], channel, archive)
        self._tally.changed(f"archives for channels with over {MOST_HISTORY:,} messages", len(archives))
        return [*archives, channel]

    def oldest_keys(self, channel: Channel) -> list[str]:
        """Returns as many as an archive holds."""
        running = f"SELECT id, sum(parts) OVER (ORDER BY time, rowid) AS size FROM messages WHERE {_KEPT}"
        query = f"SELECT id FROM ({running}) WHERE size <= ?2 ORDER BY size"
        return [key for [key] in self._db.execute(query, [channel.key, ARCHIVE_MESSAGES])]

    def newest_key(self, channel: Channel) -> str:
        query = f"SELECT id FROM messages WHERE {_KEPT} ORDER BY time DESC, rowid DESC LIMIT 1"
        return next((key for [key] in self._db.execute(query, [channel.key])), "")

    def has_user(self, user_id: str) -> bool:
        return bool(self._count("users WHERE id = ?", user_id))

    def members(self, channel: Channel) -> list[Json]:
        query = "SELECT user, role, reason FROM members WHERE channel = ? ORDER BY rowid"
        rows = self._db.execute(query, [channel.archive_of or channel.key])
        listed = dict.fromkeys(channel.fields["members"], ("member", None))
        listed |= {user: (role, reason) for user, role, reason in rows}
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
        """Yields them as importMessages takes them, oldest first, but with `files` still to upload.

        A reply to a message that only an earlier import can have had has `earlier` in place of `replyTo`.
        """
        pins = self._pins(channel)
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
            if key in pins:
                message["pinned"] = True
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
        if original is None or original[0] == EMPTY:  # An earlier export may still have had its file.
            message["earlier"] = message.pop("replyTo")
        elif original[0]:
            self._tally.changed(LOST_REPLY)
            del message["replyTo"]

    def _size(self, channel: Channel) -> float:
        query = f"SELECT total(parts) FROM messages WHERE {_KEPT}"
        return float(self._db.execute(query, [channel.key]).fetchone()[0])

    def _move(self, keys: list[str], channel: Channel, archive: Channel) -> None:
        self._db.executemany(
            "UPDATE messages SET channel = ? WHERE id = ? AND channel = ?",
            ((archive.key, key, channel.key) for key in keys),
        )
        self._db.execute(
            "UPDATE reactions SET channel = ?2 WHERE channel = ?1"
            " AND message IN (SELECT id FROM messages WHERE channel = ?2)",
            [channel.key, archive.key],
        )

    def _pins(self, channel: Channel) -> set[str]:
        query = f"SELECT id FROM messages WHERE {_KEPT} AND is_pinned ORDER BY time DESC"
        keys = [key for [key] in self._db.execute(query, [channel.key])]
        if not (channel.fields["channel"] or channel.fields["direct"]):
            self._tally.changed("pins, in rooms that cannot have any", len(keys))
            return set()
        self._tally.changed(f"the oldest pins, past a room's {MOST_PINS}", len(keys[MOST_PINS:]))
        return set(keys[:MOST_PINS])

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
