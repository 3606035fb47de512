"""Brings an app's existing messages into a managed room."""

import hashlib
from collections.abc import Callable, Iterator
from typing import NotRequired, TypedDict

from lib.base import text
from lib.base.errors import ApiError
from lib.base.fields import (
    CLOCK_SKEW_MS,
    MAX_MESSAGE,
    Data,
    Field,
    Flag,
    InRoom,
    ListOf,
    Maybe,
    Milliseconds,
    Needed,
    Object,
    OwnId,
    Text,
    must_be,
)
from lib.base.reply import Reply
from lib.base.shapes import Message
from lib.base.text import Json, invisible, reactions
from lib.rules.callers import people
from lib.rules.callers.call import Call
from lib.rules.changes import attachments, message_news, posting
from lib.rules.jobs import retention
from lib.rules.rooms import access, capacity, events, showing
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.engine.read import known, together
from lib.store.messages import files, history, imports, pins, writing
from lib.store.rooms import erasure, former
from lib.store.rooms.model import RoomKind, StoredRoom

MOST_MESSAGES = 500
MOST_PEOPLE = 5000

_REACTORS = ListOf(OwnId(), reactions.MAX_REACTIONS)


class Content(Text):
    def check(self, value: object, label: str) -> str:
        return text.at_most(MAX_MESSAGE, super().check(value, label), label)


class Reactions(Field[dict[str, list[str]]]):
    schema = {"type": "object", "additionalProperties": _REACTORS.schema}

    def check(self, value: object, label: str) -> dict[str, list[str]]:
        if not isinstance(value, dict) or len(value) > reactions.MAX_EMOJI:
            raise must_be(label, f"an object of up to {reactions.MAX_EMOJI} emoji")
        found: dict[str, list[str]] = {}
        for typed, ids in value.items():
            if not (emoji := reactions.emoji_or_none(typed)):
                raise must_be(f"Each key of {label}", "exactly one emoji")
            found.setdefault(emoji, []).extend(_REACTORS.check(ids, label))
        if sum(map(len, found.values())) > reactions.MAX_REACTIONS:
            raise must_be(label, f"at most {reactions.MAX_REACTIONS} reactions in all")
        return found


_MESSAGE = Object(
    "key",
    "timestamp",
    key=OwnId(),
    userId=OwnId(),
    content=Content(),
    timestamp=Milliseconds(),
    editedAt=Milliseconds(),
    interrupted=Flag(),
    pinned=Flag(),
    replyTo=OwnId(),
    mentions=ListOf(OwnId(), posting.MAX_MENTIONS),
    reactions=Reactions(),
    data=Data(),
    attachments=attachments.UPLOAD_IDS,
)


class Batch(InRoom):
    messages = ListOf(
        _MESSAGE,
        MOST_MESSAGES,
        about="Up to 500, oldest first. key is your own id for a message, and replyTo names such a key",
    )
    probe = Maybe(
        ListOf(Object("key", key=OwnId(), userId=OwnId()), MOST_MESSAGES),
        about="Messages to come. wouldSkip answers with the keys of those whose files you need not upload",
    )
    replace_link = Maybe(
        Object("key", "link", key=OwnId(), link=Needed(), attachment=attachments.UPLOAD_IDS.each),
        about="In place of messages: swaps an imported message's line `link` for the upload `attachment`",
    )


class Imported(TypedDict):
    """skipped counts the keys that the room had already, and the messages of deleted accounts.

    hasLink says whether replaceLink found its link. Without an attachment, it only looks.
    """

    imported: int
    skipped: int
    wouldSkip: NotRequired[list[str]]
    hasLink: NotRequired[bool]


def import_messages(call: Call, fields: Batch) -> Reply[Imported]:
    """Adds messages with their own times at the end of a managed room, in one atomic step."""
    room_id, entries, probe = fields.room_id, fields.messages or [], fields.probe or []
    user_ids = _check(call, entries) + [entry["userId"] for entry in probe if "userId" in entry]
    room, names = call.db.load(access.room(call, room_id, Intent.READ), people.names_for_ids(call, user_ids))
    if room.kind is not RoomKind.MANAGED:
        raise ApiError(400, "Messages can be imported only into a managed room")
    if replacement := fields.replace_link:
        if entries or probe:
            raise ApiError(400, "replaceLink cannot come with messages or probe")
        return _replace_link(call, room, replacement)
    ids = [_message_id(room, entry["key"]) for entry in entries]
    upload_ids = [entry.get("attachments", []) for entry in entries]
    to_pin = {
        each for each, entry in zip(ids, entries, strict=True) if entry.get("pinned") and room.takes_pins
    }
    users, are_there, probed, uploads, pinned = call.db.load(
        people.own_users(call, names),
        imports.are_there(room_id, ids),
        imports.are_there(room_id, [_message_id(room, entry["key"]) for entry in probe]),
        together([attachments.read_uploads(call, *pair) for pair in zip(ids, upload_ids, strict=True)]),
        pins.read(room_id) if to_pin else known([]),
    )
    change, involved = Change(), dict[str, str]()

    def name_of(user_id: str) -> str | None:
        if user_id not in involved and not users[user_id].account.is_deleted:
            involved[user_id] = users[user_id].save(call, change).username
            busy = ApiError(503, "An account in this batch is being deleted. Try again.", retry_after=5)
            erasure.expect_not_closing(change, involved[user_id], busy)
        return involved.get(user_id)

    fresh: dict[str, Message] = {}
    unused: list[str] = []
    for message_id, entry, is_there, attached in zip(ids, entries, are_there, uploads, strict=True):
        if not (is_there or message_id in fresh) and (message := _message(room, message_id, entry, name_of)):
            fresh[message_id] = message
            if attached.found:
                attachments.attach(call, change, room, message, attached, "", message["username"])
        else:
            unused += [each.attachment["id"] for each in attached.found if each and each.room_id == room.id]
    files.discard_uploads(change, unused, call.now)
    body: Imported = {"imported": len(fresh), "skipped": len(entries) - len(fresh)}
    if probe:
        body["wouldSkip"] = _would_skip(probe, probed, users)
    if not fresh:
        if unused:
            call.db.commit(change)
        return Reply(body)
    keeping = posting.make_space(call, change, room, len(fresh))
    _pin(change, room, [fresh[each] for each in fresh if each in to_pin], len(pinned))
    version = imports.append(change, room_id, [*fresh.values()], keeping, room.members)
    retention.schedule_deletion(call, change, room)
    capacity.note_length_after(call, change, room)
    former.note(change, room_id, [name for name in involved.values() if name not in room.roles])
    audience = events.audience(call, change, room)
    call.db.commit(change)
    news = message_news.changed(room, [*fresh][-1], version.value)
    return Reply(body, events=[audience.about_message(news)])


