"""Writes an import's rooms."""

from contextlib import suppress

from lib.auth.profiles import MOST_USERS
from lib.base.text import MAX_ROOM_NAME, Json
from lib.cli.moving.api import Refused
from lib.cli.moving.calls import Calls, NameTaken, differs, numbered
from lib.cli.moving.planning import Channel, Plan
from lib.messages.imports import MOST_MESSAGES
from lib.store.engine.database import batches
from lib.store.rooms.directory import GENERAL
from lib.store.rooms.managed import MEMBERS_SHOWN

_DELETED = {"room_not_found": "rooms that have been deleted here"}
_STILL_OPEN = (
    "private channels that are open here got no messages. Make each private here, then run this again."
)


class Rooms:
    def __init__(self, plan: Plan, calls: Calls) -> None:
        self._plan, self._calls, self._tally = plan, calls, calls.tally

    def needed_for(self, channel: Channel) -> list[Channel]:
        if self._goes_into_general(channel):
            channel = channel._replace(room_id=GENERAL)
        return self._plan.rooms(channel, self._first_in)

    def put(self, channel: Channel) -> bool:
        """Says whether the room is there to take its messages."""
        existing = self._find(channel.room_id) if channel.is_private else {}
        if _is_open(existing):
            self._tally.failed(_STILL_OPEN, which=existing["name"])
            return False
        details = {name: channel.fields[name] for name in ("name", "data", "frozen", "retentionDays")}
        members = self._plan.members(channel)
        room = {name: channel.fields[name] for name in ("createdAt", "channel", "direct")}
        if room["direct"] and len(members) > MEMBERS_SHOWN:
            room |= {"direct": None, "channel": {"private": True}}
            self._tally.changed(
                f"conversations of over {MEMBERS_SHOWN} people, which become private channels"
            )
        room |= details | {"roomId": channel.room_id, "members": members}
        for name in numbered(details["name"] or channel.room_id, MAX_ROOM_NAME):
            room["name"] = name
            with suppress(NameTaken):
                answer = self._calls.post("putRoom", expected=_DELETED, importing=True, **room)
                break
        if answer is None:
            lost = sum(1 for _ in self._plan.messages(channel))
            self._tally.changed("messages of rooms that have been deleted, or could not be made", lost)
            return False
        skipped, saved = answer.get("skipped", 0), answer.get("room", details)
        self._tally.did("rooms")
        self._tally.did("members", len(members) - skipped)
        self._tally.changed(
            "members who have left here, have another role, are deleted, or do not fit", skipped
        )
        if name != (details["name"] or channel.room_id):
            self._tally.changed(f"channels whose name was taken: {details['name']} is now {name}")
        elif differs(saved, details):
            self._tally.changed(
                "rooms that keep the name, data, retention or frozen state that they have here"
            )
        if existing:
            self._name_unlisted_readers(channel, existing["name"], members)
        return True

    def _name_unlisted_readers(self, channel: Channel, name: str, members: list[Json]) -> None:
        """They stay in the room, since someone may have added them here on purpose."""
        api, newest = self._calls.api, self._plan.newest_key(channel)
        if not (api and newest) or self._first_in(channel, [newest]):
            return
        here = api.get("getRoomMembers", roomId=channel.room_id)["members"]
        pages = (api.get("getProfiles", users=",".join(some)) for some in batches(here, MOST_USERS))
        listed = {member["id"] for member in members}
        unlisted = [
            profile["username"]
            for page in pages
            for profile in page["profiles"]
            if profile.get("id") not in listed and self._plan.has_user(profile.get("id", ""))
        ]
        self._tally.named(
            f"people who can read the new messages of {name}, but are not its members in the file", unlisted
        )

    def _goes_into_general(self, channel: Channel) -> bool:
        """A team's chat starts with a channel called general, which takes in the one that the team had."""
        if channel.fields["name"] != GENERAL or not channel.is_open or channel.fields["frozen"]:
            return False
        if self._find(channel.room_id) or not (general := self._find(GENERAL)):
            return False
        in_general = channel._replace(room_id=GENERAL)
        return _is_open(general) or bool(self._first_in(in_general, self._plan.oldest_keys(channel)))

    def _find(self, room_id: str) -> Json:
        with suppress(Refused):
            return self._calls.api.get("getRoom", roomId=room_id)["room"] if self._calls.api else {}
        return {}

    def _first_in(self, channel: Channel, keys: list[str]) -> str | None:
        if not (api := self._calls.api):
            return None
        with suppress(Refused):
            for some in batches(keys, MOST_MESSAGES):
                probe = [{"key": key} for key in some]
                answer = api.post("importMessages", roomId=channel.room_id, messages=[], probe=probe)
                if answer["wouldSkip"]:
                    return str(answer["wouldSkip"][0])
        return None


def _is_open(room: Json) -> bool:
    return "channel" in room and not room["channel"]["private"]
