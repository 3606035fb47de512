"""Checks each item of an import file, and keeps it in SQLite, which sorts a million in little memory."""

import json
import mimetypes
import re
import sqlite3
import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lib.base import text, values
from lib.base.errors import ApiError
from lib.base.text import Json, reactions
from lib.cli.moving import lines, stream
from lib.cli.moving.lines import BadItem
from lib.cli.moving.tally import Tally, first_reason
from lib.server.errors import CommandError

TABLES = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE users (id PRIMARY KEY, is_deleted, fields);
CREATE TABLE channels (id PRIMARY KEY, time, fields);
CREATE TABLE members (channel, user, place, role, reason, PRIMARY KEY (channel, user));
CREATE TABLE messages (id PRIMARY KEY, channel, user, place, time, reason, fields);
CREATE TABLE reactions (message, user, emoji);
"""
INDEXES = """
CREATE INDEX by_time ON messages (channel, time);
CREATE INDEX by_message ON reactions (message);
"""


def stage(path: Path, tally: Tally) -> sqlite3.Connection:
    """Raises CommandError at the first bad line. The database is a temporary file."""
    db = sqlite3.connect("")
    db.executescript(TABLES)
    stager = _Stager(db, path.resolve().parent, tally)
    for place, item in lines.items(path):
        try:
            stager.add(place, item)
        except (BadItem, ApiError) as fault:
            raise CommandError(f"{path} {place}: {fault}") from None
    if not db.total_changes:
        raise CommandError(f"{path} has nothing to import.")
    db.executescript(INDEXES)
    for table in ("members", "messages"):
        strays = f"SELECT place FROM {table} WHERE channel NOT IN (SELECT id FROM channels)"
        for [place] in db.execute(strays):
            raise CommandError(f"{path} {place}: channel_type and channel_id name no channel of this file")
    return db


class _Stager:
    def __init__(self, db: sqlite3.Connection, folder: Path, tally: Tally) -> None:
        self._db, self._folder, self._tally, self._now = db, folder, tally, int(time.time() * 1000)

    def add(self, place: str, line: object) -> None:
        if not isinstance(line, dict) or not isinstance(item := line.get("data", line.get("item")), dict):
            raise BadItem("it must be an object with type and data")
        match line.get("type"):
            case "user" | "channel" | "member" | "message" | "reaction" as kind:
                getattr(self, f"_{kind}")(place, item)
            case "device" | "future_channel_ban" as kind:
                self._tally.changed(f"{kind} lines, which this chat has no use for")
            case _:
                raise BadItem("type must be user, channel, member, message or reaction")

    def _user(self, place: str, item: Json) -> None:
        user_id = _id(item, "id")
        profile = {
            "id": user_id,
            "name": self._usable(values.visible_name, _text(item, "name"), "users' names"),
            "avatar": self._usable(values.avatar, _text(item, "image"), "users' images"),
            "data": self._usable(values.data, stream.data_in("user", item), "users' custom data"),
        }
        if item.get("teams") or item.get("role") not in (None, "user"):
            self._tally.changed("users' teams and app-wide roles")
        is_banned = bool(self._time(item, "deactivated_at") or item.get("banned"))
        fields = {"profile": profile, "isBanned": is_banned, "blocked": _ids(item, "blocked_user_ids")}
        if user_id != stream.SYSTEM_USER:
            self._insert("users", user_id, bool(self._time(item, "deleted_at")), json.dumps(fields))

    def _channel(self, place: str, item: Json) -> None:
        channel = _channel_of(item, "type", "id", "member_ids")
        fields = {
            "name": self._usable(values.visible_name, _text(item, "name"), "channels' names"),
            "data": self._usable(values.data, stream.data_in("channel", item), "channels' custom data"),
            "frozen": _flag(item, "frozen") or _flag(item, "disabled"),
            "isDisabled": _flag(item, "disabled"),
            "isDeleted": bool(self._time(item, "deleted_at")),
            "truncatedAt": self._time(item, "truncated_at"),
            "banned": _ids(item, "banned_users"),
            "members": _ids(item, "member_ids"),
        }
        self._insert("channels", channel, self._time(item, "created_at") or self._now, json.dumps(fields))

    def _member(self, place: str, item: Json) -> None:
        is_moderator = _flag(item, "is_moderator") or item.get("channel_role") == "channel_moderator"
        role = "moderator" if is_moderator else "reader" if item.get(stream.ROLE) == "reader" else "member"
        is_waiting = _flag(item, "invited") and not self._time(item, "invited_accepted_at")
        reasons = {
            "members with hide_messages_before": self._time(item, "hide_messages_before"),
            "members who never accepted their invitation": is_waiting,
            "members who are banned there": _flag(item, "banned") or _flag(item, "shadow_banned"),
        }
        if item.get("last_read"):
            self._tally.changed("members' last_read: imported messages count as read")
        row = _channel_of(item), _id(item, "user_id"), place, role, first_reason(reasons)
        if not self._insert("members", *row) and row[-1]:  # of two lines, the one that shows less counts
            self._db.execute("REPLACE INTO members VALUES (?, ?, ?, ?, ?)", row)

    def _message(self, place: str, item: Json) -> None:
        kind = _text(item, "type")
        user = "" if kind == "system" else _id(item, "user" if "user" in item else "user_id")
        reasons = {
            "deleted messages": kind == "deleted" or self._time(item, "deleted_at"),
            "shadowed messages": _flag(item, "shadowed"),
            "messages with restricted_visibility": _list(item, "restricted_visibility"),
            "messages that only their author saw": kind in ("ephemeral", "error"),
        }
        reason, sent_at = first_reason(reasons), self._past(item, "created_at") or self._now
        reply_field = "quoted_message_id" if item.get("quoted_message_id") else "parent_id"
        fields = {
            "content": _text(item, "text"),
            "editedAt": self._past(item, stream.EDITED_AT) or None,
            "replyTo": _id(item, reply_field) if item.get(reply_field) else None,
            "mentions": _ids(item, "mentioned_users_ids") or None,
            "data": self._usable(values.data, stream.data_in("message", item), "messages' custom data"),
            "files": [] if reason else [*filter(None, map(self._attachment, _list(item, "attachments")))],
        }
        self._tally.changed("pins", bool(item.get("pinned_at") or item.get("pinned")))
        given = json.dumps({name: value for name, value in fields.items() if value is not None})
        self._insert("messages", _id(item, "id"), _channel_of(item), user, place, sent_at, reason, given)

    def _reaction(self, place: str, item: Json) -> None:
        message, user, word = _id(item, "message_id"), _id(item, "user_id"), _text(item, "type")
        if emoji := stream.EMOJI.get(word) or reactions.emoji_or_none(word):
            self._insert("reactions", message, user, emoji)
        else:
            self._tally.changed("reactions whose type is not an emoji")

    def _attachment(self, item: object) -> Json | None:
        if not isinstance(item, dict):
            raise BadItem("attachments must be a list of objects")
        source = _text(item, "asset_url") or _text(item, "image_url") or _text(item, "thumb_url")
        if not source or item.get("og_scrape_url"):
            self._tally.changed("attachments that are link previews, or have no file")
            return None
        file: Json = {"url": source} if re.match(r"(?i)https?://", source) else {"path": self._beside(source)}
        last_part = unquote(re.split(r"[/\\]", re.split("[?#]", source)[0])[-1])
        name = self._usable(values.file_name, _text(item, "title") or last_part, "files' names") or "file"
        kind = _text(item, "mime_type") or mimetypes.guess_type(last_part)[0] or mimetypes.guess_type(name)[0]
        for side in ("width", "height"):
            if type(pixels := item.get(f"original_{side}")) is int and pixels > 0:
                file[side] = pixels
        return file | {"name": name, "type": kind or ""}

    def _beside(self, relative: str) -> str:
        path = (self._folder / relative.replace("\\", "/").replace("\0", "")[:1000]).resolve()
        if not path.is_relative_to(self._folder):
            raise BadItem("attachments has a path outside the file's folder")
        if not path.is_file():
            raise BadItem("attachments has a path where there is no file")
        return str(path)

    def _insert(self, table: str, *row: object) -> bool:
        places = ",".join("?" * len(row))
        is_new = self._db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({places})", row).rowcount
        if not is_new:
            self._tally.changed(f"{table} that the file has twice")
        return bool(is_new)

    def _usable(self, rule: values.Rule[object], value: object, what: str) -> Any:
        try:
            return None if value in (None, "") else rule(value, "each")
        except ApiError as error:
            self._tally.changed(f"{what}, since {error.text}")
            return None

    def _time(self, item: Json, name: str) -> int:
        """0 if it is absent. Go programs write the year 1 for that."""
        try:
            return max(stream.milliseconds_of(given), 0) if (given := _text(item, name)) else 0
        except (ValueError, TypeError, OverflowError):
            raise BadItem(f"{name} must be a time such as 2026-01-31T12:00:00Z") from None

    def _past(self, item: Json, name: str) -> int:
        if (
            found := self._time(item, name)
        ) and not values.EARLIEST_MS <= found <= self._now + values.CLOCK_SKEW_MS:
            raise BadItem(f"{name} must not be in the future, or before 1974")
        return found


def _channel_of(
    item: Json, kind: str = "channel_type", own: str = "channel_id", members: str = "channel_member_ids"
) -> str:
    """Its type with its id, or else with its members."""
    if not _text(item, kind):
        raise BadItem(f"{kind} is required")
    by_members = item.get(own) in (None, "") and sorted(set(_ids(item, members)))
    return json.dumps([item[kind], by_members or _id(item, own)])


def _id(item: Json, name: str) -> str:
    given = item.get(name)
    return values.user_id(given.get("id") if isinstance(given, dict) else given, name)


def _ids(item: Json, name: str) -> list[str]:
    return [_id({name: each}, name) for each in _list(item, name)]


def _list(item: Json, name: str) -> list[Any]:
    if not isinstance(given := item.get(name), list | None):
        raise BadItem(f"{name} must be a list")
    return given or []


def _text(item: Json, name: str) -> str:
    if not isinstance(given := item.get(name), str | None):
        raise BadItem(f"{name} must be a string")
    return text.without_half_pairs(given or "")


def _flag(item: Json, name: str) -> bool:
    if not isinstance(given := item.get(name), bool | None):
        raise BadItem(f"{name} must be true or false")
    return bool(given)
