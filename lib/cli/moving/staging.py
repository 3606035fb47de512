"""Checks each item of an import file, and keeps it in SQLite, which sorts a million in little memory."""

import json
import sqlite3
import time
from pathlib import Path
from typing import Any

from lib.base import text
from lib.base.errors import ApiError
from lib.base.fields import CLOCK_SKEW_MS, EARLIEST_MS, Count, Data, Field, SecureUrl, Username, Visible
from lib.base.text import Json, invisible
from lib.cli import progress
from lib.cli.moving import lines, splitting, stream
from lib.cli.moving.attachments import Attachments
from lib.cli.moving.item_fields import (
    BadItem,
    UnknownFormat,
    at,
    flag_in,
    id_in,
    ids_in,
    list_in,
    object_in,
    objects_in,
    text_in,
    time_in,
)
from lib.cli.moving.slack import archive, reading
from lib.cli.moving.stream import MILLISECOND
from lib.cli.moving.tally import Tally, first_reason
from lib.server.errors import CommandError

FORMATS = (
    "Import reads Slack's export (the zip or its folder), Stream's import format, Stream's channel export,"
    " and the folder that `chat-rooms export` writes."
)
MAX_TOPIC = 250

# Times are in nanoseconds.
# `reason` says why a row is left out, and `parts` how many messages it may become.
TABLES = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE users (id PRIMARY KEY, is_deleted, fields);
CREATE TABLE channels (id PRIMARY KEY, time, fields);
CREATE TABLE members (channel, user, place, role, reason, PRIMARY KEY (channel, user));
CREATE TABLE messages (
    id, channel, user, place, time, reason, parts, is_pinned, fields, PRIMARY KEY (id, channel)
);
CREATE TABLE reactions (message, channel, user, emoji);
"""
# A reaction need not name its channel, unless two channels have a message with that id.
INDEXES = """
CREATE INDEX by_time ON messages (channel, time);
CREATE INDEX by_message ON reactions (message);
UPDATE reactions
    SET channel = (SELECT channel FROM messages WHERE id = message GROUP BY id HAVING count(*) = 1)
    WHERE channel IS NULL;