def _pin(change: Change, room: StoredRoom, messages: list[Message], pin_count: int) -> None:
    """Pins the newest of these that the room has space for."""
    fitting = messages[::-1][: max(pins.MOST - pin_count, 0)]
    for message in fitting:
        message["pinned"] = True
    if fitting:
        pins.add(change, room.id, [message["id"] for message in fitting])


def _replace_link(call: Call, room: StoredRoom, replacement: Json) -> Reply[Imported]:
    """Lets a later import bring a file that an earlier one left as a link. It does not count as an edit."""
    message_id, link = _message_id(room, replacement["key"]), text.for_display(replacement["link"], str)
    upload_ids = [replacement["attachment"]] if "attachment" in replacement else []
    found, uploads = call.db.load(
        history.find(room.id, message_id), attachments.read_uploads(call, message_id, upload_ids)
    )
    body: Imported = {"imported": 0, "skipped": 0, "hasLink": False}
    if not (entry := showing.if_held(call, room, found)):
        return Reply(body)
    lines, attached = entry.message["content"].split("\n"), entry.message.get("attachments", [])
    body["hasLink"] = link in lines and len(attached) < attachments.MAX_FILES
    if not (body["hasLink"] and upload_ids):
        return Reply(body)
    lines.remove(link)
    change, message = Change(), entry.message.copy()
    attachments.attach(call, change, room, message, uploads, "")
    message["content"], message["attachments"] = "\n".join(lines), attached + message["attachments"]
    version = writing.replace(change, room.id, entry, message)
    audience = events.audience(call, change, room)
    call.db.commit(change)
    return Reply(body, events=[audience.about_message(message_news.changed(room, message_id, version.value))])


def _would_skip(probe: list[Json], are_there: list[bool], users: dict[str, people.OwnUser]) -> list[str]:
    deleted = {user_id for user_id, user in users.items() if user.account.is_deleted}
    found = zip(probe, are_there, strict=True)
    return [entry["key"] for entry, is_there in found if is_there or entry.get("userId") in deleted]


def _check(call: Call, entries: list[Json]) -> list[str]:
    """Checks what no single value shows, and returns the ids of all the people that the entries name."""
    for position, entry in enumerate(entries):
        label = f"messages[{position}]"
        if invisible.is_blank(entry.get("content", "")) and not entry.get("attachments"):
            raise ApiError(400, f"{label}.content is required")
        for name in ("timestamp", "editedAt"):
            if entry.get(name, 0) > call.now + CLOCK_SKEW_MS:
                raise ApiError(400, f"{label}.{name} is in the future. It must be in milliseconds.")
    uploads = [upload for entry in entries for upload in entry.get("attachments", ())]
    if len(set(uploads)) < len(uploads):
        raise ApiError(400, "attachments has the same id twice")
    user_ids = [*dict.fromkeys(user_id for entry in entries for user_id in _people_in(entry))]
    if len(user_ids) > MOST_PEOPLE:
        raise ApiError(400, f"One call can name at most {MOST_PEOPLE} people")
    return user_ids


def _people_in(entry: Json) -> Iterator[str]:
    if "userId" in entry:
        yield entry["userId"]
    for ids in (entry.get("mentions", ()), *entry.get("reactions", {}).values()):
        yield from ids


def _message_id(room: StoredRoom, key: str) -> str:
    """The same key always gives the same id, so that a reply can name its original in any call."""
    return hashlib.sha256(f"{room.id} {room.record['createdAt']} {key}".encode()).hexdigest()[:32]


def _message(
    room: StoredRoom, message_id: str, entry: Json, name_of: Callable[[str], str | None]
) -> Message | None:
    def names(user_ids: list[str]) -> list[str]:
        return [*filter(None, map(name_of, dict.fromkeys(user_ids)))]

    author = name_of(entry["userId"]) if "userId" in entry else ""
    if author is None:
        return None
    message: Message = {
        "id": message_id,
        "roomId": room.id,
        "username": author,
        "content": text.for_display(entry.get("content", ""), str),
        "timestamp": entry["timestamp"],
    }
    if "userId" not in entry:
        message["system"] = True
    if "editedAt" in entry:
        message["editedAt"] = entry["editedAt"]
    if entry.get("interrupted"):
        message["interrupted"] = True
    if "replyTo" in entry:
        message["replyTo"] = _message_id(room, entry["replyTo"])
    if "data" in entry:
        message["data"] = entry["data"]
    if mentions := names(entry.get("mentions", [])):
        message["mentions"] = mentions
    reacted = {emoji: names(user_ids) for emoji, user_ids in entry.get("reactions", {}).items()}
    if any(reacted.values()):
        message["reactions"] = {emoji: who for emoji, who in reacted.items() if who}
    return message
