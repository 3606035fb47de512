"""Finds the people of Slack's export: those in its list, apps, and those whom only a message names."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property

from lib.base.text import Json, invisible
from lib.cli.moving import stream
from lib.cli.moving.item_fields import at, flag_in, id_in, object_in, text_in
from lib.cli.moving.slack.archive import USER_LISTS, Archive
from lib.cli.moving.tally import Tally
from lib.cli.moving.users import LONGEST_USERNAME

SLACKBOT = "USLACKBOT"


class People:
    """Each person's item waits in `new` until the reader takes it."""

    def __init__(self, archive: Archive, tally: Tally) -> None:
        self._archive, self._tally, self._days = archive, tally, archive.all_days()
        self._names: dict[str, str] = {}
        self._bot_users: dict[str, str] = {}
        self._guests: list[str] = []
        self.active: set[str] = set()
        self.admins: set[str] = set()
        self.new: list[Json] = []

    def listed(self) -> Iterator[tuple[str, Json]]:
        """The active come first, so that each gets their own handle before anyone else can."""
        lists, users = self._archive.lists, []
        own = [user for file in lists["users.json"] for user in self._archive.objects(file)]
        # With several workspaces every channel becomes private, so nobody has to be kept out.
        insiders = {str(user.get("id")) for user in own} if len(lists["channels.json"]) == 1 else set()
        for file in (file for name in USER_LISTS for file in lists[name]):
            for number, user in enumerate(self._archive.objects(file), 1):
                with at(place := f"{file} user {number}"):
                    if (user_id := id_in(user, "id")) not in self._names:
                        users.append((place, self._listed(user, bool(insiders) and user_id not in insiders)))
        self._tally.named("guests, who are banned so that they see no more", self._guests)
        self._tally.changed("Slack's admins, who are not admins here until you say so", len(self.admins))
        yield from sorted(users, key=lambda each: each[1]["id"] not in self.active)

    def name_of(self, user_id: str, label: str = "") -> str:
        """Someone whom the list lacks gets an account here, but no link to sign in by."""
        if user_id not in self._names:
            profile = self._profiles_in_messages.get(user_id, {})
            fallback = "Slackbot" if user_id == SLACKBOT else label or f"Slack user {user_id}"
            handle = text_in(profile, "name")
            self.new.append(self._user(user_id, _name_in(profile) or handle or fallback, handle))
            self._tally.changed("people whom users.json does not list, and who get no link")
        return self._names[user_id]

    def author_of(self, message: Json) -> str | None:
        app_name = text_in(object_in(message, "bot_profile"), "name")
        if message.get("subtype") == "bot_message" or not message.get("user"):
            bot_id, posted_as = text_in(message, "bot_id"), _one_line(text_in(message, "username"))
            if bot_id or posted_as:
                return self._app(bot_id, posted_as, app_name)
        if not message.get("user"):
            return None
        self.name_of(user_id := id_in(message, "user"), app_name)
        return user_id

    def _app(self, bot_id: str, posted_as: str, app_name: str) -> str:
        """An app's posts may go under several names, and each name gets an account."""
        own_id = self._bot_users.get(bot_id, bot_id)
        is_own_name = posted_as.lower() in ("", self._names.get(self._bot_users.get(bot_id, ""), "").lower())
        user_id = own_id if is_own_name else f"{bot_id or 'app'}:{posted_as[:100]}"
        if user_id not in self._names:
            self.new.append(self._user(user_id, posted_as or app_name or "App", ""))
        return user_id

    def _listed(self, user: Json, is_outsider: bool) -> Json:
        user_id, profile, handle = id_in(user, "id"), object_in(user, "profile"), text_in(user, "name")
        item = self._user(user_id, _name_in(profile, text_in(user, "real_name")) or handle or user_id, handle)
        is_app = flag_in(user, "is_bot") or flag_in(user, "is_app_user") or user_id == SLACKBOT
        is_guest = (is_outsider and not is_app) or any(
            flag_in(user, name) for name in ("is_restricted", "is_ultra_restricted", "is_stranger")
        )
        if profile.get("bot_id"):
            self._bot_users[id_in(profile, "bot_id")] = user_id
        if profile.get("is_custom_image"):
            self._tally.changed("profile pictures")
        if flag_in(user, "deleted") or is_guest:
            self._guests += [] if user.get("deleted") else [f"{item['name']} ({item[stream.USERNAME]})"]
            return item | {"banned": True}
        if is_app:
            return item
        self.active.add(user_id)
        if flag_in(user, "is_admin") or flag_in(user, "is_owner"):
            self.admins.add(user_id)
        return item | {stream.LINK_TO: text_in(profile, "email")}

    def _user(self, user_id: str, name: str, handle: str) -> Json:
        self._names[user_id] = name = _one_line(name) or user_id
        usernames = map(_username, (handle, name, f"user {handle}" * bool(handle.isascii() and handle)))
        username = next(filter(None, usernames), _username(f"user {user_id}"))
        return {"id": user_id, "name": name, stream.USERNAME: username or None}

    @cached_property
    def _profiles_in_messages(self) -> dict[str, Json]:
        """A stranger may be mentioned before the message that has their name, so all are read ahead."""
        return {
            user: profile
            for day in self._days
            for message in self._archive.objects(day)
            if isinstance(user := message.get("user"), str)
            and user not in self._names
            and isinstance(profile := message.get("user_profile"), dict)
        }


def _name_in(profile: Json, other: str = "") -> str:
    names = text_in(profile, "real_name"), other, text_in(profile, "display_name")
    return next((name for name in names if not invisible.is_blank(name)), "")


def _one_line(name: str) -> str:
    return " ".join(invisible.CONTROL_OR_DIRECTION.sub(" ", name).split())[:100]


def _username(handle: str) -> str:
    """Turns `zoë.smith` into `zoe-smith`. It is empty if too little is left."""
    latin = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", handle.casefold()))
    joined = re.sub(r"[^a-z0-9]+", lambda gap: "_" if gap[0] == "_" else "-", latin)
    username = joined.lstrip("-_")[:LONGEST_USERNAME].rstrip("-_")
    return username if len(username) >= 3 and username[0].isalpha() else ""
