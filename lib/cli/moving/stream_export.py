"""Turns Stream's channel export, which is `{channel, members, messages}` for each, into import items."""

import re
from collections import Counter, deque
from collections.abc import Iterator

from lib.base.text import Json
from lib.cli.moving import stream
from lib.cli.moving.item_fields import BadItem, at, id_in, list_in
from lib.cli.moving.tally import Tally

KINDS = {"channel": "channel", "members.item": "member", "messages.item": "message"}
# Stream's API adds these fields to an item. In the import format, they would be custom data.
_ADDED = {
    "user": "custom unread_count total_unread_count unread_channels",
    "channel": """custom members own_capabilities hidden blocked muted cooldown message_count
        auto_translation_enabled auto_translation_language""",
    "member": "custom",
    "message": """custom mentioned_users latest_reactions own_reactions reaction_counts reaction_scores
        reaction_groups quoted_message thread_participants deleted_reply_count pinned_by member channel
        mentioned_channel i18n image_labels""",
    "reaction": "custom",
}


def root_in(start: str) -> str | None:
    """Returns ijson's path to the channels, or None if a file that starts so is no export."""
    first = re.search(r'"(channels?|members|messages|data|item)"\s*:\s*[\[{]', start)
    if not first or first[1] in ("data", "item"):
        return None
    return "channels.item" if first[1] == "channels" else "item" if start.lstrip().startswith("[") else ""


def items(parts: Iterator[tuple[str, object]], tally: Tally) -> Iterator[tuple[str, Json]]:
    """`parts` has each of KINDS with its value, and an empty kind where a channel's entry ends."""
    converter, counts, number = _Converter(tally), Counter[str](), 1
    waiting: deque[tuple[str, str, object]] = deque()  # A channel may come after its parts.
    for kind, part in parts:
        counts[kind] += 1
        if kind == "channel":
            waiting.appendleft((f"channel {number}", kind, part))
        elif kind:
            waiting.append((f"channel {number}, {kind} {counts[kind]}", kind, part))
        elif counts["channel"]:
            counts, number = Counter(), number + 1
        else:
            raise BadItem("each entry of Stream's export must have a channel", f"channel {number}")
        while counts["channel"] and waiting:
            yield from converter.convert(*waiting.popleft())


class _Converter:
    def __init__(self, tally: Tally) -> None:
        self._tally, self._users = tally, set[str]()
        self._channel: Json = {}

    def convert(self, place: str, kind: str, part: object) -> list[tuple[str, Json]]:
        with at(place):
            return [(place, {"type": each, "data": item}) for each, item in self._items(kind, part)]

    def _items(self, kind: str, part: object) -> Iterator[tuple[str, Json]]:
        if not isinstance(part, dict):
            raise BadItem(f"each {kind} must be an object")
        mentioned = list_in(part, "mentioned_users") if kind == "message" else []
        for user in (part.get("user"), part.get("created_by"), *mentioned):
            if isinstance(user, dict) and len(user) > 1 and (user_id := id_in(user, "id")) not in self._users:
                self._users.add(user_id)
                yield "user", _plain("user", user)
        if kind == "channel":
            self._channel = {"channel_type": part.get("type"), "channel_id": part.get("id")}
            yield kind, _plain(kind, part)
            for member in list_in(part, "members"):
                yield from self._items("member", member)
        elif kind == "message":
            yield kind, _plain(kind, part) | self._channel | {"mentioned_users_ids": mentioned}
            yield from self._reactions(part)
        else:
            yield kind, _plain(kind, part) | self._channel

    def _reactions(self, message: Json) -> Iterator[tuple[str, Json]]:
        latest, counts = list_in(message, "latest_reactions"), message.get("reaction_counts")
        total = sum(n for n in counts.values() if type(n) is int) if isinstance(counts, dict) else 0
        self._tally.changed(
            "reactions that the export counts, but does not list", max(total - len(latest), 0)
        )
        for reaction in latest:
            for kind, item in self._items("reaction", reaction):
                yield kind, item | {"message_id": message.get("id")} if kind == "reaction" else item


def _plain(kind: str, part: Json) -> Json:
    """Newer exports keep the custom data under `custom`."""
    custom, added = part.get("custom"), _ADDED[kind].split()
    own = {name: value for name, value in part.items() if name not in added}
    return stream.with_data(kind, own, custom) if custom and isinstance(custom, dict) else own
