"""Real names and pictures. Messages keep only the username, so a change shows on old messages too."""

from typing import NotRequired, TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import (
    CommaSeparated,
    Data,
    Fields,
    Importing,
    ListOf,
    Needed,
    Object,
    OrEmpty,
    OwnId,
    SecureUrl,
    Text,
    Username,
    Visible,
)
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.base.text import Json, invisible
from lib.rules.callers import paces, people
from lib.rules.callers.call import Call
from lib.rules.rooms import events
from lib.store.engine.change import Change
from lib.store.people import accounts, profiles, user_index
from lib.store.people.accounts import Account
from lib.store.people.profiles import StoredProfile

MOST_USERS = 100
MOST_FOUND = 20

_USER = Object(
    "id",
    id=OwnId(),
    newId=OwnId(),
    username=Username(),
    name=OrEmpty(Visible()),
    avatar=OrEmpty(SecureUrl()),
    data=Data(),
)


class Users(Importing):
    users = ListOf(
        _USER,
        MOST_USERS,
        about='Up to 100. What is left out stays, "" clears name or avatar, newId replaces the id, and '
        "username names a new account",
    )


class Usernames(Fields):
    users = CommaSeparated(MOST_USERS, str.lower, optional=True, about="Usernames")
    user_ids = CommaSeparated(MOST_USERS, optional=True, about="For the backend, its own ids")
    self_named = Text(optional=True, about="With 1, the answer says whose name is their own choice")


class Search(Fields):
    q = Needed(about="Part of a username or a display name, of 2 to 100 characters")


class OwnName(Fields):
    name = OrEmpty(Visible(), about='Up to 100 characters, or "" for none')


class Profiles(TypedDict):
    profiles: list[shapes.Profile]
    selfNamed: NotRequired[list[str]]


class OneProfile(TypedDict):
    profile: shapes.Profile


def put_users(call: Call, fields: Users) -> Reply[Profiles]:
    """Sets the profiles of your own users, and makes an account for each id that has none."""
    entries, change = fields.users, Change()
    new_ids = _new_ids(entries)
    names = call.db.load(people.names_for_ids(call, [*(entry["id"] for entry in entries), *new_ids.values()]))
    usernames = {entry["id"]: entry["username"] for entry in entries if "username" in entry}
    users, named = call.db.load(people.own_users(call, names), accounts.read_many([*usernames.values()]))
    for user_id in _moved_already(call, users, new_ids):
        users[user_id] = users[new_ids.pop(user_id)]
    _give_usernames(call, users, dict(zip(usernames, named, strict=True)))
    if fields.importing:
        entries = [*filter(None, (_news_in(entry, users[entry["id"]]) for entry in entries))]
    wanted = {entry["id"]: users[entry["id"]].profile for entry in entries}
    for entry in entries:
        changes = {field: value for field, value in entry.items() if field not in ("id", "newId", "username")}
        wanted[entry["id"]] = wanted[entry["id"]].changed("backend", changes)
    saved = {
        user_id: users[user_id].become(call, change, users[new_ids[user_id]], profile)
        if user_id in new_ids
        else users[user_id].save(call, change, profile)
        for user_id, profile in wanted.items()
    }
    changed = ((users[i].profile, saved[i]) for i in saved if users[i].known_as)
    news = call.db.commit(change, events.profiles_updated(call, *changed))
    return Reply({"profiles": [saved[entry["id"]].shown() for entry in entries]}, events=news)


def _give_usernames(call: Call, users: dict[str, people.OwnUser], wanted: dict[str, Account]) -> None:
    """Only an id that has no account yet takes the username that it was given."""
    new = {user_id: account for user_id, account in wanted.items() if not users[user_id].account.exists}
    if len({account.name for account in new.values()}) < len(new):
        raise ApiError(409, "Two entries have the same username", code="name_taken")
    for user_id, account in new.items():
        people.require_free_name(call, account)
        users[user_id] = users[user_id]._replace(account=account, profile=StoredProfile(account.name))


