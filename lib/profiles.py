"""Real names and pictures. Messages keep only the username, so a change shows on old messages too."""

from typing import NotRequired, TypedDict

from lib import store
from lib.base import shapes, text, values
from lib.base.errors import ApiError
from lib.base.fields import Checked, CommaSeparated, Fields, Text
from lib.base.reply import Reply
from lib.base.text import Json
from lib.rules.callers import paces, people
from lib.rules.callers.call import Call
from lib.store.engine.change import Change

MOST_USERS = 100

_NAME = values.or_empty(values.visible_name)
_FIELDS = values.entry(id=values.user_id, name=_NAME, avatar=values.or_empty(values.avatar), data=values.data)
_USER: Json = {
    "type": "object",
    "properties": {"id": values.ID, "name": values.STRING, "avatar": values.STRING, "data": values.DATA},
    "required": ["id"],
}


def _user(value: object, label: str) -> Json:
    user = _FIELDS(value, label)
    values.user_id(user.get("id"), f"{label}.id")
    return user


class Users(Fields):
    users = Checked(
        values.list_of(_user, MOST_USERS),
        values.array(_USER),
        optional=False,
        about='Up to 100. A field that is left out stays, and "" clears name or avatar',
    )


class Usernames(Fields):
    users = CommaSeparated(MOST_USERS, str.lower, about="Usernames")
    self_named = Text(optional=True, about="With 1, the answer says whose name is their own choice")


class OwnName(Fields):
    name = Checked(_NAME, values.STRING, optional=False, about='Up to 100 characters, or "" for none')


class Profiles(TypedDict):
    profiles: list[shapes.Profile]
    selfNamed: NotRequired[list[str]]


class OneProfile(TypedDict):
    profile: shapes.Profile


def put_users(call: Call, fields: Users) -> Reply[Profiles]:
    """Sets the profiles of your own users, and makes an account for each id that has none."""
    entries, change = fields.users or [], Change()
    names = call.db.load(people.names_for_ids(call, [entry["id"] for entry in entries]))
    users = call.db.load(people.own_users(call, names))
    wanted = {user_id: user.profile for user_id, user in users.items()}
    for entry in entries:
        changes = {field: value for field, value in entry.items() if field != "id"}
        wanted[entry["id"]] = wanted[entry["id"]].changed("backend", changes)
    saved = {user_id: user.save(call, change, wanted[user_id]) for user_id, user in users.items()}
    call.db.commit(change)
    return Reply({"profiles": [saved[entry["id"]].shown() for entry in entries]})


def get_profiles(call: Call, fields: Usernames) -> Reply[Profiles]:
    """Gives the profiles of these users. Unknown names are left out."""
    names = [name for name in fields.users if text.is_name(name)]
    accounts, profiles = call.db.load(store.accounts.read_many(names), store.profiles.read_many(names))
    known = [profile for account, profile in zip(accounts, profiles, strict=True) if account.is_active]
    body: Profiles = {"profiles": [profile.shown() for profile in known]}
    if fields.self_named == "1":
        body["selfNamed"] = [profile.username for profile in known if profile.is_self_named]
    return Reply(body)


def set_profile(call: Call, fields: OwnName) -> Reply[OneProfile]:
    """Sets the caller's own display name, unless the backend has given them one."""
    name = fields.name or ""
    profile, change = call.db.load(call.for_actor(store.profiles.read)), Change()
    if profile.is_named_by_backend:
        raise ApiError(403, "Your name is set by this app")
    if call.settings.words.found_in(name):
        raise ApiError(400, "name contains inappropriate language")
    renamed = profile.changed("own", {"name": name})
    call.actor.credential.expect_valid(change)
    paces.keep(call, change, paces.CHANGES, "own.changes", profile.username)
    store.profiles.save(change, profile, renamed)
    call.db.commit(change)
    return Reply({"profile": renamed.shown()})
