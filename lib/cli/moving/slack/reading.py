"""Reads Slack's export from top to bottom: its people, and then each conversation with its messages."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lib.base.text import Json, to_json
from lib.cli.moving import stream
from lib.cli.moving.item_fields import UnknownFormat, at, flag_in, id_in, ids_in, object_in, text_in
from lib.cli.moving.slack import archive, markdown
from lib.cli.moving.slack.messages import Messages, time_in
from lib.cli.moving.slack.people import People
from lib.cli.moving.tally import Tally


class _Conversation(NamedTuple):
    place: str
    listed: Json
    name: str
    members: list[str]
    days: list[str]
    is_direct: bool
    is_private: bool


def items(path: Path, tally: Tally) -> Iterator[tuple[str, Json]]:
    """Yields each item with its place in the export, such as "general/2026-01-31.json message 3"."""
    with archive.opened(path) as files:
        if not files.is_slacks:
            raise UnknownFormat
        yield from _Reader(files, tally).items()


class _Reader:
    def __init__(self, files: archive.Archive, tally: Tally) -> None:
        self._files, self._tally, self._people = files, tally, People(files, tally)
        self._conversations: dict[str, _Conversation] = {}

    def items(self) -> Iterator[tuple[str, Json]]:
        for place, user in self._people.listed():
            yield place, {"type": "user", "data": user}
        for kind in archive.CONVERSATION_LISTS:
            for file in self._files.lists[kind]:
                self._read_list(kind, file)
        unclaimed = self._files.unclaimed()
        unlisted = [to_json(name) for name in unclaimed if not name.startswith("FC:")]
        self._tally.named("folders of conversations that no list names", unlisted)
        self._tally.changed("folders of canvases", len(unclaimed) - len(unlisted))
        self._tally.changed("files that hold no messages, such as canvases.json", self._files.other_count)
        for conversation in self._conversations.values():
            if conversation.days or not conversation.is_direct:
                yield from self._whole(conversation)
            else:
                self._tally.changed("direct conversations that have no messages")

    def _read_list(self, kind: str, file: str) -> None:
        # In an export of several workspaces, a channel was open only to the people of its own.
        is_one_of_several = kind == "channels.json" and len(self._files.lists[kind]) > 1
        for number, listed in enumerate(self._files.objects(file), 1):
            with at(place := f"{file} entry {number}"):
                key, name = id_in(listed, "id"), text_in(listed, "name")
                days = self._files.claim_days(file, *filter(None, (name, key)))
                if key in self._conversations:
                    self._conversations[key].days.extend(days)
                    continue
                is_direct = kind in ("dms.json", "mpims.json") or flag_in(listed, "is_mpim")
                is_private = kind != "channels.json" or flag_in(listed, "is_private") or is_one_of_several
                members = [*dict.fromkeys(ids_in(listed, "members"))]
                self._conversations[key] = _Conversation(
                    place, listed | {"id": key}, name, members, days, is_direct, is_private
                )
            self._tally.changed(
                "open channels of several workspaces, which become private", is_one_of_several
            )

    def _whole(self, conversation: _Conversation) -> Iterator[tuple[str, Json]]:
        with at(conversation.place):
            name_channel = partial(self._name_channel, conversation)
            messages = Messages(conversation.listed, self._people, name_channel, self._tally)
        yield from self._placed(conversation.place, self._room(conversation, messages.naming([])))
        for day in conversation.days:
            for number, message in enumerate(self._files.objects(day), 1):
                yield from self._placed(f"{day} message {number}", messages.items(message))

    def _placed(self, place: str, items: Iterator[tuple[str, Json]]) -> list[tuple[str, Json]]:
        """Adds the people whom these items are the first to name."""
        with at(place):
            found = [*items]
        found += [("user", user) for user in self._people.new]
        self._people.new.clear()
        return [(place, {"type": kind, "data": item}) for kind, item in found]

    def _room(self, conversation: _Conversation, naming: markdown.Naming) -> Iterator[tuple[str, Json]]:
        listed, people = conversation.listed, self._people
        # The active come first, in case there are more members than a room holds.
        members = sorted(conversation.members, key=lambda member: member not in people.active)
        names = [people.name_of(member) for member in members]
        room = {"type": "messaging", "id": listed["id"], "created_at": time_in(listed, "created")}
        room["frozen"] = flag_in(listed, "is_archived")
        if conversation.is_direct:
            yield "channel", room | {"name": ", ".join(names)[:100], stream.DIRECT: True}
            moderator = None
        else:
            topic, purpose = (text_in(object_in(listed, name), "value") for name in ("topic", "purpose"))
            self._tally.changed("descriptions of channels that also have a topic", bool(topic and purpose))
            channel = {
                "topic": markdown.plain(topic or purpose, naming),
                "private": conversation.is_private,
                "default": flag_in(listed, "is_general") and not conversation.is_private,
            }
            yield "channel", room | {"name": conversation.name, stream.CHANNEL: channel}
            ranks = {
                each: (each in people.active, each == listed.get("creator"), each in people.admins)
                for each in members
            }
            moderator = max(ranks, key=ranks.__getitem__, default=None)
        for member in members:
            place = {"channel_type": "messaging", "channel_id": listed["id"]}
            yield "member", place | {"user_id": member, "is_moderator": member == moderator}

    def _name_channel(self, within: _Conversation, key: str, label: str) -> str:
        """Slack showed a private channel's name only to its members."""
        named = self._conversations.get(key)
        if named is None:
            return label or "unknown-channel"
        is_known_to_all = within.is_private and set(within.members) <= set(named.members)
        return named.name if is_known_to_all or not named.is_private else label or "private-channel"