def _news_in(entry: Json, user: people.OwnUser) -> Json | None:
    """Returns the fields that nobody has set or cleared yet. A deleted account stays deleted."""
    settled = user.profile.layer("own") | user.profile.layer("backend")
    return None if user.account.is_deleted else {name: entry[name] for name in entry if name not in settled}


def _new_ids(entries: list[Json]) -> dict[str, str]:
    """Maps each old id to its new id."""
    new_ids: dict[str, str] = {}
    for position, entry in enumerate(entries):
        new_id: str = entry.get("newId") or entry["id"]
        if new_id == entry["id"]:
            continue
        is_in_use = new_id in (*new_ids.values(), *(other["id"] for other in entries))
        if is_in_use or entry["id"] in new_ids:
            raise ApiError(409, f"users[{position}].newId conflicts with another entry", code="name_taken")
        new_ids[entry["id"]] = new_id
    return new_ids


def _moved_already(call: Call, users: dict[str, people.OwnUser], new_ids: dict[str, str]) -> list[str]:
    """Returns the old ids for which this request is a repeat.

    Any other new id that has an account is refused.
    """
    wanted = {old: users[new] for old, new in new_ids.items()}
    taken = {old: user for old, user in wanted.items() if user.account.is_active or user.account.banned}
    subjects = call.db.load(accounts.old_subjects([user.name for user in taken.values()]))
    for (old, user), subject in zip(taken.items(), subjects, strict=True):
        if subject != users[old].subject or users[old].account.is_active:
            raise ApiError(409, f"newId {text.to_json(user.id)} has an account already", code="name_taken")
    return list(taken)


def get_profiles(call: Call, fields: Usernames) -> Reply[Profiles]:
    """Gives the profiles of these users. Unknown names and ids are left out."""
    names, ids = fields.users, [] if call.caller is Caller.CLIENT else fields.user_ids
    if bool(names) == bool(ids):
        raise ApiError(400, "Give either users or, from the backend, userIds")
    if ids:
        known = call.db.load(people.profiles_for_ids(call, ids))
    else:
        known = people.active_profiles(call, [name for name in names if text.is_name(name)])
    body: Profiles = {"profiles": [profile.shown() for profile in known]}
    if fields.self_named == "1":
        body["selfNamed"] = [profile.username for profile in known if profile.is_self_named]
    return Reply(body)


def search_profiles(call: Call, fields: Search) -> Reply[Profiles]:
    """Finds up to 20 people by their username or display name, whatever its case and accents."""
    part = text.at_most(100, invisible.trim(fields.q), "q")
    if len(part) < 2:
        return Reply({"profiles": [], "selfNamed": []})
    found = people.active_profiles(call, user_index.by_any_name(call.db, part, 2 * MOST_FOUND))[:MOST_FOUND]
    self_named = [profile.username for profile in found if profile.is_self_named]
    return Reply({"profiles": [profile.shown() for profile in found], "selfNamed": self_named})


def set_profile(call: Call, fields: OwnName) -> Reply[OneProfile]:
    """Sets the caller's own display name, unless the backend has given them one."""
    name = fields.name
    profile, change = call.db.load(call.for_actor(profiles.read)), Change()
    if profile.is_named_by_backend and not call.actor.account.claimed:
        raise ApiError(403, "Your name is set by this app")
    if call.settings.words.found_in(name):
        raise ApiError(400, "name contains inappropriate language")
    renamed = profile.self_named(name)
    call.actor.credential.expect_valid(change)
    paces.keep(call, change, paces.CHANGES, "own.changes", profile.username)
    profiles.save(change, profile, renamed)
    news = call.db.commit(change, events.profiles_updated(call, (profile, renamed)))
    return Reply({"profile": people.with_rank(call, call.actor.account, renamed).shown()}, events=news)