"""


def stage(path: Path, tally: Tally) -> sqlite3.Connection:
    """Raises CommandError at the first bad line. The database is a temporary file."""
    db = sqlite3.connect("")
    db.executescript(TABLES)
    stager = _Stager(db, path.resolve().parent, tally)
    read = reading.items if path.is_dir() or archive.is_zip(path) else lines.items
    try:
        with progress.bar("Checking", " items") as bar:
            for place, item in read(path, tally):
                with at(place):
                    stager.add(place, item)
                bar.update()
    except UnknownFormat:
        raise CommandError(f"{path} is in no known format. {FORMATS}") from None
    except BadItem as fault:
        hint = "" if db.total_changes or read is reading.items else f"\n{FORMATS}"
        raise CommandError(f"{path} {fault.place}: {fault}{hint}") from None
    if not db.total_changes:
        raise CommandError(f"{path} has nothing to import. {FORMATS}")
    db.executescript(INDEXES)
    for table in ("members", "messages"):
        strays = f"SELECT place, channel FROM {table} WHERE channel NOT IN (SELECT id FROM channels)"
        for place, channel in db.execute(strays):
            stray = f"channel_type and channel_id name no channel of this file: {channel}"
            raise CommandError(f"{path} {place}: {stray}")
    return db


class _Stager:
    """Of two lines for the same thing, the first counts, unless the second lets people see less."""

    def __init__(self, db: sqlite3.Connection, folder: Path, tally: Tally) -> None:
        self._db, self._tally, self._now = db, tally, time.time_ns()
        self._attachments = Attachments(folder, tally)

    def add(self, place: str, line: object) -> None:
        if not isinstance(line, dict) or not isinstance(item := line.get("data", line.get("item")), dict):
            if not self._db.total_changes:
                raise UnknownFormat
            raise BadItem("it must be an object with type and data, unless the whole file is Stream's export")
        match "member" if line.get("type") == "channel_member" else line.get("type"):
            case "user" | "channel" | "member" | "message" | "reaction" as kind:
                getattr(self, f"_{kind}")(place, item)
                self._count_dropped(kind, item)
            case "device" | "future_channel_ban" as kind:
                self._tally.changed(f"{kind} lines, which this chat has no use for")
            case _:
                raise BadItem("type must be user, channel, member, message or reaction")

    def _user(self, place: str, item: Json) -> None:
        user_id = id_in(item, "id")
        profile = {
            "id": user_id,
            "name": self._usable(Visible(), text_in(item, "name"), "users' names"),
            "username": self._usable(Username(), item.get(stream.USERNAME), "users' usernames"),
            "avatar": self._usable(SecureUrl(), text_in(item, "image"), "users' images"),
            "data": self._usable(Data(), stream.data_in("user", item), "users' custom data"),
        }
        if item.get("teams") or item.get("role") not in (None, "user"):
            self._tally.changed("users' teams and app-wide roles")
        has_ban = item.get("banned") and not 0 < time_in(item, "ban_expires") < self._now
        is_banned, is_deleted = (
            bool(time_in(item, "deactivated_at") or has_ban),
            time_in(item, "deleted_at") > 0,
        )
        fields = {"profile": profile, "isBanned": is_banned, "blocked": ids_in(item, "blocked_user_ids")}
        if stream.LINK_TO in item:
            fields["email"] = text_in(item, stream.LINK_TO)
        if user_id != stream.SYSTEM_USER and not self._insert(
            "users", user_id, is_deleted, json.dumps(fields)
        ):
            self._db.execute(
                "UPDATE users SET is_deleted = is_deleted OR ? WHERE id = ?", [is_deleted, user_id]
            )
            self._restrict("users", user_id, fields, "isBanned", "blocked")

    def _channel(self, place: str, item: Json) -> None:
        channel, made_at = _channel_of(item, "type", "id", "member_ids"), time_in(item, "created_at")
        if not (is_dated := self._is_past(made_at)) and made_at:
            self._tally.changed("channels' created_at, since it is in the future or before 1974")
        fields = {
            "name": self._usable(Visible(), text_in(item, "name"), "channels' names"),
            "data": self._usable(Data(), stream.data_in("channel", item), "channels' custom data"),
            "createdAt": made_at // MILLISECOND if is_dated else None,
            "frozen": flag_in(item, "frozen") or flag_in(item, "disabled"),
            "retentionDays": Count(optional=True).check(
                item.get(stream.RETENTION_DAYS), stream.RETENTION_DAYS
            ),
            "channel": self._channel_settings(object_in(item, stream.CHANNEL)),
            "direct": flag_in(item, stream.DIRECT) or None,
            "isDisabled": flag_in(item, "disabled"),
            "isDeleted": bool(time_in(item, "deleted_at")),
            "truncatedAt": time_in(item, "truncated_at"),
            "banned": ids_in(item, "banned_users"),
            "members": ids_in(item, "member_ids"),
        }
        if not self._insert("channels", channel, made_at or self._now, json.dumps(fields)):
            self._restrict(
                "channels", channel, fields, "frozen", "isDisabled", "isDeleted", "truncatedAt", "banned"
            )

    def _channel_settings(self, given: Json) -> Json | None:
        if not given:
            return None
        topic = " ".join(invisible.CONTROL_OR_DIRECTION.sub(" ", text_in(given, "topic")).split())
        self._tally.changed(f"topics, cut to {MAX_TOPIC} characters", text.length(topic) > MAX_TOPIC)
        flags = {name: flag_in(given, name) for name in ("private", "default", "announcements")}
        return flags | {"topic": invisible.trim(text.first(MAX_TOPIC, topic))}

    def _member(self, place: str, item: Json) -> None:
        own_role = text_in(item, "channel_role")
        is_moderator = flag_in(item, "is_moderator") or own_role == "channel_moderator"
        role = "moderator" if is_moderator else "reader" if item.get(stream.ROLE) == "reader" else "member"
        accepted_at = time_in(item, "invite_accepted_at") or time_in(item, "invited_accepted_at")
        is_waiting = (flag_in(item, "invited") and not accepted_at) or item.get("status") == "pending"
        has_declined = time_in(item, "invite_rejected_at") > accepted_at
        reasons = {
            "members with hide_messages_before": time_in(item, "hide_messages_before"),
            "members who never accepted their invitation": is_waiting or has_declined,
            "members who are banned there": flag_in(item, "banned") or flag_in(item, "shadow_banned"),
            "members who were removed": time_in(item, "deleted_at"),
        }
        if item.get("last_read"):
            self._tally.changed("members' last_read: imported messages count as read")
        if own_role not in ("", "channel_member", "channel_moderator"):
            self._tally.changed("members' custom channel_role")
        row = _channel_of(item), id_in(item, "user_id", "user"), place, role, first_reason(reasons)
        if not self._insert("members", *row) and row[-1]:
            self._db.execute("REPLACE INTO members VALUES (?, ?, ?, ?, ?)", row)

    def _message(self, place: str, item: Json) -> None:
        kind = text_in(item, "type")
        user = "" if kind == "system" else id_in(item, "user", "user_id")
        reasons = {
            "deleted messages": kind == "deleted" or time_in(item, "deleted_at"),
            "shadowed messages": flag_in(item, "shadowed"),
            "messages with restricted_visibility": list_in(item, "restricted_visibility"),
            "messages that only their author saw": kind in ("ephemeral", "error"),
        }
        reason, sent_at = first_reason(reasons), self._past(item, "created_at") or self._now
        originals = [id_in(item, name) for name in ("quoted_message_id", "parent_id") if item.get(name)]
        files = () if reason else map(self._attachments.file_of, objects_in(item, "attachments"))
        fields: Json = {
            "content": text_in(item, "text"),
            "editedAt": self._past(item, stream.EDITED_AT) // MILLISECOND or None,
            "interrupted": flag_in(item, stream.INTERRUPTED) or None,
            "replyTo": next(iter(originals), None),
            "mentions": ids_in(item, "mentioned_users_ids") or None,
            "data": self._usable(Data(), stream.data_in("message", item), "messages' custom data"),
            "files": [*filter(None, files)],
        }
        is_pinned = item.get("pinned") or time_in(item, "pinned_at")
        has_pin = bool(is_pinned) and not 0 < time_in(item, "pin_expires") < self._now
        if len(set(originals)) > 1:
            self._tally.changed("links to a thread, from a reply that also quotes")
        given = json.dumps({name: value for name, value in fields.items() if value is not None})
        key = id_in(item, "id"), _channel_of(item)
        row = user, place, sent_at, reason, splitting.most_parts(fields), has_pin, given
        if not self._insert("messages", *key, *row) and reason:
            self._db.execute("UPDATE messages SET reason = ? WHERE id = ? AND channel = ?", [reason, *key])

    def _reaction(self, place: str, item: Json) -> None:
        message, user = id_in(item, "message_id"), id_in(item, "user_id", "user")
        if emoji := stream.emoji_for(text_in(item, "type")) or stream.emoji_for(text_in(item, "emoji_code")):
            channel = _channel_of(item) if item.get("channel_type") and item.get("channel_id") else None
            self._insert("reactions", message, channel, user, emoji)
        else:
            self._tally.changed("reactions whose type is not an emoji")

    def _count_dropped(self, kind: str, item: Json) -> None:
        for name in stream.DROPPED[kind]:
            if (value := item.get(name)) and value != stream.NO_TIME:
                self._tally.changed(f"{kind}s' {name}, which this chat has no place for")
        if kind in ("member", "reaction") and stream.data_in(kind, item):
            self._tally.changed(f"{kind}s' custom data, which this chat has no place for")

    def _insert(self, table: str, *row: object) -> bool:
        places = ",".join("?" * len(row))
        is_new = self._db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({places})", row).rowcount
        if not is_new:
            self._tally.changed(f"{table} whose id the file has twice")
        return bool(is_new)

    def _restrict(self, table: str, key: str, second: Json, *names: str) -> None:
        """Each of these fields restricts more when it is true, later or longer."""
        first = json.loads(self._db.execute(f"SELECT fields FROM {table} WHERE id = ?", [key]).fetchone()[0])
        for name in names:
            both = first[name], second[name]
            first[name] = [*{*both[0], *both[1]}] if isinstance(both[0], list) else max(both)
        self._db.execute(f"UPDATE {table} SET fields = ? WHERE id = ?", [json.dumps(first), key])

    def _usable(self, rule: Field[object], value: object, what: str) -> Any:
        try:
            return None if value in (None, "") else rule.check(value, "each")
        except ApiError as error:
            self._tally.changed(f"{what}, since {error.text}")
            return None

    def _past(self, item: Json, name: str) -> int:
        if (found := time_in(item, name)) and not self._is_past(found):
            raise BadItem(f"{name} must not be in the future, or before 1974")
        return found

    def _is_past(self, moment: int) -> bool:
        return EARLIEST_MS * MILLISECOND <= moment <= self._now + CLOCK_SKEW_MS * MILLISECOND


def _channel_of(
    item: Json, kind: str = "channel_type", own: str = "channel_id", members: str = "channel_member_ids"
) -> str:
    """Returns a channel's key: its type with its id, or else with its members."""
    if not text_in(item, kind):
        raise BadItem(f"{kind} is required")
    by_members = item.get(own) in (None, "") and sorted(set(ids_in(item, members)))
    return json.dumps([item[kind], by_members or id_in(item, own)])
