"""Writes an import's users, and later their blocks and bans."""

from contextlib import suppress
from itertools import islice

from lib.auth.profiles import MOST_USERS
from lib.base.text import Json
from lib.cli.moving import links
from lib.cli.moving.calls import Calls, NameTaken, differs, numbered
from lib.cli.moving.planning import Plan

LONGEST_USERNAME = 30
_ABSENT = dict.fromkeys(("not_found", "banned"), "blocks and bans of users who are banned or deleted here")


def put_all(plan: Plan, calls: Calls) -> list[links.Person]:
    """Returns those for whom the file wants a personal link."""
    users, tally, to_invite = plan.users(), calls.tally, []
    while batch := [*islice(users, MOST_USERS)]:
        if (profiles := _put(calls, [user["profile"] for user in batch])) is None:
            continue
        saved = {profile["id"]: profile for profile in profiles}
        tally.did("users", len(saved))
        tally.changed("users whose account has been deleted here", len(batch) - len(saved))
        for user in batch:
            given = user["profile"]
            if not (profile := saved.get(given["id"])):
                continue
            is_kept = differs(profile, given | {"username": None})
            tally.changed("users who keep the name, picture or data that they have here", is_kept)
            if given["username"] not in (None, profile["username"]):
                tally.changed(
                    f"users whose username was taken: {given['username']} is now {profile['username']}"
                )
            if "email" in user and not user["isBanned"]:
                to_invite.append(links.Person(profile.get("name") or "", user["email"], profile["username"]))
    return to_invite


def block_and_ban(plan: Plan, calls: Calls) -> None:
    """A person's blocks come before their ban, which stops the backend from acting as them."""
    for user in plan.users():
        user_id = user["profile"]["id"]
        for other in user["blocked"]:
            calls.post("putUsers", users=[{"id": other}], importing=True)
            calls.post("blockUser", user_id, expected=_ABSENT, userId=other, blocked=True, importing=True)
        if user["isBanned"]:
            calls.post("banUser", expected=_ABSENT, userId=user_id, banned=True, importing=True)
            calls.tally.changed(
                "deactivated or restricted users, who get a ban here unless they have had one"
            )


def _put(calls: Calls, profiles: list[Json]) -> list[Json] | None:
    """One username that is taken refuses a whole call, so each user is then put alone."""
    with suppress(NameTaken):
        answer = calls.post("putUsers", weight=len(profiles), users=profiles, importing=True)
        return None if answer is None else answer.get("profiles", profiles)
    return [saved for profile in profiles for saved in _put_alone(calls, profile)]


def _put_alone(calls: Calls, profile: Json) -> list[Json]:
    for username in numbered(profile["username"] or "", LONGEST_USERNAME):
        with suppress(NameTaken):
            answer = calls.post("putUsers", users=[profile | {"username": username or None}], importing=True)
            break
    return answer["profiles"] if answer else []
